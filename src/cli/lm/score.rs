//! `syscomb lm score`

use std::io::Write;
use std::path::PathBuf;

use super::text::TextArgs;
use crate::formats::Output;
use crate::lm::{Model, Perplexity, Sentences};

/// Queries scored at a time.
const BATCH: usize = 2048;

const EXAMPLES: &str = "\
Examples:
  syscomb lm score news.lm < text.txt > scores.txt";

/// Print the log10 probability of each line, then the perplexity
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model to score with
    model: PathBuf,

    /// Text with one sentence a line, plain or gzip
    #[arg(value_name = "TEXT", default_value = "-")]
    file: PathBuf,

    #[command(flatten)]
    text: TextArgs,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let model = Model::open(&self.model)?;
        let vocabulary = model.vocabulary();
        let mut lines = self.text.open(&self.file)?;
        let mut output = Output::create(None)?;
        let (mut sentences, mut scores) = (Sentences::default(), Vec::new());
        let mut total = Perplexity::default();
        loop {
            // The lines before a bad one are still scored.
            let line = lines.next_line();
            let more = line.map(|line| {
                line.map(|line| sentences.push(&vocabulary, self.text.tokenization(), line))
            });
            // A program that feeds one line at a time waits for each answer.
            let pause = !matches!(more, Ok(Some(()))) || !lines.input().has_line_ready();
            if pause || sentences.queries().len() >= BATCH {
                model.score(sentences.queries(), &mut scores)?;
                for sentence in sentences.totals(&scores) {
                    writeln!(output, "{:.6}", sentence.log10_probability)?;
                    total += sentence;
                }
                sentences.clear();
            }
            if pause {
                output.flush()?;
            }
            if more?.is_none() {
                break;
            }
        }
        if total.tokens > 0 {
            tracing::info!("{total}");
        }
        Ok(output.finish()?)
    }
}
