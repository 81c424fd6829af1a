//! A perfect hash by displacement: every key has a slot of its own, so a look-up never probes twice.
//!
//! Keys fall into small buckets, and each bucket has a *pilot*: the first number that, hashed with
//! its keys, sends them all to free slots. The [`Shape`] also cuts the table into equal pages, each
//! of which a [`Placer`] fills within the processor's cache.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::lm::ngram::{Key, Record};

pub(super) type Pilot = u16;

const KEYS_PER_PAGE: usize = 1 << 15;
const KEYS_PER_BUCKET: usize = 3;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Shape {
    pub pages: usize,
    pub buckets_per_page: usize,
    pub slots_per_page: usize,
}

impl Shape {
    /// Requires `records` sorted by key.
    pub fn fitting(records: &[Record]) -> Self {
        let pages = records.len() / KEYS_PER_PAGE + 1;
        let shape = Self {
            pages,
            buckets_per_page: 0,
            slots_per_page: 0,
        };
        let fullest = shape.paginate(records).map(<[_]>::len).max().unwrap_or(0);
        // With a few percent of the slots spare, the last buckets still find pilots quickly.
        let slots_per_page = fullest + fullest / 24 + 8;
        Self {
            pages,
            buckets_per_page: fullest / KEYS_PER_BUCKET + 1,
            slots_per_page,
        }
    }

    /// The records of each page in turn. Requires `records` sorted by key.
    pub fn paginate(self, mut records: &[Record]) -> impl Iterator<Item = &[Record]> {
        (0..self.pages).map(move |page| {
            let length = records.partition_point(|record| self.page(record.key()) == page);
            records.split_off(..length).unwrap_or_default()
        })
    }

    pub fn slots(self) -> usize {
        self.pages * self.slots_per_page
    }

    #[inline]
    pub fn bucket(self, key: Key) -> usize {
        scale(key.0, self.pages * self.buckets_per_page)
    }

    #[inline]
    pub fn slot(self, key: Key, pilot: Pilot) -> usize {
        self.page(key) * self.slots_per_page + self.slot_in_page(key, pilot)
    }

    #[inline]
    fn page(self, key: Key) -> usize {
        scale(key.0, self.pages)
    }

    #[inline]
    fn slot_in_page(self, key: Key, pilot: Pilot) -> usize {
        let displaced = key.0 ^ u64::from(pilot).wrapping_mul(0xd6e8_feb8_6659_fd93);
        scale(
            displaced.wrapping_mul(0xa076_1d64_78bd_642f),
            self.slots_per_page,
        )
    }
}

/// Maps all of `u64` onto `0..range`, in order.
#[inline]
fn scale(hash: u64, range: usize) -> usize {
    ((u128::from(hash) * range as u128) >> 64) as usize
}

/// Finds the pilots of one page after another.
pub(super) struct Placer {
    shape: Shape,
    taken: Vec<bool>,
    /// By bucket, for the last page placed.
    pub pilots: Vec<Pilot>,
    /// By slot, for the last page placed.
    pub slots: Vec<Option<Record>>,
}

impl Placer {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            taken: vec![false; shape.slots_per_page],
            pilots: vec![0; shape.buckets_per_page],
            slots: vec![None; shape.slots_per_page],
        }
    }

    /// Requires distinct sorted keys. Fails only for keys that were made to share a bucket.
    pub fn place(&mut self, page: &[Record]) -> Option<()> {
        let shape = self.shape;
        self.taken.fill(false);
        self.pilots.fill(0);
        self.slots.fill(None);
        let mut buckets: Vec<_> = page
            .chunk_by(|a, b| shape.bucket(a.key()) == shape.bucket(b.key()))
            .collect();
        // Large buckets are the hardest to place, so they get the empty page.
        buckets.sort_by_key(|bucket| Reverse(bucket.len()));
        for bucket in buckets {
            let pilot = (0..=Pilot::MAX).find(|&pilot| self.try_pilot(bucket, pilot))?;
            self.pilots[shape.bucket(bucket[0].key()) % shape.buckets_per_page] = pilot;
            for record in bucket {
                self.slots[shape.slot_in_page(record.key(), pilot)] = Some(*record);
            }
        }
        Some(())
    }

    /// Takes the slots that `pilot` gives to `bucket`, if they are free and distinct.
    #[inline]
    fn try_pilot(&mut self, bucket: &[Record], pilot: Pilot) -> bool {
        let shape = self.shape;
        let slots = bucket
            .iter()
            .map(|record| shape.slot_in_page(record.key(), pilot));
        // No early exit: most pilots fail, at a key that the processor cannot predict.
        if slots
            .clone()
            .fold(false, |clash, slot| clash | self.taken[slot])
        {
            return false;
        }
        let repeat = slots
            .clone()
            .position(|slot| std::mem::replace(&mut self.taken[slot], true));
        if let Some(repeat) = repeat {
            slots.take(repeat).for_each(|slot| self.taken[slot] = false);
        }
        repeat.is_none()
    }
}
