//! A clause ends in the way that it began.
//!
//! If the voices that end a clause with one word are the very ones with a word earlier in it, the two
//! likely form a frame: "brauchen … anzusehen" against "müssen … ansehen". A path must not end as the
//! first and have the second's word before. Held against all words, and not just the last of a
//! clause, this rule mostly finds coincidences.

use super::sentence::{Fault, Sentence};
use crate::network::Arc;

/// A fault for each clause with two halves that do not belong together.
pub fn faults(sentence: Sentence) -> impl Iterator<Item = Fault> {
    let clauses = sentence.path.split(move |arc| sentence.is_sign(arc));
    clauses
        .filter(move |clause| is_mismatched(sentence, clause))
        .map(|_| Fault::Mismatched)
}

fn is_mismatched(sentence: Sentence, clause: &[Arc]) -> bool {
    let Some((last, before)) = clause.split_last() else {
        return false;
    };
    let network = sentence.network;
    let displaces_partner = |own: &Arc| {
        let rivals = network.arcs_of(&network.slots[own.slot as usize]);
        let is_partner = |rival: &Arc| rival.voices == last.voices && sentence.is_word(rival);
        own.voices != last.voices && sentence.is_word(own) && rivals.iter().any(is_partner)
    };
    // One voice alone differs from the others in too many places to tell which go together.
    last.voices.len() > 1 && sentence.is_word(last) && before.iter().any(displaces_partner)
}
