//! Words that go together stay together, however far apart they stand.
//!
//! If the voices that have one word are the very ones that have a word in another place, the two
//! are likely one construction: "in … gelangen" against "erreichen", or "dass … hat" against "habe".
//! A path must not take the first and leave the second place empty.

use super::sentence::{Fault, Sentence};
use crate::network::{Arc, Voices};

/// A fault if the path leaves out a word that one of its own goes with.
pub fn fault(sentence: Sentence) -> Option<Fault> {
    let Sentence { network, path, .. } = sentence;
    let is_word = |arc: &&Arc| sentence.is_word(arc);
    let is_needed = |skipped| {
        let fillers = network
            .arcs_in(skipped)
            .iter()
            .filter(is_word)
            .fold(Voices::NONE, |all, arc| all | arc.voices);
        fillers.len() > 1
            && fillers != sentence.segment.all()
            && path.iter().filter(is_word).any(|arc| arc.voices == fillers)
    };
    network
        .runs_around(path.iter())
        .any(is_needed)
        .then_some(Fault::Unfilled)
}
