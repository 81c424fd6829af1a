//! [`Part`]: one shard's file, which answers for n-grams by their keys.

use std::path::Path;

use super::store::{self, Contents, Mapped};
use super::{Error, Key, Place, Summary, Weights};

/// A model's share of n-grams, as [`split_model`](super::split_model) writes it.
pub struct Part {
    file: Mapped,
    contents: Contents,
    place: Place,
}

impl Part {
    /// Maps the shard at `path` and checks all of it, so that no look-up fails or waits for a disk.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (file, contents) = store::open(path.as_ref())?;
        let Some(place) = contents.place else {
            let problem = "is a whole model, not a shard; cut it with `syscomb lm shard`";
            return Err(Error::wrong_kind(file.path(), problem));
        };
        file.verify()?;
        Ok(Self {
            file,
            contents,
            place,
        })
    }

    /// Describes the whole model.
    pub fn summary(&self) -> &Summary {
        &self.contents.summary
    }

    /// Which shard this is.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The size of the file in bytes.
    pub fn size(&self) -> usize {
        self.file.size()
    }

    /// This shard's piece for [`Vocabulary::from_slices`](super::Vocabulary::from_slices).
    pub fn vocabulary_slice(&self) -> &[u8] {
        self.file.slice(self.contents.words.clone())
    }

    /// Calls `visit` with the weights of each key in turn.
    ///
    /// # Panics
    /// If `order` is not between 2 and the model's.
    pub fn find_all(&self, order: usize, keys: &[Key], mut visit: impl FnMut(Weights)) {
        self.contents.tables[order - 2].find_all(&self.file, keys, |_, _, weights| visit(weights));
    }
}
