//! [`Queries`]: the words to be scored, as a forest in which each word's context is its ancestors.

use super::{Form, WordId};

/// A query's index in its [`Queries`], and in their scores.
pub type QueryId = u32;

/// A batch of queries. Each asks for log10 p(word | the words on the path from its root).
///
/// A root that is [`Vocabulary::begin`](super::Vocabulary::begin) starts a sentence and scores 0;
/// any other root has no context. Paths may be longer than the model's order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Queries {
    nodes: Vec<Query>,
    /// The queries whose score belongs to the next one.
    first_halves: Vec<QueryId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Query {
    /// The parent's id plus one, or 0 for a root: an index into states that start with an empty one.
    pub context: u32,
    pub word: WordId,
}

impl Queries {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a query for `word` after `parent`.
    ///
    /// # Panics
    /// If `parent` is not in this batch.
    #[inline]
    pub fn push(&mut self, parent: Option<QueryId>, word: WordId) -> QueryId {
        let id = self.nodes.len() as QueryId;
        let context = parent.map_or(0, |parent| parent + 1);
        assert!(context <= id, "a parent must be pushed before its children");
        self.nodes.push(Query { context, word });
        id
    }

    /// Like [`push`](Self::push). Of a word in halves it returns the second, which scores for both.
    #[inline]
    pub fn push_form(&mut self, mut parent: Option<QueryId>, word: Form) -> QueryId {
        if let Some(half) = word.first_half() {
            let query = self.push(parent, half);
            self.first_halves.push(query);
            parent = Some(query);
        }
        self.push(parent, word.last)
    }

    /// The number of queries.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there is no query.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Removes all queries and keeps their memory.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.first_halves.clear();
    }

    pub(super) fn nodes(&self) -> &[Query] {
        &self.nodes
    }

    /// The last step of scoring.
    pub(super) fn join_halves(&self, scores: &mut [f32]) {
        for &half in &self.first_halves {
            scores[half as usize + 1] += std::mem::take(&mut scores[half as usize]);
        }
    }
}
