//! Our side of the look-up comparison in `against_kenlm.py`, which works as `kenlm_benchmark` does.
//!
//! `number MODEL` turns text into word numbers, and `query MODEL` scores those; both read stdin.
//! `open MODEL` times opening it.

use std::error::Error;
use std::io::{self, BufWriter, Read, Write};
use std::time::Instant;

use syscomb::internals::lm::{Model, Queries, WordId};

/// About what one bundle asks for.
const BATCH: usize = 400;

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [mode, model] if mode == "number" => number(&Model::open(model)?)?,
        [mode, model] if mode == "query" => query(&Model::open(model)?)?,
        [mode, model] if mode == "open" => open(model)?,
        _ => println!("benches/lm/against_kenlm.py runs this benchmark"),
    }
    Ok(())
}

fn open(path: &str) -> Result<(), Box<dyn Error>> {
    let time = |_| {
        let started = Instant::now();
        Model::open(path).map(|_model| started.elapsed())
    };
    let mut times = (0..101).map(time).collect::<Result<Vec<_>, _>>()?;
    times.sort();
    println!("{:.0?}", times[times.len() / 2]);
    Ok(())
}

fn number(model: &Model) -> io::Result<()> {
    let vocabulary = model.vocabulary();
    let mut output = BufWriter::new(io::stdout().lock());
    for line in io::stdin().lines() {
        let line = line?;
        let words = line
            .split_ascii_whitespace()
            .map(|word| vocabulary.id(word));
        for word in words.chain([vocabulary.end()]) {
            output.write_all(&word.to_ne_bytes())?;
        }
    }
    output.flush()
}

fn query(model: &Model) -> Result<(), Box<dyn Error>> {
    // KenLM brings its whole file into memory before it starts the clock, too.
    model.verify()?;
    let vocabulary = model.vocabulary();
    let (mut queries, mut scores) = (Queries::new(), Vec::new());
    let (mut words, mut sum, mut last) = (0, 0.0, None);
    let mut score = |queries: &mut Queries| {
        let scored = model.score(queries, &mut scores);
        sum += f64::from(scores.iter().sum::<f32>());
        queries.clear();
        scored
    };
    let (mut input, mut chunk) = (io::stdin().lock(), Vec::new());
    let started = cpu_seconds()?;
    while input.by_ref().take(1 << 16).read_to_end(&mut chunk)? > 0 {
        for &bytes in chunk.as_chunks().0 {
            let word = WordId::from_ne_bytes(bytes);
            let parent = last.unwrap_or_else(|| queries.push(None, vocabulary.begin()));
            last = Some(queries.push(Some(parent), word)).filter(|_| word != vocabulary.end());
            if last.is_none() && queries.len() >= BATCH {
                score(&mut queries)?;
            }
        }
        words += chunk.len() / size_of::<WordId>();
        chunk.clear();
    }
    score(&mut queries)?;
    let rate = words as f64 / (cpu_seconds()? - started);
    println!("Probability sum: {sum}");
    println!("Queries per second excluding load, CPU: {rate}");
    Ok(())
}

fn cpu_seconds() -> Result<f64, Box<dyn Error>> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat")?;
    Ok(statistics
        .split(' ')
        .next()
        .unwrap_or_default()
        .parse::<f64>()?
        / 1e9)
}
