//! `syscomb lm export`

use std::path::PathBuf;

use crate::formats::Output;
use crate::lm::{Model, arpa};

const EXAMPLES: &str = "\
Examples:
  syscomb lm export news.lm -o news.arpa.gz";

/// Write a model as an ARPA file
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model to export
    model: PathBuf,

    /// The ARPA file to write, with gzip if it ends in .gz [default: standard output]
    #[arg(short, long, value_name = "ARPA")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let model = Model::open(&self.model)?;
        let mut output = Output::create(self.output.as_deref())?;
        arpa::export(&model, &mut output)?;
        Ok(output.finish()?)
    }
}
