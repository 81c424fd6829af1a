//! A clause keeps its last word. In many languages that is the verb.
//!
//! Voices that build a clause in different ways may agree on the words before its end: "an dem sich
//! der Akku befindet" and "enthält der Kasten den Akku". A path must not start as the first and
//! stop as the second.

use crate::combine::segment::Segment;
use crate::network::{Arc, Network, Voices};
use crate::text::Kind;

/// Whether the path has a clause only from voices that go on to a last word, which it lacks.
pub fn is_cut_short<'a>(
    segment: &Segment,
    network: &Network,
    path: impl Iterator<Item = &'a Arc> + Clone,
) -> bool {
    let is_sign = |arc: &Arc| segment.words[arc.word].kind == Kind::Sign;
    let nexts = path.clone().skip(1).map(Some).chain([None]);
    path.clone()
        .zip(nexts)
        .enumerate()
        .any(|(at, (arc, next))| {
            let end = next.map_or(network.slots.len(), |next| next.slot as usize);
            let skipped = &network.slots[arc.slot as usize + 1..end];
            if skipped.is_empty() || is_sign(arc) {
                return false;
            }
            // Going back, the voices in which a sign or the end comes next.
            let mut closing = if next.is_none_or(is_sign) {
                segment.all()
            } else {
                Voices::NONE
            };
            let mut deprived = Voices::NONE;
            for lacking in skipped.iter().rev().flat_map(|slot| network.arcs_of(slot)) {
                if is_sign(lacking) {
                    closing |= lacking.voices;
                    continue;
                }
                let stem = |arc: &Arc| segment.words[arc.word].stem;
                let voices = lacking.voices & closing & arc.voices;
                let is_moved =
                    |own: &Arc| stem(own) == stem(lacking) && (own.voices & voices).is_empty();
                if !voices.is_empty()
                    && segment.words[lacking.word].kind == Kind::Word
                    && !path.clone().any(is_moved)
                {
                    deprived |= voices;
                }
                closing = closing - lacking.voices;
            }
            !deprived.is_empty() && {
                let before: Vec<_> = path.clone().take(at).collect();
                let clause = before.iter().rev().take_while(|arc| !is_sign(arc));
                let authors = clause.fold(arc.voices, |authors, arc| {
                    (authors & arc.voices).or(authors)
                });
                (authors - deprived).is_empty()
            }
        })
}
