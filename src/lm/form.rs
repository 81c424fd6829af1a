//! [`Form`]: a word of running text in the terms of a model, which may have been tokenised by others.
//!
//! Tokenisers differ most in apostrophes and quotation marks. Left unknown, every `don’t` and
//! `l'homme` would count against the translation that has it.

use std::borrow::Cow;

use super::WordId;
use super::conventions::composed;
use super::ngram::UNKNOWN;

/// One of a model's words, or two if the model has it cut at its apostrophe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    /// [`UNKNOWN`] if the word is whole, as no half is ever unknown.
    first_half: WordId,
    pub(super) last: WordId,
}

impl From<WordId> for Form {
    #[inline]
    fn from(last: WordId) -> Self {
        Self {
            first_half: UNKNOWN,
            last,
        }
    }
}

impl Form {
    /// The nearest form of `text` that `id` knows: as it is, in plain characters, or in halves.
    #[inline]
    pub(super) fn find(text: &str, id: impl Fn(&str) -> WordId) -> Self {
        let known = |text: &str| Some(id(text)).filter(|&id| id != UNKNOWN);
        let whole = known(text).map(Self::from);
        whole
            .or_else(|| Self::respelled(text, known))
            .unwrap_or(UNKNOWN.into())
    }

    fn respelled(text: &str, known: impl Fn(&str) -> Option<WordId>) -> Option<Self> {
        let plain = in_plain_characters(text);
        if plain != text
            && let Some(id) = known(&plain)
        {
            return Some(id.into());
        }
        let apostrophe = plain.find('\'')?;
        // Moses cuts English as `don 't` and French as `l' homme`; the Penn Treebank has `do n't`.
        let before_not = plain.strip_suffix("n't").map(str::len);
        let cuts = before_not.into_iter().chain([apostrophe, apostrophe + 1]);
        cuts.map(|cut| plain.split_at(cut))
            .find_map(|(first, last)| {
                Some(Self {
                    first_half: known(first)?,
                    last: known(last)?,
                })
            })
    }

    /// Whether the model has it in no form.
    #[inline]
    pub fn is_unknown(self) -> bool {
        self.last == UNKNOWN
    }

    #[inline]
    pub(super) fn first_half(self) -> Option<WordId> {
        Some(self.first_half).filter(|&id| id != UNKNOWN)
    }
}

/// As the usual scripts normalise training text.
fn in_plain_characters(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    for c in composed(text).chars() {
        match c {
            '‘' | '’' | '‚' => plain.push('\''),
            '“' | '”' | '„' | '«' | '»' => plain.push('"'),
            '‐' | '‑' | '–' | '—' => plain.push('-'),
            '…' => plain.push_str("..."),
            _ => plain.push(c),
        }
    }
    plain.into()
}
