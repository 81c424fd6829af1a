//! [`Counts`]: every n-gram of a text, linked to the two that are one word shorter.

use foldhash::HashMap;

use crate::lm::ngram::{BEGIN, END};
use crate::lm::{Error, WordId};

/// A distinct n-gram. A unigram's index in its order is its word.
#[derive(Clone, Copy, Default)]
pub(super) struct Counted {
    /// The index, one order down, of this n-gram without its last word.
    pub context: u32,
    /// The index, one order down, of this n-gram without its first word.
    pub suffix: u32,
    pub last: WordId,
    pub occurrences: u32,
    /// How many different words were seen just before it.
    predecessors: u32,
}

impl Counted {
    /// What Kneser-Ney counts. Only n-grams of the top order or that start a sentence have no
    /// predecessors, and those are just the ones that go by their occurrences.
    pub fn adjusted(&self) -> u32 {
        if self.predecessors > 0 {
            self.predecessors
        } else {
            self.occurrences
        }
    }
}

pub(super) struct Counts {
    orders: Vec<Vec<Counted>>,
    /// From order 2: the index of each n-gram, by its context and last word.
    indices: Vec<HashMap<(u32, WordId), u32>>,
    /// The indices of the n-grams that end at the previous word, from order 1.
    history: Vec<u32>,
}

impl Counts {
    pub fn new(order: usize) -> Self {
        let mut orders = vec![Vec::new(); order];
        orders[0].extend((0..=END).map(|last| Counted {
            last,
            ..Counted::default()
        }));
        Self {
            orders,
            indices: vec![HashMap::default(); order - 1],
            history: Vec::new(),
        }
    }

    pub fn start_sentence(&mut self) {
        self.history.clear();
        self.history.push(BEGIN);
    }

    /// Requires that new words come in the order of their numbers.
    pub fn add(&mut self, last: WordId) {
        if last as usize == self.orders[0].len() {
            self.orders[0].push(Counted {
                last,
                ..Counted::default()
            });
        }
        self.count(0, last);
        let mut suffix = last;
        for lower in 0..self.history.len().min(self.indices.len()) {
            let context = std::mem::replace(&mut self.history[lower], suffix);
            let next = self.orders[lower + 1].len() as u32;
            let index = *self.indices[lower].entry((context, last)).or_insert(next);
            if index == next {
                self.orders[lower][suffix as usize].predecessors += 1;
                self.orders[lower + 1].push(Counted {
                    context,
                    suffix,
                    last,
                    ..Counted::default()
                });
            }
            self.count(lower + 1, index);
            suffix = index;
        }
        if self.history.len() < self.indices.len() {
            self.history.push(suffix);
        }
    }

    /// The n-grams of each order from 1.
    pub fn into_orders(self) -> Result<Vec<Vec<Counted>>, Error> {
        if self
            .orders
            .iter()
            .any(|order| u32::try_from(order.len()).is_err())
        {
            return Err(Error::Invalid(
                "the text has over 4 billion n-grams of one order".into(),
            ));
        }
        Ok(self.orders)
    }

    fn count(&mut self, level: usize, index: u32) {
        let occurrences = &mut self.orders[level][index as usize].occurrences;
        *occurrences = occurrences.saturating_add(1);
    }
}
