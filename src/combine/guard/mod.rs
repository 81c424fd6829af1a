//! Keeps the search from returning damaged text.
//!
//! A high score does not see a dropped clause. [`Guards`] hold a path through each lattice of a
//! segment, and count its *faults*: the ways in which it is worse than every voice. They mend the
//! faults with the cheapest detours. An eligible voice has none, so there is always a way out.

mod clauses;
mod counts;
mod endings;
mod frames;
mod gaps;
mod repair;
mod sentence;
mod stretches;
mod structure;
#[cfg(test)]
mod tests;

use std::ops::Range;

use counts::Counts;
use sentence::{Fault, Sentence};
use structure::Structure;

use super::lattice::{EdgeId, Lattice, Path};
use super::segment::Segment;
use crate::network::Arc;

pub struct Guards<'a> {
    segment: &'a Segment,
    lattices: &'a [Lattice],
    paths: Vec<Path>,
    counts: Counts<'a>,
    structure: Structure,
    /// By piece, the faults within it.
    sentences: Vec<Vec<Fault>>,
    sentence_faults: u32,
    /// The path that is being tried.
    trial: Path,
    /// A buffer for the arcs of one path.
    arcs: Vec<Arc>,
}

/// Other edges for a stretch of one piece's path.
struct Change<'a> {
    piece: usize,
    stretch: Range<usize>,
    edges: &'a [EdgeId],
}

impl<'a> Guards<'a> {
    /// `lattices` cover the segment in order, and `paths` has one for each.
    pub fn new(segment: &'a Segment, lattices: &'a [Lattice], paths: Vec<Path>) -> Self {
        let mut counts = Counts::new(segment, lattices);
        let (mut sentences, mut arcs) = (Vec::with_capacity(paths.len()), Vec::new());
        for (piece, (lattice, path)) in lattices.iter().zip(&paths).enumerate() {
            counts.add(piece, path, 1);
            sentences.push(faults_within(segment, lattice, path, &mut arcs));
        }
        let words = lattices
            .iter()
            .zip(&paths)
            .map(|(lattice, path)| lattice.arcs(path).map(|arc| arc.word));
        Self {
            structure: Structure::new(segment, words),
            sentence_faults: sentences.iter().flatten().count() as u32,
            segment,
            lattices,
            paths,
            counts,
            sentences,
            trial: Path::new(),
            arcs,
        }
    }

    pub fn paths(&self) -> &[Path] {
        &self.paths
    }

    pub fn faults(&self) -> u32 {
        self.counts.faults() + self.structure.faults() + self.sentence_faults
    }

    /// Whether there would be no fault with `path` in the place of a piece's own.
    pub fn would_pass(&mut self, piece: usize, path: &[EdgeId]) -> bool {
        let change = Change {
            piece,
            stretch: 0..self.paths[piece].len(),
            edges: path,
        };
        let passes = self.judge(&change, 1).is_some();
        self.count(&change, -1);
        passes
    }

    /// Makes the change if that leaves fewer faults.
    fn try_change(&mut self, change: &Change) -> bool {
        let Some(Verdict {
            structure,
            sentence,
        }) = self.judge(change, self.faults())
        else {
            self.count(change, -1);
            return false;
        };
        std::mem::swap(&mut self.paths[change.piece], &mut self.trial);
        if let Some(revision) = structure {
            self.structure.accept(revision);
        }
        self.sentence_faults = self.other_sentence_faults(change.piece) + sentence.len() as u32;
        self.sentences[change.piece] = sentence;
        true
    }

    /// Counts the change in, and returns a verdict if fewer faults than `limit` are left. The
    /// cheapest test comes first, and most changes fail there.
    fn judge(&mut self, change: &Change, limit: u32) -> Option<Verdict> {
        self.count(change, 1);
        let mut faults = self.counts.faults() + self.other_sentence_faults(change.piece);
        let (lattice, path) = (&self.lattices[change.piece], &self.paths[change.piece]);
        let words = &self.segment.words;
        if faults >= limit {
            return None;
        }
        let restructures = self.restructures(change);
        if !restructures && faults + self.structure.faults() >= limit {
            return None;
        }

        self.trial.clear();
        self.trial.extend_from_slice(&path[..change.stretch.start]);
        self.trial.extend_from_slice(change.edges);
        self.trial.extend_from_slice(&path[change.stretch.end..]);
        let trial = lattice.arcs(&self.trial);
        let structure = restructures.then(|| {
            self.structure
                .revise(words, change.piece, trial.map(|arc| arc.word))
        });
        faults += structure
            .as_ref()
            .map_or(self.structure.faults(), |revision| revision.faults);
        if faults >= limit {
            return None;
        }
        let sentence = faults_within(self.segment, lattice, &self.trial, &mut self.arcs);
        (faults + (sentence.len() as u32) < limit).then_some(Verdict {
            structure,
            sentence,
        })
    }

    fn restructures(&self, change: &Change) -> bool {
        let has_structure = |edges| {
            self.lattices[change.piece]
                .arcs(edges)
                .any(|arc| self.segment.words[arc.word].is_structure)
        };
        has_structure(change.edges)
            || has_structure(&self.paths[change.piece][change.stretch.clone()])
    }

    /// Counts the change in with a `sign` of 1, and out again with -1.
    fn count(&mut self, change: &Change, sign: i32) {
        let replaced = &self.paths[change.piece][change.stretch.clone()];
        self.counts.add(change.piece, replaced, -sign);
        self.counts.add(change.piece, change.edges, sign);
    }

    fn other_sentence_faults(&self, piece: usize) -> u32 {
        self.sentence_faults - self.sentences[piece].len() as u32
    }

    /// A sentence for each kind of fault.
    pub fn objections(&self) -> Vec<String> {
        let mut objections = self.counts.objections();
        if self.structure.faults() > 0 {
            objections.push(
                "Its quotes, brackets or markup stood in an order that no sound input has."
                    .to_owned(),
            );
        }
        objections.extend(
            self.sentences
                .iter()
                .flatten()
                .map(|fault| fault.objection().to_owned()),
        );
        objections.sort_unstable();
        objections.dedup();
        objections
    }
}

struct Verdict {
    structure: Option<structure::Revision>,
    sentence: Vec<Fault>,
}

fn faults_within(
    segment: &Segment,
    lattice: &Lattice,
    path: &[EdgeId],
    arcs: &mut Vec<Arc>,
) -> Vec<Fault> {
    arcs.clear();
    arcs.extend(lattice.arcs(path));
    let sentence = Sentence {
        segment,
        piece: &lattice.piece,
        network: lattice.network(path),
        path: arcs,
    };
    sentence.faults()
}
