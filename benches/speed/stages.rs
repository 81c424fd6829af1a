//! Times each stage of the default method on its own, over a file of bundles.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use syscomb::internals::engine::{
    Aligner, Background, Consensus, Costs, Grams, Job, Method, Reliability, Segment, Study, Wishes,
};
use syscomb::{Bundle, Engine, Limits};

const ROUNDS: usize = 15;

fn main() -> Result<(), Box<dyn Error>> {
    let Some(path) = std::env::args().skip(1).find(|it| !it.starts_with("--")) else {
        println!("benches/speed/run.py runs this benchmark");
        return Ok(());
    };
    let (file, limits) = (std::fs::read_to_string(path)?, Limits::default());
    let (engine, method) = (Engine::builder().build()?, Consensus::default());
    let reliability = Reliability::new(&method.defaults());

    let lines: Vec<&str> = file.lines().collect();
    let parse = |line: &str| Bundle::from_json(line.as_bytes(), &limits);
    let bundles: Vec<_> = lines.iter().copied().map(parse).collect::<Result<_, _>>()?;
    let screen = |bundle| Segment::new(bundle, None, &limits);
    let segments: Vec<_> = bundles
        .iter()
        .cloned()
        .map(screen)
        .collect::<Result<_, _>>()?;
    let combine = |bundle| engine.combine(bundle);
    let results: Vec<_> = bundles
        .iter()
        .cloned()
        .map(combine)
        .collect::<Result<_, _>>()?;
    let cut: Vec<_> = segments.iter().map(|it| (it, it.pieces())).collect();
    let cut: Vec<_> = cut
        .iter()
        .map(|(segment, pieces)| (*segment, pieces))
        .collect();
    let job = |segment| Job {
        segment,
        vocabulary: None,
        wishes: Wishes::default(),
    };

    let study = time(&cut, |(segment, pieces)| {
        let background = Background::new(job(segment), &reliability);
        for piece in pieces {
            let grams = Grams::new(segment, piece, &piece.rows(segment));
            black_box(Study::new(&background, piece, &grams));
        }
    });
    let mut aligner = Aligner::default();
    let align = time(&cut, |(segment, pieces)| {
        for rows in pieces.iter().map(|piece| piece.rows(segment)) {
            black_box(aligner.align(rows, &segment.words, &Costs::default()));
        }
    });
    let stages = [
        ("Parse the JSON", time(&lines, parse)),
        ("Tokenise and screen", time(&bundles, screen)),
        (
            "Cut into sentences",
            time(&cut, |(segment, _)| segment.pieces()),
        ),
        ("List and weigh the n-grams", study),
        ("Align around one skeleton", align),
        (
            "All from cutting to the lattices",
            time(&cut, |(segment, _)| {
                method.survey(job(segment), &reliability)
            }),
        ),
        ("All from bundle to result", time(&bundles, combine)),
        (
            "Write the JSON",
            time(&results.iter().collect::<Vec<_>>(), serde_json::to_vec),
        ),
    ];
    println!("| Stage | µs a bundle |\n| --- | ---: |");
    for (name, each) in stages {
        println!("| {name} | {:.1} |", each.as_secs_f64() * 1e6);
    }
    Ok(())
}

/// The mean time for an input, in the least disturbed round. Copying the inputs is not counted.
fn time<I: Clone, O>(inputs: &[I], mut stage: impl FnMut(I) -> O) -> Duration {
    let round = |_| {
        let (copies, started) = (inputs.to_vec(), Instant::now());
        for input in copies {
            black_box(stage(input));
        }
        started.elapsed()
    };
    (0..ROUNDS).map(round).min().unwrap_or_default() / inputs.len().max(1) as u32
}
