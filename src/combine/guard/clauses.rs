//! A clause that voices place differently, and in different words, is neither lost nor doubled.
//!
//! Against one voice, a path falls into stretches between the words that they share. A stretch that
//! is far longer on one side is a clause that only that side has there. If the path merely puts it
//! elsewhere, two such stretches cancel. It is a fault if they leave a loss against every voice, or
//! a gain against every voice.

use super::sentence::{Fault, Sentence};
use crate::network::Arc;

/// A difference of this many letters is a clause.
const CLAUSE: i32 = 10;
/// Shared words with fewer letters in a row may match by chance, and do not end a stretch.
const FOOTHOLD: i32 = 5;

pub fn fault(sentence: Sentence) -> Option<Fault> {
    let against = |voice| match balance(sentence, voice) {
        CLAUSE.. => Some(Fault::Doubled),
        balance if balance <= -CLAUSE => Some(Fault::Lost),
        _ => None,
    };
    // The skeleton is the likeliest to clear the path.
    let skeleton = sentence.network.skeleton;
    let fault = against(skeleton.lowest()?)?;
    (sentence.segment.all() - skeleton)
        .iter()
        .all(|voice| against(voice) == Some(fault))
        .then_some(fault)
}

/// The letters in clauses that only the path has, less those in clauses that only `voice` has.
fn balance(sentence: Sentence, voice: usize) -> i32 {
    let Sentence { network, path, .. } = sentence;
    let width = |arc: &Arc| {
        if sentence.is_sign(arc) {
            0
        } else {
            sentence.segment.words[arc.word].width as i32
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
