//! [`Progress`]: a bar on stderr that follows the reading of the input.

use std::io::{self, IsTerminal};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

use super::logs;

const STEPS: u64 = 1000;

/// Draws only on a terminal, needs no thread, and disappears when dropped.
pub struct Progress {
    bar: ProgressBar,
    bundles: u64,
}

impl Progress {
    /// Results that scroll by on the same terminal show progress enough, so then it stays hidden.
    pub fn new(results_on_stdout: bool) -> Self {
        let hidden = logs::are_json() || (results_on_stdout && io::stdout().is_terminal());
        let bar = if hidden {
            ProgressBar::hidden()
        } else {
            ProgressBar::new_spinner()
        };
        Self {
            bar: bar.with_finish(ProgressFinish::AndClear),
            bundles: 0,
        }
    }

    /// Counts `bundles` more as done; `share` is how much of the input has been read, if known.
    pub fn advance(&mut self, bundles: usize, share: Option<f64>) {
        self.bundles += bundles as u64;
        if self.bar.is_hidden() {
            return;
        }
        let message = format!("{} bundles", HumanCount(self.bundles));
        match share {
            Some(share) => self.show(share, message),
            None => self.bar.set_message(message),
        }
    }

    /// Shows that `share` of the work is done.
    pub fn show(&self, share: f64, message: String) {
        if self.bar.length().is_none() {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
            self.bar.set_style(style.expect("a valid template"));
            self.bar.set_length(STEPS);
        }
        self.bar.set_position((share * STEPS as f64) as u64);
        self.bar.set_message(message);
    }
}
