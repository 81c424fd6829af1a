//! [`Table`]: the n-grams of one order, under a perfect hash of their keys.
//!
//! It has three sections. A slot holds a key (8 bytes), a probability (4) and, below the top order,
//! a back-off (4). The pilots lead to the slots. The last word of each slot's n-gram is kept apart,
//! where scoring never reads it.

use std::hint::select_unpredictable;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::perfect_hash::{Pilot, Placer, Shape};
use super::{Mapped, Output};
use crate::lm::ngram::{Key, Record, Weights};

/// Keys are looked up in runs this long: long enough to overlap their cache misses, and short
/// enough that nothing prefetched is evicted before its turn.
const RUN: usize = 128;

/// What a table keeps besides keys and probabilities.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::lm) struct Columns {
    pub backoff: bool,
    /// The width of a last word; 0 in a shard, which never spells its n-grams.
    pub word_bytes: usize,
}

impl Columns {
    fn slot_bytes(self) -> usize {
        if self.backoff { 16 } else { 12 }
    }
}

/// What went into a table. The tallies of an order's shards add up to that of the whole.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lm) struct Tally {
    pub listed: u64,
    pub digest: u64,
    /// Records dropped because an earlier one had their key.
    pub repeats: u64,
}

impl Tally {
    /// Sorts `records` and keeps the likeliest of each key, whatever order they came in.
    pub fn settle(&mut self, records: &mut Vec<Record>) {
        records.sort_unstable_by_key(Record::key);
        let before = records.len();
        let rank = |record: &Record| (record.weights.probability, record.weights.backoff);
        records.dedup_by(|next, kept| {
            let repeated = next.key() == kept.key();
            if repeated && rank(next) > rank(kept) {
                *kept = *next;
            }
            repeated
        });
        self.repeats += (before - records.len()) as u64;
        for record in records.iter().filter(|record| record.weights.is_listed()) {
            let hash = xxh3_64_with_seed(&record.weights.to_bits().to_le_bytes(), record.key().0);
            self.digest = self.digest.wrapping_add(hash);
            self.listed += 1;
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::lm) struct Table {
    shape: Shape,
    columns: Columns,
    slots_at: usize,
    pilots_at: usize,
    words_at: usize,
}

impl Table {
    /// Requires `records` as [`Tally::settle`] leaves them.
    pub fn write(
        output: &mut Output<impl Write>,
        records: &[Record],
        columns: Columns,
    ) -> io::Result<Self> {
        let shape = Shape::fitting(records);
        let mut placer = Placer::new(shape);
        let (mut slots, mut pilots) = (Vec::new(), Vec::new());
        let mut words = Vec::with_capacity(shape.slots() * columns.word_bytes);
        let slots_at = output.start_section();
        for page in shape.paginate(records) {
            placer
                .place(page)
                .ok_or_else(|| io::Error::other("too many n-grams hash alike"))?;
            slots.clear();
            for slot in &placer.slots {
                let record = slot.unwrap_or(Record::new(Key(0), 0, Weights::ABSENT));
                slots.extend(record.key().0.to_le_bytes());
                slots.extend(record.weights.probability.to_le_bytes());
                if columns.backoff {
                    slots.extend(record.weights.backoff.to_le_bytes());
                }
                words.extend(&record.last.to_le_bytes()[..columns.word_bytes]);
            }
            output.write(&slots)?;
            pilots.extend(placer.pilots.iter().flat_map(|pilot| pilot.to_le_bytes()));
        }
        let pilots_at = output.start_section();
        output.write(&pilots)?;
        let words_at = output.start_section();
        output.write(&words)?;
        Ok(Self {
            shape,
            columns,
            slots_at,
            pilots_at,
            words_at,
        })
    }

    /// Whether every section lies within a body of this length.
    pub(super) fn fits(&self, body: usize) -> bool {
        let Shape {
            pages,
            buckets_per_page,
            slots_per_page,
        } = self.shape;
        let fits = |at: usize, per_page: usize, width: usize| {
            let length = pages.saturating_mul(per_page).saturating_mul(width);
            pages > 0 && per_page > 0 && at.saturating_add(length) <= body
        };
        self.columns.word_bytes <= 4
            && fits(self.slots_at, slots_per_page, self.columns.slot_bytes())
            && fits(self.pilots_at, buckets_per_page, size_of::<Pilot>())
            && fits(self.words_at, slots_per_page, self.columns.word_bytes)
    }

    /// Calls `visit` with the index of each key in turn, whether the table has it, and its weights.
    /// An n-gram that is only the start of longer ones is present but not listed.
    #[inline]
    pub fn find_all(&self, file: &Mapped, keys: &[Key], visit: impl FnMut(usize, bool, Weights)) {
        if self.columns.backoff {
            self.find_in_slots::<16>(file, keys, visit);
        } else {
            self.find_in_slots::<12>(file, keys, visit);
        }
    }

    #[inline]
    fn find_in_slots<const WIDTH: usize>(
        self,
        file: &Mapped,
        keys: &[Key],
        mut visit: impl FnMut(usize, bool, Weights),
    ) {
        let mut offsets = [0; RUN];
        for (run, keys) in keys.chunks(RUN).enumerate() {
            for (at, &key) in offsets.iter_mut().zip(keys) {
                *at = self.pilot_at(key);
                file.prefetch(*at);
            }
            for (at, &key) in offsets.iter_mut().zip(keys) {
                let slot = self.shape.slot(key, Pilot::from_le_bytes(file.read(*at)));
                *at = self.slots_at + slot * WIDTH;
                file.prefetch(*at);
                if !WIDTH.is_power_of_two() {
                    file.prefetch(*at + WIDTH - 1);
                }
            }
            for (index, (&at, &key)) in offsets.iter().zip(keys).enumerate() {
                let mut slot = [0; 16];
                slot[..WIDTH].copy_from_slice(&file.read::<WIDTH>(at));
                let slot = u128::from_le_bytes(slot);
                let present = slot as u64 == key.0;
                let bits =
                    select_unpredictable(present, (slot >> 64) as u64, Weights::ABSENT.to_bits());
                visit(run * RUN + index, present, Weights::from_bits(bits));
            }
        }
    }

    /// The one record that can have `key`. Slow, as nothing is prefetched.
    pub fn candidate(&self, file: &Mapped, key: Key) -> Record {
        let pilot = Pilot::from_le_bytes(file.read(self.pilot_at(key)));
        self.record(file, self.shape.slot(key, pilot))
    }

    /// The listed n-grams, in no useful order.
    pub fn records(&self, file: &Mapped) -> impl Iterator<Item = Record> {
        let all = (0..self.shape.slots()).map(|slot| self.record(file, slot));
        all.filter(|record| record.weights.is_listed())
    }

    fn record(&self, file: &Mapped, slot: usize) -> Record {
        let Columns {
            backoff,
            word_bytes,
        } = self.columns;
        let at = self.slots_at + slot * self.columns.slot_bytes();
        let weights = if backoff {
            file.u64(at + 8)
        } else {
            file.u32(at + 8).into()
        };
        let word_at = self.words_at + slot * word_bytes;
        let word = file.slice(word_at..word_at + word_bytes);
        let last = word
            .iter()
            .rfold(0, |high, &byte| high << 8 | u32::from(byte));
        Record::new(Key(file.u64(at)), last, Weights::from_bits(weights))
    }

    #[inline]
    fn pilot_at(&self, key: Key) -> usize {
        self.pilots_at + self.shape.bucket(key) * size_of::<Pilot>()
    }
}
