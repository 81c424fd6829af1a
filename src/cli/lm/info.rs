//! `syscomb lm info`

use std::io::Write;
use std::path::PathBuf;

use crate::formats::Output;
use crate::lm;

const EXAMPLES: &str = "\
Examples:
  syscomb lm info shards/0.shard";

/// Check a model or a shard, and describe it
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model or a shard, all of which is read and checked
    #[arg(value_name = "FILE")]
    file: PathBuf,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (summary, place) = lm::inspect(&self.file)?;
        let description = serde_json::json!({
            "fingerprint": format!("{:016x}", summary.fingerprint),
            "order": summary.order(),
            "ngrams": summary.ngrams,
            "conventions": summary.conventions,
            "shard": place,
        });
        let mut output = Output::create(None)?;
        writeln!(output, "{description}")?;
        Ok(output.finish()?)
    }
}
