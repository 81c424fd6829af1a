//! `syscomb completions`.

use std::io::Write;

use clap_complete::Shell;

use crate::formats::Output;

const EXAMPLES: &str = "\
Examples:
  source <(syscomb completions bash)
  syscomb completions fish > ~/.config/fish/completions/syscomb.fish";

/// Print a shell's completion script
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

impl Args {
    pub fn run(self, mut program: clap::Command) -> anyhow::Result<()> {
        // The generator panics if it cannot write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "syscomb", &mut script);
        let mut output = Output::create(None)?;
        output.write_all(&script)?;
        Ok(output.finish()?)
    }
}
