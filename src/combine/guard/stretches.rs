//! Between words that all voices share, a path says no more than the longest voice, and no less than
//! the shortest.
//!
//! Otherwise it has joined two ways to say one thing, or has taken the gaps of both: "also … as well"
//! from one voice with "also" and one with "as well". Two neighbouring stretches are also weighed as
//! one, for a word that moves across a short phrase. Further apart, the rule mostly objects to sound
//! text.

use std::ops::Range;

use super::sentence::{Fault, Sentence};
use crate::network::{Arc, Voices};
use crate::text::Kind;

/// Stretches with at most this many shared words between them are neighbours.
const MAX_BETWEEN: usize = 6;

/// For each voice, how many words more than it the path has.
type Surplus = [i32; Voices::CAPACITY];

pub fn faults(sentence: Sentence) -> Vec<Fault> {
    let voices = sentence.segment.voices.len();
    let mut faults = Vec::new();
    // The last stretch, unless it is at fault already: where it ends, and its surplus.
    let mut last: Option<(usize, Surplus)> = None;
    for (slots, own) in disputed(sentence) {
        let surplus = surplus(sentence, slots.clone(), own);
        let alone = surplus[..voices].iter().copied();
        let fault = verdict(alone.clone()).or_else(|| {
            let (end, before) = last.as_ref()?;
            let together = alone.zip(before).map(|(now, before)| now + before);
            verdict(together).filter(|_| slots.start - end <= MAX_BETWEEN)
        });
        faults.extend(fault);
        last = fault.is_none().then_some((slots.end, surplus));
    }
    // A voice whose words were left out only seems short.
    faults.retain(|&fault| fault == Fault::Lost || sentence.is_fully_aligned());
    faults
}

/// The runs of slots between the words that all voices share, each with the path's arcs in it.
fn disputed(sentence: Sentence<'_>) -> impl Iterator<Item = (Range<usize>, &[Arc])> {
    let is_shared = move |arc: &Arc| arc.voices == sentence.segment.all();
    let shared = sentence.path.iter().filter(move |arc| is_shared(arc));
    let runs = sentence.network.runs_around(shared);
    runs.zip(sentence.path.split(is_shared))
        .filter(|(slots, _)| !slots.is_empty())
}

fn surplus(sentence: Sentence, slots: Range<usize>, own: &[Arc]) -> Surplus {
    let (words, network) = (&sentence.segment.words, sentence.network);
    let size = |arc: &Arc| match words[arc.word].kind {
        // A word takes any number of characters, so their count says little.
        Kind::Sign | Kind::Character => 0,
        _ => words.parts(arc.word).len() as i32,
    };
    let mut surplus = [own.iter().map(size).sum(); Voices::CAPACITY];
    for arc in network.arcs_in(slots) {
        let size = size(arc);
        arc.voices.iter().for_each(|voice| surplus[voice] -= size);
    }
    surplus
}

fn verdict(mut surplus: impl Iterator<Item = i32> + Clone) -> Option<Fault> {
    if surplus.clone().all(i32::is_negative) {
        Some(Fault::Lost)
    } else {
        surplus.all(i32::is_positive).then_some(Fault::Doubled)
    }
}
