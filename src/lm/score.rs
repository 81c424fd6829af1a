//! Scores a batch of queries against local tables, one order at a time.
//!
//! Word by word, each look-up would wait for the one before. Order by order, all the look-ups of a
//! pass are independent, so their cache misses overlap. A pass skips every query whose context the
//! pass before did not find, since a table holds the start of every longer n-gram.

use std::cell::RefCell;

use super::store::{Mapped, Table};
use super::{Key, Queries, Vocabulary};

/// The n-gram most recently found that ends at a query.
#[derive(Clone, Copy, Default)]
struct Context {
    key: Key,
    backoff: f32,
    length: u32,
}

/// A query that takes part in a pass.
#[derive(Clone, Copy, Default)]
struct Probe {
    query: u32,
    context_backoff: f32,
}

#[derive(Default)]
struct Scratch {
    contexts: Vec<Context>,
    probes: Vec<Probe>,
    keys: Vec<Key>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(super) fn score(
    vocabulary: &Vocabulary,
    file: &Mapped,
    tables: &[Table],
    queries: &Queries,
    scores: &mut Vec<f32>,
) {
    let queries = queries.nodes();
    SCRATCH.with_borrow_mut(|scratch| {
        scores.resize(queries.len(), 0.0);
        scratch
            .contexts
            .resize(queries.len() + 1, Context::default());
        scratch.probes.resize(queries.len(), Probe::default());
        scratch.keys.resize(queries.len(), Key::default());
        let (contexts, probes) = (&mut scratch.contexts[..], &mut scratch.probes[..]);
        let (keys, scores) = (&mut scratch.keys[..], &mut scores[..]);

        for ((query, score), context) in queries.iter().zip(&mut *scores).zip(&mut contexts[1..]) {
            let unigram = vocabulary.weights(query.word);
            *score = unigram.probability;
            *context = Context {
                key: Key::unigram(query.word),
                backoff: unigram.backoff,
                length: 1,
            };
        }
        for (table, context_length) in tables.iter().zip(1..) {
            // Every query is written and only some are kept, which needs no branch.
            let mut kept = 0;
            for (query, id) in queries.iter().zip(0..) {
                let context = contexts[query.context as usize];
                keys[kept] = context.key.extend(query.word);
                probes[kept] = Probe {
                    query: id,
                    context_backoff: context.backoff,
                };
                kept += usize::from(context.length == context_length);
            }
            table.find_all(file, &keys[..kept], |index, present, weights| {
                let Probe {
                    query,
                    context_backoff,
                } = probes[index];
                let score = &mut scores[query as usize];
                *score = weights.or_back_off(*score, context_backoff);
                let length = u32::from(present) * (context_length + 1);
                contexts[query as usize + 1] = Context {
                    key: keys[index],
                    backoff: weights.backoff,
                    length,
                };
            });
        }
    });
}
