//! A clause that voices place differently, and in different words, is neither lost nor doubled.
//!
//! Against one voice, a path falls into stretches between the words that they share. A stretch that
//! is far longer on one side is a clause that only that side has there. If the path merely puts it
//! elsewhere, two such stretches cancel. It is a fault if they leave a loss against every voice, or
//! a gain against every voice.

use crate::combine::segment::Segment;
use crate::network::{Arc, Network};
use crate::text::Kind;

/// A difference of this many letters is a clause.
const CLAUSE: i32 = 10;
/// Shared words with fewer letters in a row may match by chance, and do not end a stretch.
const FOOTHOLD: i32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Lost,
    Doubled,
    CutShort,
    Unfilled,
}

impl Fault {
    pub fn objection(self) -> &'static str {
        match self {
            Self::Lost => "It lacked a phrase that every input has somewhere.",
            Self::Doubled => "It had a phrase in two places that every input has in one.",
            Self::CutShort => "It had a clause without the word that ends it.",
            Self::Unfilled => "It had a word without another that goes with it in every input.",
        }
    }
}

pub fn fault<'a>(
    segment: &Segment,
    network: &Network,
    path: impl Iterator<Item = &'a Arc> + Clone,
) -> Option<Fault> {
    if super::gaps::is_unfilled(segment, network, path.clone()) {
        return Some(Fault::Unfilled);
    }
    if super::endings::is_cut_short(segment, network, path.clone()) {
        return Some(Fault::CutShort);
    }

    let against = |voice| match balance(segment, network, path.clone(), voice) {
        CLAUSE.. => Some(Fault::Doubled),
        balance if balance <= -CLAUSE => Some(Fault::Lost),
        _ => None,
    };
    // The skeleton is the likeliest to clear the path.
    let skeleton = network.skeleton.lowest()?;
    let fault = against(skeleton)?;
    (segment.all() - network.skeleton)
        .iter()
        .all(|voice| against(voice) == Some(fault))
        .then_some(fault)
}

/// The letters in clauses that only the path has, less those in clauses that only `voice` has.
fn balance<'a>(
    segment: &Segment,
    network: &Network,
    path: impl Iterator<Item = &'a Arc>,
    voice: usize,
) -> i32 {
    let width = |arc: &Arc| {
        let info = &segment.words[arc.word];
        if info.kind == Kind::Sign {
            0
        } else {
            info.width as i32
        }
    };
    let clause = |stretch: i32| if stretch.abs() >= CLAUSE { stretch } else { 0 };
    let mut theirs = network
        .arcs
        .iter()
        .filter(|arc| arc.voices.contains(voice))
        .peekable();
    let (mut balance, mut stretch, mut shared) = (0, 0, 0);
    for arc in path {
        let before = stretch;
        while let Some(their) = theirs.next_if(|their| their.slot <= arc.slot) {
            stretch -= width(their);
        }
        stretch += width(arc);
        if stretch != before || !arc.voices.contains(voice) {
            shared = 0;
        }
        shared += if arc.voices.contains(voice) {
            width(arc)
        } else {
            0
        };
        if shared >= FOOTHOLD {
            balance += clause(std::mem::take(&mut stretch));
        }
    }
    balance + clause(stretch - theirs.map(width).sum::<i32>())
}
