//! Whole sentences: [`Sentences`] turns lines into queries, and [`Perplexity`] sums their scores.

use std::fmt;
use std::ops::Range;

use super::ngram::{BEGIN, END, UNKNOWN};
use super::{Form, Queries, Tokenization, Vocabulary};

/// A batch of sentences, each between `<s>` and `</s>`.
#[derive(Debug, Default)]
pub struct Sentences {
    queries: Queries,
    /// The queries of each sentence, without its `<s>`.
    spans: Vec<Range<usize>>,
}

impl Sentences {
    /// Adds one line as a sentence. Raw text is looked up as in decoding, and tokens as they are.
    pub fn push(&mut self, vocabulary: &Vocabulary, tokenization: Tokenization, line: &str) {
        let (mut words, mut unknown) = (0, 0);
        self.push_with(tokenization, line, |text| {
            let word = match tokenization {
                Tokenization::Raw => vocabulary.form(text),
                Tokenization::Pretokenized => vocabulary.id(text).into(),
            };
            words += 1;
            unknown += usize::from(word.is_unknown());
            word
        });
        vocabulary.count(words, unknown);
    }

    pub(super) fn push_with(
        &mut self,
        tokenization: Tokenization,
        line: &str,
        mut look_up: impl FnMut(&str) -> Form,
    ) {
        let mut last = self.queries.push(None, BEGIN);
        let start = self.queries.len();
        tokenization.for_each_word(line, |text| {
            last = self.queries.push_form(Some(last), look_up(text));
        });
        self.queries.push(Some(last), END);
        self.spans.push(start..self.queries.len());
    }

    /// What to score.
    pub fn queries(&self) -> &Queries {
        &self.queries
    }

    /// The totals of each sentence, given the scores of the [`queries`](Self::queries).
    pub fn totals(&self, scores: &[f32]) -> impl Iterator<Item = Perplexity> {
        self.spans.iter().map(|span| {
            let mut total = Perplexity::default();
            for (query, &score) in self.queries.nodes()[span.clone()]
                .iter()
                .zip(&scores[span.clone()])
            {
                total.log10_probability += f64::from(score);
                total.tokens += 1;
                if query.word == UNKNOWN {
                    total.unknown_log10_probability += f64::from(score);
                    total.unknown += 1;
                }
            }
            total
        })
    }

    /// Removes all sentences and keeps their memory.
    pub fn clear(&mut self) {
        self.queries.clear();
        self.spans.clear();
    }
}

/// How well a model predicts some text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Perplexity {
    /// Of all tokens together.
    pub log10_probability: f64,
    /// The words, and one `</s>` for each sentence.
    pub tokens: u64,
    /// The words that the model does not know.
    pub unknown: u64,
    unknown_log10_probability: f64,
}

impl Perplexity {
    /// The perplexity per token, with unknown words scored as `<unk>`.
    pub fn including_unknown(&self) -> f64 {
        10_f64.powf(-self.log10_probability / self.tokens as f64)
    }

    /// The perplexity per known token.
    pub fn excluding_unknown(&self) -> f64 {
        let known = self.log10_probability - self.unknown_log10_probability;
        10_f64.powf(-known / (self.tokens - self.unknown) as f64)
    }
}

impl fmt::Display for Perplexity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "perplexity {:.4} ({:.4} without unknown words), {} tokens, {} unknown",
            self.including_unknown(),
            self.excluding_unknown(),
            self.tokens,
            self.unknown
        )
    }
}

impl std::ops::AddAssign for Perplexity {
    fn add_assign(&mut self, more: Self) {
        self.log10_probability += more.log10_probability;
        self.tokens += more.tokens;
        self.unknown += more.unknown;
        self.unknown_log10_probability += more.unknown_log10_probability;
    }
}
