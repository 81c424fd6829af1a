//! [`ShiftWatch`]: notices files that have equally many lines, but not the same ones side by side.
//!
//! A line lost here and one split there leave the count right and everything between them wrong.
//! Each text is reduced to a [`Sketch`]. Two neighbouring files are shifted when, several times
//! running, a line resembles an earlier line of the other file much more than the one beside it.

use std::collections::VecDeque;
use std::fmt;

use crate::bundle::Bundle;

/// The largest shift that is looked for, in lines.
const MAX_LAG: usize = 3;
/// Two translations of one segment usually score above this, and unrelated lines far below.
const ALIKE: f32 = 0.3;
/// How many lines must point to the same shift, with none between them that is in place.
const EVIDENCE: u32 = 3;

/// The byte 4-grams at the start of a text, hashed into a set.
struct Sketch {
    /// 0 or 1. Whole bytes are set and counted faster than bits, which every line waits for.
    holds: [u8; 512],
    count: u8,
}

impl Sketch {
    /// Few enough that a count fits a byte.
    const BYTES: usize = 96;

    fn new(text: &str) -> Self {
        let mut holds = [0; 512];
        let start = &text.as_bytes()[..text.len().min(Self::BYTES)];
        for gram in start.windows(4) {
            let gram = u32::from_le_bytes([gram[0], gram[1], gram[2], gram[3]]);
            holds[gram.wrapping_mul(0x9E37_79B1) as usize >> 23] = 1;
        }
        let count = holds.iter().sum();
        Self { holds, count }
    }

    /// The Jaccard index of the two sets.
    fn likeness(&self, other: &Self) -> f32 {
        let shared: u8 = self
            .holds
            .iter()
            .zip(&other.holds)
            .map(|(a, b)| a & b)
            .sum();
        f32::from(shared) / f32::from((self.count + other.count - shared).max(1))
    }
}

/// A line of one input that matches an earlier line of another.
#[derive(Debug, PartialEq, Eq)]
pub struct Shift {
    late: String,
    early: String,
    line: u64,
    lag: u64,
}

impl fmt::Display for Shift {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            late,
            early,
            line,
            lag,
        } = self;
        write!(
            formatter,
            "{late} and {early} look shifted against each other: \
             line {line} of {late} matches line {} of {early}",
            line - lag
        )
    }
}

/// What is known about one pair of neighbouring inputs.
#[derive(Clone, Copy, Default)]
struct Suspicion {
    /// Whether the first of the pair is the late one, and by how many lines.
    shift: (bool, usize),
    since: u64,
    lines: u32,
    reported: bool,
}

/// Watches the source, the first reference and each system's first hypothesis.
#[derive(Default)]
pub struct ShiftWatch {
    /// The latest rows, newest first.
    rows: VecDeque<Vec<Sketch>>,
    pairs: Vec<Suspicion>,
}

fn columns(bundle: &Bundle) -> impl Iterator<Item = (&str, &str)> {
    let source = bundle
        .source
        .iter()
        .map(|text| ("the source", text.as_str()));
    let reference = bundle
        .references
        .first()
        .map(|text| ("the reference", text.as_str()));
    let lists = bundle.hypotheses.chunk_by(|a, b| a.system == b.system);
    source
        .chain(reference)
        .chain(lists.map(|list| (list[0].system.as_str(), list[0].text.as_str())))
}

impl ShiftWatch {
    /// Takes the segment on `line`, and calls `report` the first time that a pair looks shifted.
    pub fn observe(&mut self, line: u64, bundle: &Bundle, mut report: impl FnMut(Shift)) {
        let full = self.rows.len() > MAX_LAG;
        let mut row = full
            .then(|| self.rows.pop_back())
            .flatten()
            .unwrap_or_default();
        row.clear();
        row.extend(columns(bundle).map(|(_, text)| Sketch::new(text)));
        if row.len() != self.pairs.len() + 1 {
            self.rows.clear();
            self.pairs
                .resize(row.len().saturating_sub(1), Suspicion::default());
        }
        self.rows.push_front(row);

        for (left, pair) in self
            .pairs
            .iter_mut()
            .enumerate()
            .filter(|(_, pair)| !pair.reported)
        {
            let order = |left_is_late| {
                if left_is_late {
                    (left, left + 1)
                } else {
                    (left + 1, left)
                }
            };
            let likeness = |(left_is_late, lag): (bool, usize)| {
                let (late, early) = order(left_is_late);
                self.rows[0][late].likeness(&self.rows[lag][early])
            };
            let in_place = likeness((true, 0));
            let shifts = (1..self.rows.len()).flat_map(|lag| [(true, lag), (false, lag)]);
            let better = (in_place < 2.0 * ALIKE)
                .then(|| {
                    shifts
                        .map(|shift| (shift, likeness(shift)))
                        .max_by(|a, b| a.1.total_cmp(&b.1))
                })
                .flatten()
                .filter(|&(_, best)| best > ALIKE && best > 1.5 * in_place);
            match better {
                Some((shift, _)) if pair.lines > 0 && shift == pair.shift => pair.lines += 1,
                Some((shift, _)) => {
                    *pair = Suspicion {
                        shift,
                        since: line,
                        lines: 1,
                        reported: false,
                    }
                }
                None if in_place > ALIKE / 2.0 => pair.lines = 0,
                None => {}
            }
            if pair.lines == EVIDENCE {
                pair.reported = true;
                let name = |column| columns(bundle).nth(column).unwrap_or_default().0.to_owned();
                let (late, early) = order(pair.shift.0);
                report(Shift {
                    late: name(late),
                    early: name(early),
                    line: pair.since,
                    lag: pair.shift.1 as u64,
                });
            }
        }
    }
}
