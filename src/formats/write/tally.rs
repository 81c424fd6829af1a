//! [`Tally`]: the warnings of a run, for output formats that have no place for them.

use std::fmt;

use crate::bundle::{Combined, Warning};

/// Bundles may name ever new systems, and memory must not grow with them.
const MAX_KINDS: usize = 100;

/// Counts each kind of warning for each system, in order of appearance.
#[derive(Default)]
pub struct Tally(Vec<Count>);

/// How often one warning was given.
pub struct Count {
    warning: Warning,
    first_id: String,
    times: u64,
}

impl Tally {
    pub fn add(&mut self, result: Combined) {
        for warning in result.warnings {
            self.count(Count {
                warning,
                first_id: result.id.clone(),
                times: 1,
            });
        }
    }

    /// Adds the counts of `later` results.
    pub fn merge(&mut self, later: Self) {
        later.0.into_iter().for_each(|count| self.count(count));
    }

    pub fn counts(&self) -> &[Count] {
        &self.0
    }

    fn count(&mut self, new: Count) {
        let has_room = self.0.len() < MAX_KINDS;
        match self.0.iter_mut().find(|old| old.warning == new.warning) {
            Some(old) => old.times += new.times,
            None if has_room => self.0.push(new),
            None => {}
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(system) = &self.warning.system {
            write!(formatter, "{system:?} ")?;
        }
        match (self.times, &self.first_id) {
            (1, id) => write!(formatter, "in segment {id:?}")?,
            (times, id) => write!(formatter, "{times} times, first in segment {id:?}")?,
        }
        write!(formatter, ": {}", self.warning.message)
    }
}
