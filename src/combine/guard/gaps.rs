//! Words that go together stay together, however far apart they stand.
//!
//! If the voices that have one word are the very ones that have a word in another place, the two
//! are likely one construction: "in … gelangen" against "erreichen", or "dass … hat" against "habe".
//! A path must not take the first and leave the second place empty.

use crate::combine::segment::Segment;
use crate::network::{Arc, Network, Voices};
use crate::text::Kind;

/// Whether the path leaves out a word that one of its own goes with.
pub fn is_unfilled<'a>(
    segment: &Segment,
    network: &Network,
    path: impl Iterator<Item = &'a Arc> + Clone,
) -> bool {
    let is_word = |arc: &&Arc| segment.words[arc.word].kind == Kind::Word;
    let starts = [0]
        .into_iter()
        .chain(path.clone().map(|arc| arc.slot as usize + 1));
    let ends = path
        .clone()
        .map(|arc| arc.slot as usize)
        .chain([network.slots.len()]);
    let is_needed = |(start, end): (usize, usize)| {
        let skipped = network.slots[start..end]
            .iter()
            .flat_map(|slot| network.arcs_of(slot));
        let fillers = skipped
            .filter(is_word)
            .fold(Voices::NONE, |all, arc| all | arc.voices);
        fillers.len() > 1
            && fillers != segment.all()
            && path
                .clone()
                .filter(is_word)
                .any(|arc| arc.voices == fillers)
    };
    starts.zip(ends).any(is_needed)
}
