//! [`Model`]: a whole language model in one mapped file.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::ngram::{Key, Record};
use super::store::{self, Contents, Mapped, Table};
use super::{Error, Queries, Summary, Vocabulary, Weights, WordId, score};

/// A back-off n-gram model. Threads and processes that open the same file share its memory.
pub struct Model {
    file: Arc<Mapped>,
    vocabulary: Arc<Vocabulary>,
    tables: Vec<Table>,
}

impl Model {
    /// Maps the file at `path`, in a time that does not depend on its size.
    ///
    /// A truncated file is refused here. Other damage is found before the damaged part is first
    /// used, or by [`verify`](Self::verify).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(store::open(path.as_ref())?)
    }

    pub(super) fn new((file, contents): (Mapped, Contents)) -> Result<Self, Error> {
        if let Some(place) = contents.place {
            let problem = format!(
                "is shard {} of {}, not a whole model; serve it with `syscomb lm serve`",
                place.index, place.count
            );
            return Err(Error::wrong_kind(file.path(), problem));
        }
        let file = Arc::new(file);
        let vocabulary = Vocabulary::new(file.clone(), contents.words.start, contents.summary);
        Ok(Self {
            file,
            vocabulary: Arc::new(vocabulary),
            tables: contents.tables,
        })
    }

    /// Reads the whole file and checks it. After this, no look-up can fail.
    pub fn verify(&self) -> Result<(), Error> {
        self.file.verify()
    }

    /// Fails if any look-up so far has met damage.
    pub(crate) fn status(&self) -> Result<(), Error> {
        self.file.status()
    }

    /// The model's words.
    #[doc(hidden)]
    pub fn vocabulary(&self) -> Arc<Vocabulary> {
        self.vocabulary.clone()
    }

    /// The model's sizes and identity.
    #[doc(hidden)]
    pub fn summary(&self) -> &Summary {
        self.vocabulary.summary()
    }

    /// Replaces `scores` with the log10 probability of each query, which is always finite.
    ///
    /// The look-ups of a batch overlap in memory, so a few hundred queries cost far less together
    /// than apart. Fails if these or earlier look-ups met a damaged part of the file.
    #[doc(hidden)]
    pub fn score(&self, queries: &Queries, scores: &mut Vec<f32>) -> Result<(), Error> {
        score::score(&self.vocabulary, &self.file, &self.tables, queries, scores);
        queries.join_halves(scores);
        self.file.status()
    }

    /// The n-grams of an `order` above 1. Requires a verified file.
    pub(super) fn records(&self, order: usize) -> impl Iterator<Item = Record> {
        self.tables[order - 2].records(&self.file)
    }

    /// Spells out each n-gram of an `order` above 1. Requires a verified file.
    pub(super) fn for_each_ngram(&self, order: usize, mut visit: impl FnMut(&[WordId], Weights)) {
        let mut words = vec![0; order];
        for record in self.records(order) {
            words[order - 1] = record.last;
            let mut context: Key = record.key().context(record.last);
            for length in (2..order).rev() {
                words[length - 1] = self.tables[length - 2].candidate(&self.file, context).last;
                context = context.context(words[length - 1]);
            }
            words[0] = context.word();
            visit(&words, record.weights);
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model")
            .field(&self.file.path())
            .field(self.summary())
            .finish()
    }
}
