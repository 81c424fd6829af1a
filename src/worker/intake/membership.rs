//! The consumer's context, [`Membership`]: what happens inside `poll` when partitions come and go.

use std::mem;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use rdkafka::TopicPartitionList;
use rdkafka::client::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext, Rebalance};
use rdkafka::error::KafkaError;

use crate::telemetry::Pulse;
use crate::worker::delivery::Event;
use crate::worker::error::Result;
use crate::worker::kafka::Diagnostics;
use crate::worker::lifecycle::Shared;

/// The consumer that is a member of the group.
pub type Member = BaseConsumer<Membership>;

pub enum Change {
    Assigned(Vec<i32>),
    Revoked(Vec<i32>),
}

pub struct Membership {
    pub(super) diagnostics: Diagnostics,
    pub(super) pulse: Pulse,
    shared: Arc<Shared>,
    events: Sender<Event>,
    /// For intake, which reads them when `poll` returns.
    changes: Mutex<Vec<Change>>,
    /// The revocations that have taken effect, less those that delivery has heeded.
    unheeded: AtomicIsize,
    /// Whether a session has timed out, so that the consumer joined again under a new member id.
    has_rejoined: AtomicBool,
}

impl Membership {
    pub fn connect(shared: &Arc<Shared>, events: Sender<Event>) -> Result<Member> {
        let connection = &shared.settings.connection;
        let membership = Self {
            diagnostics: connection.diagnostics(),
            pulse: shared.pulse("intake"),
            shared: shared.clone(),
            events,
            changes: Mutex::default(),
            unheeded: AtomicIsize::new(0),
            has_rejoined: AtomicBool::new(false),
        };
        membership.pulse.rest();
        connection.create(&shared.settings.consumer_config(), membership)
    }

    /// Whether delivery may hold work of partitions that are gone. It must not commit meanwhile:
    /// once the consumer has rejoined, the broker would take such a commit for a valid one.
    pub fn has_moved_on(member: &Member) -> bool {
        member.assignment_lost() || member.context().unheeded.load(SeqCst) > 0
    }

    /// Delivery has forgotten the partitions of one [`Event::Revoked`].
    pub fn heed_revocation(&self) {
        self.unheeded.fetch_sub(1, SeqCst);
    }

    /// A commit that waited out an outage carries the old member id. The broker takes that for
    /// another process with the same instance id, and fences this one.
    pub(super) fn may_have_fenced_itself(&self) -> bool {
        self.has_rejoined.load(SeqCst)
    }

    pub(super) fn take_changes(&self) -> Vec<Change> {
        mem::take(&mut self.changes.lock().unwrap())
    }

    fn revoke(&self, member: &Member, list: &TopicPartitionList) -> Change {
        let (partitions, lost) = (numbers(list), member.assignment_lost());
        self.has_rejoined.fetch_or(lost, SeqCst);
        tracing::info!(
            ?partitions,
            "partitions {}",
            if lost { "lost" } else { "revoked" }
        );
        self.shared
            .metrics
            .rebalance(if lost { "lost" } else { "revoked" });

        // Delivery may be waiting out a broker, and a rebalance cannot wait as long. While this
        // callback runs with the session over, librdkafka sends heartbeats without a member id,
        // and the broker answers those of a static member by fencing it.
        let patience = if lost {
            Duration::ZERO
        } else {
            self.shared.settings.drain_timeout / 2
        };
        let deadline = Instant::now() + patience;
        let (done, finished) = crossbeam_channel::bounded(0);
        let _ = self.events.send(Event::Revoked {
            partitions: partitions.clone(),
            deadline,
            done,
        });
        self.pulse.rest();
        let _ = finished.recv_deadline(deadline);
        self.unheeded.fetch_add(1, SeqCst);
        self.pulse.beat();

        // A pause would outlive the rebalance, and hold the partition if it came back.
        if let Err(error) = member.resume(list) {
            tracing::warn!(%error, "could not resume revoked partitions");
        }
        Change::Revoked(partitions)
    }
}

impl ConsumerContext for Membership {
    fn pre_rebalance(&self, member: &Member, rebalance: &Rebalance<'_>) {
        let change = match rebalance {
            Rebalance::Assign(list) => {
                let partitions = numbers(list);
                tracing::info!(?partitions, "partitions assigned");
                self.shared.metrics.rebalance("assigned");
                Change::Assigned(partitions)
            }
            Rebalance::Revoke(list) => self.revoke(member, list),
            Rebalance::Error(error) => return tracing::warn!(%error, "a rebalance failed"),
        };
        self.changes.lock().unwrap().push(change);
    }
}

impl ClientContext for Membership {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.diagnostics.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.diagnostics.error(error, reason);
    }
}

fn numbers(list: &TopicPartitionList) -> Vec<i32> {
    list.elements()
        .iter()
        .map(|element| element.partition())
        .collect()
}
