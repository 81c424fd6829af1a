//! [`BlockingClient`]: shards for threads that decode and are not asynchronous.

use std::collections::VecDeque;
use std::panic::resume_unwind;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;

use super::client::Round;
use super::{Client, ClientSettings, Error};
use crate::bundle::Rejection;
use crate::combine::{Engine, Outcome, Pending, Step};
use crate::lm::{LateVocabulary, Queries};
use crate::telemetry::Telemetry;

/// A round is sent once it has this many queries: enough to make the cost of its calls small.
const QUERIES_PER_ROUND: usize = 16_000;

/// Rounds in flight for each calling thread, which meanwhile prepares and finishes other bundles.
const ROUNDS_IN_FLIGHT: usize = 4;

/// A [`Client`] with a thread of its own for the network. Many threads can share one.
pub struct BlockingClient {
    client: Client,
    runtime: Runtime,
}

/// Bundles that wait for scores, each with its place in the results.
type Waiting = Vec<(usize, Box<Pending>)>;

impl BlockingClient {
    /// Like [`Client::connect`].
    pub fn connect(settings: ClientSettings) -> Result<Self, Error> {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("shard-client")
            .enable_all()
            .build()
            .map_err(Error::io("start the shard client"))?;
        let client = runtime.block_on(Client::connect(settings, &Telemetry::new()))?;
        Ok(Self { client, runtime })
    }

    /// The model's words.
    pub fn vocabulary(&self) -> LateVocabulary {
        self.client.vocabulary()
    }

    /// Like [`Client::score`].
    pub fn score(&self, batches: &[&Queries]) -> Result<Option<Vec<Vec<f32>>>, Error> {
        self.runtime.block_on(self.client.score(batches))
    }

    /// Takes every step to its end on this thread, and returns the results in order.
    ///
    /// `steps` should be lazy, so that bundles are prepared while earlier ones are being fetched.
    pub fn run_steps(
        &self,
        engine: &Engine,
        steps: impl IntoIterator<Item = Step>,
    ) -> Result<Vec<Result<Outcome, Rejection>>, Error> {
        let mut fresh = steps.into_iter().enumerate().fuse();
        let mut advanced = Vec::new();
        let mut in_flight = VecDeque::<(Waiting, JoinHandle<Result<Round, Error>>)>::new();
        let mut results = Vec::new();
        loop {
            let (mut waiting, mut queries) = (Waiting::new(), 0);
            while queries < QUERIES_PER_ROUND
                && let Some((place, step)) = advanced.pop().or_else(|| fresh.next())
            {
                results.resize_with(results.len().max(place + 1), || None);
                match step {
                    Step::Done(result) => results[place] = Some(*result),
                    Step::Needs(pending) => {
                        queries += pending.queries().len();
                        waiting.push((place, pending));
                    }
                }
            }
            if !waiting.is_empty() {
                let round = Round::new(&self.client, &batches(&waiting));
                in_flight.push_back((waiting, self.runtime.spawn(round.fetch())));
            }
            // Preparing comes first, which leaves bundles to finish during the very last calls.
            if queries >= QUERIES_PER_ROUND && in_flight.len() < ROUNDS_IN_FLIGHT {
                continue;
            }
            let Some((waiting, fetch)) = in_flight.pop_front() else {
                return Ok(results.into_iter().flatten().collect());
            };
            let round = self
                .runtime
                .block_on(fetch)
                .unwrap_or_else(|e| resume_unwind(e.into_panic()))?;
            let scores = round.scores(&batches(&waiting));
            for (index, (place, pending)) in waiting.into_iter().enumerate() {
                let scores = scores.as_ref().map(|scores| &scores[index][..]);
                advanced.push((place, engine.finish(pending, scores)));
            }
        }
    }
}

fn batches(waiting: &Waiting) -> Vec<&Queries> {
    waiting
        .iter()
        .map(|(_, pending)| pending.queries())
        .collect()
}
