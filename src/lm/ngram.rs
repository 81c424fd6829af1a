//! The units of a model: a [`Key`] names an n-gram, [`Weights`] are its two numbers, and a
//! [`Record`] carries both into a table.

use bytemuck::{Pod, Zeroable};

/// A word's number in a [`Vocabulary`](super::Vocabulary).
pub type WordId = u32;

/// The longest n-gram that a model may hold.
pub const MAX_ORDER: usize = 16;

pub(super) const UNKNOWN: WordId = 0;
pub(super) const BEGIN: WordId = 1;
pub(super) const END: WordId = 2;

/// The spellings of [`UNKNOWN`], [`BEGIN`] and [`END`].
pub(super) const MARKERS: [&str; 3] = ["<unk>", "<s>", "</s>"];

/// How ARPA files write the logarithm of zero. Scores stay finite, so that they can be weighted.
pub(super) const LOG_ZERO: f32 = -99.0;

/// A 64-bit hash of an n-gram, built word by word. It is part of the stored format.
///
/// Each step can be undone given its word, so a table that keeps the last word beside each key can
/// spell its n-grams out again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Key(pub u64);

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
const INVERSE: u64 = 0xf1de_83e1_9937_733d;
const _: () = assert!(MULTIPLIER.wrapping_mul(INVERSE) == 1);
/// Without it 0 would hash to 0, and runs of word 0 would have one key at every length.
const OFFSET: u64 = 0x2545_f491_4f6c_dd1d;

impl Key {
    /// Not hashed: unigrams are found by number, and this keeps all bigram keys distinct.
    #[inline]
    pub(super) fn unigram(word: WordId) -> Self {
        Self(u64::from(word) << 32)
    }

    /// The word of a key made by [`Key::unigram`].
    pub(super) fn word(self) -> WordId {
        (self.0 >> 32) as WordId
    }

    /// Requires at least one word.
    pub(super) fn of(words: &[WordId]) -> Self {
        words[1..]
            .iter()
            .fold(Self::unigram(words[0]), |key, &word| key.extend(word))
    }

    /// The key of this n-gram followed by `word`.
    #[inline]
    pub(super) fn extend(self, word: WordId) -> Self {
        let once = fold(self.0.wrapping_add(OFFSET + u64::from(word))).wrapping_mul(MULTIPLIER);
        Self(fold(fold(once).wrapping_mul(MULTIPLIER)))
    }

    /// The key of this n-gram without its `last` word.
    pub(super) fn context(self, last: WordId) -> Self {
        let once = fold(fold(self.0).wrapping_mul(INVERSE));
        Self(fold(once.wrapping_mul(INVERSE)).wrapping_sub(OFFSET + u64::from(last)))
    }

    /// Which of `shards` holds this n-gram. Uses the low bits, as tables go by the high ones.
    #[inline]
    pub fn shard(self, shards: u32) -> usize {
        ((u64::from(self.0 as u32) * u64::from(shards)) >> 32) as usize
    }
}

/// Its own inverse.
#[inline]
fn fold(bits: u64) -> u64 {
    bits ^ (bits >> 32)
}

/// An n-gram's log10 probability, and its log10 back-off weight as a context.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Weights {
    pub(super) probability: f32,
    pub(super) backoff: f32,
}

impl Weights {
    /// The weights of an n-gram that the model does not list.
    pub const ABSENT: Self = Self {
        probability: f32::NAN,
        backoff: 0.0,
    };

    /// Adding zero turns -0 into 0, after which a skipped back-off of 0 changes no bit of a score.
    pub(super) fn new(probability: f32, backoff: f32) -> Self {
        let tidy = |log: f32| {
            if log == f32::NEG_INFINITY {
                LOG_ZERO
            } else {
                log + 0.0
            }
        };
        Self {
            probability: tidy(probability),
            backoff: tidy(backoff),
        }
    }

    /// From plain numbers rather than logarithms.
    pub(super) fn from_linear(probability: f64, backoff: f64) -> Self {
        Self::new(probability.log10().min(0.0) as f32, backoff.log10() as f32)
    }

    #[inline]
    pub(super) fn is_listed(self) -> bool {
        !self.probability.is_nan()
    }

    /// One step of the back-off rule: this n-gram's probability if it is listed, or else that of
    /// the n-gram one word `shorter` and the back-off weight of the context.
    #[inline]
    pub(super) fn or_back_off(self, shorter: f32, context_backoff: f32) -> f32 {
        let backed_off = shorter + context_backoff;
        std::hint::select_unpredictable(self.is_listed(), self.probability, backed_off)
    }

    /// Both numbers in one word, as files and shard calls carry them (little-endian).
    #[inline]
    pub fn to_bits(self) -> u64 {
        u64::from(self.probability.to_bits()) | u64::from(self.backoff.to_bits()) << 32
    }

    /// Undoes [`Weights::to_bits`].
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self {
            probability: f32::from_bits(bits as u32),
            backoff: f32::from_bits((bits >> 32) as u32),
        }
    }
}

/// An n-gram of two or more words on its way into a table. Packed, since a whole order is held.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub(super) struct Record {
    key: Key,
    pub weights: Weights,
    pub last: WordId,
}

impl Record {
    pub fn new(key: Key, last: WordId, weights: Weights) -> Self {
        Self { key, weights, last }
    }

    pub fn of(words: &[WordId], weights: Weights) -> Self {
        Self::new(Key::of(words), words[words.len() - 1], weights)
    }

    /// By value, since a packed field cannot be borrowed.
    #[inline]
    pub fn key(&self) -> Key {
        self.key
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_can_be_undone() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let (context, word) = (Key(random.u64(..)), random.u32(..));
            assert_eq!(context.extend(word).context(word), context);
        }
    }

    #[test]
    fn neighbouring_words_spread_evenly_over_shards() {
        let mut sizes = [0; 8];
        for first in 0..200 {
            for second in 0..200 {
                sizes[Key::of(&[first, second]).shard(8)] += 1;
            }
        }
        assert!(
            sizes.iter().all(|size| (4750..5250).contains(size)),
            "{sizes:?}"
        );
    }
}
