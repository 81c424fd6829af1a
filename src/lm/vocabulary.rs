//! [`Vocabulary`]: a model's words and unigrams, which is all that a client of shards holds.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::ngram::{BEGIN, END, UNKNOWN};
use super::store::{Mapped, StoredWords, Summary};
use super::{Conventions, Error, Form, Weights, WordId};

/// Above this share of unknown words, a model is more likely mismatched than small.
const HIGH_UNKNOWN_RATE: f64 = 0.15;
/// Fewer words than this say little about the rate.
const ENOUGH_WORDS: u64 = 5_000;

/// Numbers words for a model. It is the same for a model file and for its shards.
pub struct Vocabulary {
    words: StoredWords,
    summary: Summary,
    words_seen: AtomicU64,
    unknown_seen: AtomicU64,
    warned: AtomicBool,
}

/// The vocabulary of a model whose shards may not have answered yet. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct LateVocabulary(Arc<OnceLock<Arc<Vocabulary>>>);

impl LateVocabulary {
    /// `None` until it has arrived, and the same ever after.
    pub fn get(&self) -> Option<&Vocabulary> {
        self.0.get().map(Arc::as_ref)
    }

    /// Only the first call counts.
    pub fn set(&self, vocabulary: Arc<Vocabulary>) {
        self.0.get_or_init(|| vocabulary);
    }
}

impl From<Arc<Vocabulary>> for LateVocabulary {
    fn from(vocabulary: Arc<Vocabulary>) -> Self {
        Self(Arc::new(vocabulary.into()))
    }
}

/// How many words a vocabulary has met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// All words, without sentence markers.
    pub words: u64,
    /// Those that the model does not know.
    pub unknown: u64,
}

impl Vocabulary {
    pub(super) fn new(file: Arc<Mapped>, at: usize, summary: Summary) -> Self {
        Self {
            words: StoredWords::new(file, at, summary.words),
            summary,
            words_seen: AtomicU64::new(0),
            unknown_seen: AtomicU64::new(0),
            warned: AtomicBool::new(false),
        }
    }

    /// Puts a vocabulary together from the [`Part::vocabulary_slice`](super::Part::vocabulary_slice)
    /// of every shard, joined in order.
    pub fn from_slices(summary: Summary, joined: &[u8]) -> Result<Self, Error> {
        let file = summary.words.adopt(joined)?;
        Ok(Self::new(Arc::new(file), 0, summary))
    }

    /// The number of `word`, spelled by the model's conventions, or that of `<unk>`.
    /// A word is always text: `<s>` here is not the start of a sentence.
    pub fn id(&self, word: &str) -> WordId {
        let conventions = self.conventions();
        let word = conventions.spell(word);
        // The plain form comes second, for text that has been escaped already.
        conventions
            .escaped(&word)
            .and_then(|escaped| self.words.find(escaped.as_bytes()))
            .or_else(|| self.words.find(word.as_bytes()))
            .unwrap_or(UNKNOWN)
    }

    /// Like [`id`](Self::id), but also finds a word that the model's tokeniser wrote in another way.
    pub fn form(&self, text: &str) -> Form {
        Form::find(text, |form| self.id(form))
    }

    /// The start of a sentence, `<s>`.
    pub fn begin(&self) -> WordId {
        BEGIN
    }

    /// The end of a sentence, `</s>`.
    pub fn end(&self) -> WordId {
        END
    }

    /// The log10 probability of `word` with no context. Halves go together, so the rarer one counts.
    #[inline]
    pub fn unigram(&self, word: impl Into<Form>) -> f32 {
        let word = word.into();
        let last = self.weights(word.last).probability;
        let rarer = |half| self.weights(half).probability.min(last);
        word.first_half().map_or(last, rarer)
    }

    /// The length of the model's longest n-grams.
    pub fn order(&self) -> usize {
        self.summary.order()
    }

    /// Identifies the model by its contents, however they are stored.
    pub fn fingerprint(&self) -> u64 {
        self.summary.fingerprint
    }

    /// How the model spells its words.
    pub fn conventions(&self) -> Conventions {
        self.summary.conventions
    }

    /// The words [counted](Self::count) so far.
    pub fn usage(&self) -> Usage {
        Usage {
            words: self.words_seen.load(Relaxed),
            unknown: self.unknown_seen.load(Relaxed),
        }
    }

    /// The unigram as scoring sees it: the start of a sentence is certain.
    #[inline]
    pub(super) fn weights(&self, word: WordId) -> Weights {
        let stored = self.words.weights(word);
        Weights {
            probability: if word == BEGIN {
                0.0
            } else {
                stored.probability
            },
            ..stored
        }
    }

    pub(super) fn words(&self) -> &StoredWords {
        &self.words
    }

    pub(super) fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Notes the `words` of a text, of which some are `unknown`, and warns once if too many are.
    pub fn count(&self, words: usize, unknown: usize) {
        let add = |total: &AtomicU64, more| total.fetch_add(more, Relaxed) + more;
        let words = add(&self.words_seen, words as u64);
        let rate = add(&self.unknown_seen, unknown as u64) as f64 / words as f64;
        if words >= ENOUGH_WORDS && rate > HIGH_UNKNOWN_RATE && !self.warned.swap(true, Relaxed) {
            tracing::warn!(
                "{:.0}% of the words are unknown to the language model; check its language and \
                 tokenisation, and whether it needs `lm import --lowercase` or `--moses-escapes`",
                100.0 * rate
            );
        }
    }
}

impl fmt::Debug for Vocabulary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Vocabulary").field(&self.summary).finish()
    }
}
