//! The monitor thread: it asks the cluster how far the group has come.
//!
//! That gives the lag (librdkafka's own figure freezes while partitions are paused), readiness, and
//! the end of an `--until-end` run. [`Assignment`] is what it shares with intake.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use prometheus::{IntGauge, IntGaugeVec};

use super::error::Result;
use super::kafka::{Cluster, Offsets};
use super::lifecycle::{Phase, Shared};
use super::metrics::Metrics;
use crate::telemetry::Condition;

const TICK: Duration = Duration::from_millis(100);
const SURVEY_INTERVAL: Duration = Duration::from_secs(1);
const TIMEOUT: Duration = Duration::from_secs(5);

/// The partitions that this worker owns. Their metrics come and go with them.
pub struct Assignment {
    owned: Mutex<BTreeMap<i32, Owned>>,
    count: IntGauge,
    lag: IntGaugeVec,
}

struct Owned {
    since: Instant,
    /// The end of a partition that holds no record, if the group's offset is not there yet.
    end_if_empty: Option<i64>,
}

impl Assignment {
    pub fn new(metrics: &Metrics) -> Self {
        // A worker that connects again starts with nothing.
        metrics.partitions.set(0);
        metrics.lag.reset();
        Self {
            owned: Mutex::default(),
            count: metrics.partitions.clone(),
            lag: metrics.lag.clone(),
        }
    }

    pub fn add(&self, partitions: &[i32]) {
        let mut owned = self.owned.lock().unwrap();
        owned.extend(partitions.iter().map(|&id| {
            (
                id,
                Owned {
                    since: Instant::now(),
                    end_if_empty: None,
                },
            )
        }));
        self.count.set(owned.len() as i64);
    }

    pub fn remove(&self, partitions: &[i32]) {
        let mut owned = self.owned.lock().unwrap();
        for partition in partitions {
            owned.remove(partition);
            let _never_measured = self.lag.remove_label_values(&[partition.to_string()]);
        }
        self.count.set(owned.len() as i64);
    }

    pub fn end_if_empty(&self, partition: i32) -> Option<i64> {
        self.owned.lock().unwrap().get(&partition)?.end_if_empty
    }

    fn partitions(&self) -> Vec<i32> {
        self.owned.lock().unwrap().keys().copied().collect()
    }

    fn update(&self, survey: &Survey) {
        let mut owned = self.owned.lock().unwrap();
        for (id, partition) in owned
            .iter_mut()
            .filter(|(_, partition)| partition.since <= survey.asked)
        {
            let (Some(&start), Some(&end)) = (survey.starts.get(id), survey.ends.get(id)) else {
                continue;
            };
            let committed = survey.committed.get(id).copied();
            partition.end_if_empty = (start >= end && committed < Some(start)).then_some(start);
            let lag = end - committed.unwrap_or(start).max(start);
            self.lag
                .with_label_values(&[id.to_string()])
                .set(lag.max(0));
        }
    }
}

/// The offsets of some partitions at about one time.
struct Survey {
    asked: Instant,
    starts: Offsets,
    ends: Offsets,
    committed: Offsets,
}

impl Survey {
    /// Leaves out the group's offsets, which can be held up by another worker's transaction.
    fn of_bounds(
        cluster: &Cluster,
        topic: &str,
        partitions: &[i32],
        timeout: Duration,
    ) -> Result<Self> {
        Ok(Self {
            asked: Instant::now(),
            starts: cluster.starts(topic, partitions, timeout)?,
            ends: cluster.ends(topic, partitions, timeout)?,
            committed: Offsets::new(),
        })
    }
}

pub struct Monitor {
    pub shared: Arc<Shared>,
    pub cluster: Arc<Cluster>,
    pub reachable: Condition,
    /// The partitions that `--until-end` still waits for, with their ends.
    pub unfinished: Option<Offsets>,
}

impl Monitor {
    /// Runs until the worker stops, or until the group as a whole has committed every end.
    pub fn run(mut self) {
        let mut next_survey = Instant::now();
        while self.shared.phase() == Phase::Running {
            if Instant::now() >= next_survey {
                if let Err(error) = self.survey() {
                    tracing::debug!(%error, "offsets are not known");
                }
                next_survey = Instant::now() + SURVEY_INTERVAL;
            }
            if self.has_reached_ends() {
                return tracing::info!("the group has reached the end of its input");
            }
            thread::sleep(TICK);
        }
    }

    fn survey(&mut self) -> Result<()> {
        let topic = &self.shared.settings.topics.input;
        let mut partitions = self.shared.assignment.partitions();
        partitions.extend(self.unfinished.iter().flat_map(|ends| ends.keys()));
        // A spare worker asks too, to learn whether it is ready.
        partitions.extend(partitions.is_empty().then_some(0));
        partitions.sort_unstable();
        partitions.dedup();

        let mut survey = Survey::of_bounds(&self.cluster, topic, &partitions, TIMEOUT)
            .inspect_err(|error| self.reachable.unmet(error.to_string()))?;
        self.reachable.met();
        if let Some(unfinished) = &mut self.unfinished {
            unfinished.retain(|partition, end| survey.starts[partition] < *end);
        }
        survey.committed = self.cluster.committed(topic, &partitions, TIMEOUT)?;
        self.shared.assignment.update(&survey);
        Ok(())
    }

    fn has_reached_ends(&mut self) -> bool {
        let Some(unfinished) = &mut self.unfinished else {
            return false;
        };
        let partitions: Vec<i32> = unfinished.keys().copied().collect();
        if !partitions.is_empty()
            && let Ok(committed) =
                self.cluster
                    .committed(&self.shared.settings.topics.input, &partitions, TIMEOUT)
        {
            unfinished.retain(|partition, end| committed.get(partition) < Some(end));
        }
        unfinished.is_empty()
    }
}
