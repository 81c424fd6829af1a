//! What can go wrong with a language model.

use std::io;
use std::path::{Path, PathBuf};

/// A model that cannot be made, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// A line of an ARPA file is wrong.
    #[error("{}: line {line}: {problem}", path.display())]
    Arpa {
        /// The file.
        path: PathBuf,
        /// Counted from 1.
        line: u64,
        /// What was found and what was expected.
        problem: String,
    },
    /// A file is of another kind than the one asked for.
    #[error("{}: {problem}", path.display())]
    WrongKind {
        /// The file.
        path: PathBuf,
        /// What was found and what to do with it.
        problem: String,
    },
    /// A model or shard is not as it was written.
    #[error("{}: the file is truncated or corrupt: {problem}", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The check that failed.
        problem: String,
    },
    /// Settings or inputs from which no model can be made.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// For `map_err`: blames an I/O error on `path`.
    pub(super) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io {
            path: path.to_owned(),
            cause,
        }
    }

    pub(super) fn wrong_kind(path: &Path, problem: impl Into<String>) -> Self {
        Self::WrongKind {
            path: path.to_owned(),
            problem: problem.into(),
        }
    }

    pub(super) fn damaged(path: &Path, problem: impl Into<String>) -> Self {
        Self::Damaged {
            path: path.to_owned(),
            problem: problem.into(),
        }
    }
}
