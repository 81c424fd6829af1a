//! [`Plan`]: scoring in two halves, for n-grams that are held elsewhere.

use hashbrown::HashTable;

use super::{Key, Queries, Vocabulary, Weights};

/// Lists every n-gram that some batches of queries can need, each once, so that a single round of
/// look-ups answers them all. Its scores have the same bits as [`Model::score`](super::Model::score).
#[derive(Debug, Default)]
pub struct Plan {
    keys: Vec<Key>,
    orders: Vec<u8>,
    /// For each query in turn, the indices in `keys` of its bigram, its trigram and so on.
    ngrams: Vec<u32>,
    /// Where each query's run in `ngrams` starts, and where the last one ends.
    starts: Vec<usize>,
    seen: HashTable<u32>,
}

impl Plan {
    /// Replaces the plan with one for `batches`, and keeps its memory.
    pub fn list(&mut self, vocabulary: &Vocabulary, batches: &[&Queries]) {
        self.keys.clear();
        self.orders.clear();
        self.ngrams.clear();
        self.starts.clear();
        self.seen.clear();
        self.starts.push(0);
        let most = vocabulary.order() - 1;
        for queries in batches {
            let (nodes, first) = (queries.nodes(), self.starts.len() - 1);
            for query in nodes {
                if let Some(parent) = (query.context as usize).checked_sub(1)
                    && most > 0
                {
                    self.add(2, Key::unigram(nodes[parent].word).extend(query.word));
                    for (at, order) in self.run(first + parent).take(most - 1).zip(3..) {
                        self.add(
                            order,
                            self.keys[self.ngrams[at] as usize].extend(query.word),
                        );
                    }
                }
                self.starts.push(self.ngrams.len());
            }
        }
    }

    /// The n-grams to look up.
    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// The order of each of the [`keys`](Self::keys).
    pub fn orders(&self) -> &[u8] {
        &self.orders
    }

    /// The scores of each batch. Requires the arguments that were listed, and the weights of each key.
    pub fn scores(
        &self,
        vocabulary: &Vocabulary,
        batches: &[&Queries],
        weights: &[Weights],
    ) -> Vec<Vec<f32>> {
        let weights_at = |at: usize| weights[self.ngrams[at] as usize];
        let mut first = 0;
        let score_batch = |queries: &&Queries| {
            let nodes = queries.nodes();
            let scores = nodes.iter().zip(first..).map(|(query, index)| {
                let mut score = vocabulary.unigram(query.word);
                if let Some(parent) = (query.context as usize).checked_sub(1) {
                    let mut backoff = vocabulary.weights(nodes[parent].word).backoff;
                    // One past the parent's run is in bounds, and read only when it is not used.
                    for (at, context_at) in self.run(index).zip(self.starts[first + parent]..) {
                        score = weights_at(at).or_back_off(score, backoff);
                        backoff = weights_at(context_at).backoff;
                    }
                }
                score
            });
            let mut scores: Vec<_> = scores.collect();
            queries.join_halves(&mut scores);
            first += nodes.len();
            scores
        };
        batches.iter().map(score_batch).collect()
    }

    #[inline]
    fn run(&self, query: usize) -> std::ops::Range<usize> {
        self.starts[query]..self.starts[query + 1]
    }

    #[inline]
    fn add(&mut self, order: u8, key: Key) {
        let key_of = |&index: &u32| self.keys[index as usize];
        let entry = self
            .seen
            .entry(key.0, |index| key_of(index) == key, |index| key_of(index).0);
        let index = *entry.or_insert(self.keys.len() as u32).get();
        if index as usize == self.keys.len() {
            self.keys.push(key);
            self.orders.push(order);
        }
        self.ngrams.push(index);
    }
}
