//! The delivery thread: it writes answers in order and commits offsets behind them.
//!
//! Other threads reach it through [`Event`]s. It keeps an [`Outbox`], which is a producer joined to
//! a [`Ledger`](ledger::Ledger), and drives it by one of two [`Guarantee`]s. It may block on the
//! broker; intake goes on polling meanwhile, so the worker stays in its group.

mod at_least_once;
mod breaker;
mod exactly_once;
mod ledger;
mod outbox;
mod writer;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use rdkafka::consumer::Consumer;

use self::at_least_once::AtLeastOnce;
use self::breaker::Breaker;
use self::exactly_once::ExactlyOnce;
pub use self::ledger::Entry;
use self::outbox::Outbox;
use super::answer::Answer;
use super::error::{Error, Result};
use super::intake::Member;
use super::kafka::{Cluster, partition_list};
use super::lifecycle::{Phase, Shared};
use super::settings::Delivery;
use crate::telemetry::Pulse;

/// How long a worker that must stop for an error still tries to commit what it has written.
const LAST_COMMIT: Duration = Duration::from_secs(2);

pub enum Event {
    /// A batch has been decoded.
    Answered {
        batch: u64,
        entries: Vec<Entry<Answer>>,
    },
    Assigned {
        partitions: Vec<i32>,
        first_batch: u64,
    },
    /// The group waits until `done` is dropped. After the deadline, another worker may own them.
    Revoked {
        partitions: Vec<i32>,
        deadline: Instant,
        done: Sender<()>,
    },
    /// Intake has stopped, after this many batches.
    Drain { batches: u64, deadline: Instant },
    /// A batch will never be answered.
    Failed(Error),
}

/// One way to tie offsets to written answers.
trait Guarantee: Send {
    /// Sends what may be sent, and commits when that is due.
    fn advance(&mut self, outbox: &mut Outbox) -> Result<()>;

    /// Sends no more, and commits what was sent. Says whether all of it was committed in time.
    fn settle(&mut self, outbox: &mut Outbox, deadline: Instant) -> Result<bool>;

    /// Takes back what was sent and not committed, if that can be done.
    fn abandon(&mut self, _outbox: &mut Outbox) -> Result<()> {
        Ok(())
    }

    /// The group has been through a rebalance, in which these partitions came or went.
    fn rebalanced(&mut self, _moved: &[i32]) {}
}

/// The state of the delivery thread.
pub struct Courier {
    shared: Arc<Shared>,
    events: Receiver<Event>,
    member: Arc<Member>,
    outbox: Outbox,
    guarantee: Box<dyn Guarantee>,
    breaker: Breaker,
    pulse: Arc<Pulse>,
    drain: Option<(u64, Instant)>,
}

impl Courier {
    /// Connects the producer. With transactions, this also ends any that the instance left open.
    pub fn connect(
        shared: Arc<Shared>,
        events: Receiver<Event>,
        member: Arc<Member>,
        cluster: Arc<Cluster>,
    ) -> Result<Self> {
        let settings = &shared.settings;
        let outbox = Outbox::connect(shared.clone(), &cluster)?;
        let pulse = Arc::new(shared.pulse("delivery"));
        let guarantee: Box<dyn Guarantee> = match settings.delivery {
            Delivery::AtLeastOnce => Box::new(AtLeastOnce::new(shared.clone(), member.clone())?),
            Delivery::ExactlyOnce => Box::new(ExactlyOnce::start(
                shared.clone(),
                member.clone(),
                cluster,
                pulse.clone(),
                &outbox,
            )?),
        };
        let breaker = Breaker::new(settings.dead_letter_limit);
        Ok(Self {
            shared,
            events,
            member,
            outbox,
            guarantee,
            breaker,
            pulse,
            drain: None,
        })
    }

    /// Runs until the drain is complete.
    pub fn run(mut self) -> Result<()> {
        let outcome = self.deliver();
        if !matches!(outcome, Ok(()) | Err(Error::DrainTimeout(_))) {
            // The first error is the one to report; failing here only means more work is redone.
            let _ = self
                .guarantee
                .settle(&mut self.outbox, Instant::now() + LAST_COMMIT);
        }
        outcome
    }

