//! A clause keeps its last word. In many languages that is the verb.
//!
//! Voices that build a clause in different ways may agree on the words before its end: "an dem sich
//! der Akku befindet" and "enthält der Kasten den Akku". A path must not start as the first and
//! stop as the second.

use super::sentence::{Fault, Sentence};
use crate::network::{Arc, Voices};

pub fn fault(sentence: Sentence) -> Option<Fault> {
    let is_cut_short = (0..sentence.path.len()).any(|at| stops_early(sentence, at));
    (is_cut_short || has_word_without_ending(sentence)).then_some(Fault::CutShort)
}

/// Whether the path has the clause up to its arc `at` only from voices that go on to a last word,
/// which it lacks.
fn stops_early(sentence: Sentence, at: usize) -> bool {
    let Sentence { network, path, .. } = sentence;
    let (arc, next) = (&path[at], path.get(at + 1));
    let end = next.map_or(network.slots.len(), |next| next.slot as usize);
    let skipped = network.arcs_in(arc.slot as usize + 1..end);
    if skipped.is_empty() || sentence.is_sign(arc) {
        return false;
    }
    let mut closing = if next.is_none_or(|next| sentence.is_sign(next)) {
        sentence.segment.all()
    } else {
        Voices::NONE
    };
    let mut deprived = Voices::NONE;
    for lacking in skipped.iter().rev() {
        let voices = ended_by(sentence, lacking, &mut closing) & arc.voices;
        let is_moved =
            |own: &Arc| sentence.share_stem(own, lacking) && (own.voices & voices).is_empty();
        if !voices.is_empty() && !path.iter().any(is_moved) {
            deprived |= voices;
        }
    }
    let clause = path[..at].iter().rev();
    let clause = clause.take_while(|arc| !sentence.is_sign(arc));
    let narrow = |authors: Voices, arc: &Arc| (authors & arc.voices).or(authors);
    !deprived.is_empty() && (clause.fold(arc.voices, narrow) - deprived).is_empty()
}

/// Whether the path has a word only from voices that each end some later clause with a word that it
/// lacks. They need not agree on that word or its place, as with a verb before or after a relative
/// clause.
fn has_word_without_ending(sentence: Sentence) -> bool {
    let Sentence { network, path, .. } = sentence;
    let mut own_arcs = path.iter().rev().peekable();
    let (mut closing, mut deprived) = (sentence.segment.all(), Voices::NONE);
    for (at, slot) in network.slots.iter().enumerate().rev() {
        let own = own_arcs.next_if(|own| own.slot as usize == at);
        if own.is_some_and(|own| sentence.is_word(own) && (own.voices - deprived).is_empty()) {
            return true;
        }
        let is_empty = own.is_none_or(|own| sentence.is_sign(own));
        for arc in network.arcs_of(slot) {
            let voices = ended_by(sentence, arc, &mut closing);
            let is_moved = || path.iter().any(|own| sentence.share_stem(own, arc));
            if is_empty && !voices.is_empty() && !is_moved() {
                deprived |= voices;
            }
        }
    }
    false
}

/// The voices in which `arc` is a clause's last word. Arcs are given from the last to the first, and
/// `closing` keeps the voices in which a sign or the end comes next.
fn ended_by(sentence: Sentence, arc: &Arc, closing: &mut Voices) -> Voices {
    if sentence.is_sign(arc) {
        *closing |= arc.voices;
        return Voices::NONE;
    }
    let ended = arc.voices & *closing;
    *closing = *closing - arc.voices;
    if sentence.is_word(arc) {
        ended
    } else {
        Voices::NONE
    }
}
