//! The CPU pool: [`Decoders`] turn each [`Batch`] of records into answers.
//!
//! With a sharded model a batch leaves the pool for one round of shard calls and comes back, while
//! the threads work on other batches. No decoding thread ever waits for the network.

mod job;
mod queue;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use crossbeam_channel::Sender;
use tokio::runtime::Handle;

use self::job::{Job, Tools};
use self::queue::Queue;
use super::delivery::Event;
use super::error::{Error, Result};
use super::lifecycle::Shared;
use super::record::Record;
use super::window::Load;
use crate::combine::Engine;
use crate::shard::{Client, Round};

/// Batches that may be at the shards at once, for each thread. A prepared bundle is many times the
/// size of its record, so this rather than the window bounds memory while a shard is down.
const ROUNDS_PER_THREAD: usize = 4;

/// The engine, and the shards of its model if that is remote.
pub struct Combiner {
    pub engine: Engine,
    pub shards: Option<Client>,
}

/// Records in the order they were polled, from any partitions.
#[derive(Default)]
pub struct Batch {
    pub number: u64,
    pub records: Vec<Record>,
    /// Partitions and offsets to move on to after the records, with nothing to answer on the way.
    pub gaps: Vec<(i32, i64)>,
    pub load: Load,
}

impl Batch {
    pub fn push(&mut self, record: Record) {
        self.load += Load::of_record(record.bytes());
        self.records.push(record);
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty() && self.gaps.is_empty()
    }
}

/// The handle of the pool. Dropping it ends the threads.
pub struct Decoders(Arc<Pool>);

struct Pool {
    shared: Arc<Shared>,
    combiner: Arc<Combiner>,
    queue: Queue<Job>,
    events: Sender<Event>,
    runtime: Handle,
}

impl Decoders {
    pub fn start(
        shared: Arc<Shared>,
        combiner: Arc<Combiner>,
        events: Sender<Event>,
        runtime: Handle,
    ) -> Result<Self> {
        let threads = shared.settings.threads;
        let queue = Queue::new(threads * (1 + ROUNDS_PER_THREAD));
        let decoders = Self(Arc::new(Pool {
            shared,
            combiner,
            queue,
            events,
            runtime,
        }));
        for _ in 0..threads {
            let pool = decoders.0.clone();
            thread::Builder::new()
                .name("decode".into())
                .spawn(move || pool.work())?;
        }
        Ok(decoders)
    }

    /// Never blocks: the window bounds what can be waiting here.
    pub fn submit(&self, batch: Batch) {
        self.0.queue.push_new(Job::new(batch));
    }
}

impl Drop for Decoders {
    fn drop(&mut self) {
        self.0.queue.close();
    }
}

impl Pool {
    fn work(self: Arc<Self>) {
        // Panics in the engine are contained by the job. Any other would lose a batch, and the
        // worker would wait for it for ever.
        if catch_unwind(AssertUnwindSafe(|| self.decode())).is_err() {
            let _ = self.events.send(Event::Failed(Error::Thread("decoding")));
        }
    }

    fn decode(self: &Arc<Self>) {
        let pulse = self.shared.pulse("decoding");
        let tools = Tools {
            engine: &self.combiner.engine,
            metrics: &self.shared.metrics,
            topic: &self.shared.settings.topics.input,
            pulse: &pulse,
        };
        pulse.rest();
        while let Some(mut job) = self.queue.pop() {
            job.advance(&tools);
            pulse.rest();
            match job.into_answers() {
                Ok((batch, entries)) => {
                    self.queue.finish_one();
                    let _ = self.events.send(Event::Answered { batch, entries });
                }
                Err(job) => {
                    let shards = self
                        .combiner
                        .shards
                        .as_ref()
                        .expect("only a remote model needs scores");
                    let round = Round::new(shards, &job.queries());
                    self.runtime.spawn(self.clone().fetch_scores(*job, round));
                }
            }
        }
    }

    async fn fetch_scores(self: Arc<Self>, mut job: Job, round: Round) {
        let started = Instant::now();
        match round.fetch().await {
            Ok(round) => {
                job.resume_with(round, started.elapsed());
                self.queue.push_resumed(job);
            }
            Err(error) => drop(self.events.send(Event::Failed(error.into()))),
        }
    }
}