    fn deliver(&mut self) -> Result<()> {
        while self.shared.phase() != Phase::Closing {
            self.pulse.beat();
            self.guarantee.advance(&mut self.outbox)?;
            if self.has_drained()? {
                return Ok(());
            }
            self.wait();
            // Counted first, so that a steady stream of batches cannot put off sending.
            for _ in 0..self.events.len() {
                let event = self.events.try_recv().expect("no other thread receives");
                self.handle(event)?;
            }
        }
        self.guarantee.abandon(&mut self.outbox)
    }

    fn wait(&self) {
        let tick = Duration::from_millis(if self.outbox.ledger.is_empty() {
            100
        } else {
            5
        });
        let mut either = crossbeam_channel::Select::new();
        either.recv(&self.events);
        either.recv(self.outbox.doorbell());
        let _ = either.ready_timeout(tick);
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Answered { batch, entries } => {
                for answer in entries.iter().filter_map(|entry| entry.item.as_ref()) {
                    self.breaker.count(answer.is_dead_letter())?;
                }
                self.outbox.ledger.accept(batch, entries);
            }
            Event::Assigned {
                partitions,
                first_batch,
            } => {
                partitions
                    .iter()
                    .for_each(|&partition| self.outbox.ledger.assign(partition, first_batch));
                self.guarantee.rebalanced(&partitions);
            }
            Event::Revoked {
                partitions,
                deadline,
                done,
            } => {
                self.hand_over(&partitions, deadline)?;
                drop(done);
            }
            Event::Drain { batches, deadline } => self.drain = Some((batches, deadline)),
            Event::Failed(error) => return Err(error),
        }
        Ok(())
    }

    /// Commits what was written and forgets the rest, which the next owner will do. Waiting for
    /// that too would hold up the whole group whenever a shard is down.
    fn hand_over(&mut self, partitions: &[i32], deadline: Instant) -> Result<()> {
        self.guarantee.rebalanced(&[]);
        self.pulse.rest();
        let settled = if Instant::now() >= deadline {
            Ok(false)
        } else {
            self.guarantee.settle(&mut self.outbox, deadline)
        };
        // Before any error is passed on: these offsets must not reach a later commit.
        partitions
            .iter()
            .for_each(|&partition| self.outbox.ledger.revoke(partition));
        self.guarantee.rebalanced(partitions);
        self.member.context().heed_revocation();
        self.guarantee.abandon(&mut self.outbox)?;
        settled.map(drop)
    }

    /// Gives decoding half of the drain time, and keeps the rest for committing.
    fn has_drained(&mut self) -> Result<bool> {
        let Some((batches, deadline)) = self.drain else {
            return Ok(false);
        };
        let timeout = self.shared.settings.drain_timeout;
        let out_of_time = deadline.saturating_duration_since(Instant::now()) < timeout / 2;
        let ledger = &mut self.outbox.ledger;
        if !out_of_time && (!ledger.has_accepted(batches) || ledger.next_waiting().is_some()) {
            return Ok(false);
        }
        self.pulse.rest();
        if self.guarantee.settle(&mut self.outbox, deadline)? {
            let complete =
                self.outbox.ledger.has_accepted(batches) && self.outbox.ledger.is_empty();
            if !complete && out_of_time {
                tracing::warn!(
                    "some records were not answered in time, and are left to the next worker"
                );
            }
            return Ok(complete || out_of_time);
        }
        if Instant::now() < deadline {
            Ok(false)
        } else {
            Err(Error::DrainTimeout(timeout))
        }
    }
}

fn offset_list(topic: &str, checkpoints: &[ledger::Checkpoint]) -> rdkafka::TopicPartitionList {
    let offsets = checkpoints
        .iter()
        .map(|it| (it.partition, rdkafka::Offset::Offset(it.next_offset)));
    partition_list(topic, offsets)
}
