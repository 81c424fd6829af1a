//! The faults that show in one sentence's path, when it is held against the network around it.

use super::{clauses, endings, frames, gaps, stretches};
use crate::combine::segment::{Piece, Segment};
use crate::network::{Arc, Network};
use crate::text::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Lost,
    Doubled,
    CutShort,
    Mismatched,
    Unfilled,
}

impl Fault {
    pub fn objection(self) -> &'static str {
        match self {
            Self::Lost => "It lacked a phrase that every input has somewhere.",
            Self::Doubled => "It had a phrase in two places that every input has in one.",
            Self::CutShort => "It had a clause without the word that ends it.",
            Self::Mismatched => "It began a clause as some inputs do and ended it as others do.",
            Self::Unfilled => "It had a word without another that goes with it in every input.",
        }
    }
}

/// A path through one piece of a segment.
#[derive(Clone, Copy)]
pub struct Sentence<'a> {
    pub segment: &'a Segment,
    pub piece: &'a Piece,
    pub network: &'a Network,
    pub path: &'a [Arc],
}

impl Sentence<'_> {
    /// Faults in different places count apart, so that one detour after another can mend them.
    pub fn faults(self) -> Vec<Fault> {
        let whole = gaps::fault(self)
            .or_else(|| endings::fault(self))
            .or_else(|| clauses::fault(self));
        let mut faults = stretches::faults(self);
        faults.extend(frames::faults(self).chain(whole));
        faults
    }

    /// Whether the network has every token of every voice. Some methods build one from fewer.
    pub fn is_fully_aligned(self) -> bool {
        let aligned = self.network.arcs.iter().map(|arc| arc.voices.len());
        aligned.sum::<usize>() == self.piece.lengths().sum::<usize>()
    }

    pub fn is_sign(self, arc: &Arc) -> bool {
        self.segment.words[arc.word].kind == Kind::Sign
    }

    /// Whether it is a word of a script with spaces, and no number or markup.
    pub fn is_word(self, arc: &Arc) -> bool {
        self.segment.words[arc.word].kind == Kind::Word
    }

    pub fn share_stem(self, one: &Arc, other: &Arc) -> bool {
        self.segment.words[one.word].stem == self.segment.words[other.word].stem
    }
}
