//! A worker from start to exit.
//!
//! [`run`] starts the threads, waits for a reason to stop, and moves them through the [`Phase`]s.
//! It never waits for one past the drain deadline, whatever librdkafka is doing.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::FusedFuture;
use tokio::sync::oneshot;
use tokio::time::{timeout, timeout_at};

use super::decoding::{Combiner, Decoders};
use super::delivery::Courier;
use super::error::{Error, Result};
use super::intake::{Intake, Membership};
use super::kafka::Cluster;
use super::metrics::{Metrics, Summary};
use super::monitor::{Assignment, Monitor};
use super::settings::Settings;
use super::window::Window;
use crate::telemetry::{Condition, Health, Pulse, Telemetry};

/// Leaving the group only spares the others a wait, so it is not worth a long one of our own.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(3);
/// With KIP-848 a killed static member keeps its name until its session ends, which a broker's
/// defaults put at a minute at most. Its successor is turned away until then.
const LONGEST_SESSION: Duration = Duration::from_secs(75);
const REJOIN_PAUSE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Running,
    /// No more records are taken; those in flight are finished and committed.
    Draining {
        deadline: Instant,
    },
    /// Nothing more is committed; the consumer leaves its group.
    Closing,
}

/// What all of a worker's threads have in common.
pub struct Shared {
    pub settings: Settings,
    pub metrics: Arc<Metrics>,
    pub window: Window,
    pub assignment: Assignment,
    health: Health,
    phase: Mutex<Phase>,
}

impl Shared {
    pub fn phase(&self) -> Phase {
        *self.phase.lock().unwrap()
    }

    pub fn pulse(&self, name: &'static str) -> Pulse {
        self.health.pulse(name, self.settings.liveness_timeout)
    }

    fn enter(&self, phase: Phase) {
        *self.phase.lock().unwrap() = phase;
    }
}

/// Runs a worker until `stop` ends, its `until_end` is reached, or it meets an error.
///
/// `working` is met from when the worker has connected until it begins to stop.
pub async fn run(
    settings: Settings,
    combiner: Combiner,
    telemetry: &Telemetry,
    working: Condition,
    stop: impl Future<Output = ()>,
) -> Result<Summary> {
    settings.validate()?;
    let started = Instant::now();
    let (metrics, combiner) = (Arc::new(Metrics::new(telemetry)), Arc::new(combiner));
    let reachable = telemetry.health.condition("kafka");
    let (mut stop, mut joining_since) = (pin!(stop.fuse()), started);
    let reached_end = loop {
        let shared = Arc::new(Shared {
            window: Window::new(settings.max_in_flight, &metrics),
            assignment: Assignment::new(&metrics),
            health: telemetry.health.clone(),
            phase: Mutex::new(Phase::Running),
            metrics: metrics.clone(),
            settings: settings.clone(),
        });
        let connecting = spawn("start", {
            let (shared, combiner) = (shared.clone(), combiner.clone());
            let (reachable, runtime) = (reachable.clone(), tokio::runtime::Handle::current());
            move || connect(shared, combiner, reachable, runtime)
        });
        let outcome = tokio::select! {
            threads = connecting => supervise(&shared, threads?, &working, &mut stop).await,
            () = &mut stop => Ok(false),
        };
        match outcome {
            outcome if stop.is_terminated() => break outcome?,
            Err(Error::InstanceIdInUse) if joining_since.elapsed() < LONGEST_SESSION => {
                tracing::warn!("waiting for the last worker with this --instance-id to time out");
            }
            Err(error @ Error::FencedByItself) => {
                tracing::warn!("{error}; connecting again");
                joining_since = Instant::now();
            }
            outcome => break outcome?,
        }
        if timeout(REJOIN_PAUSE, &mut stop).await.is_ok() {
            break false;
        }
    };
    Ok(metrics.summary(started.elapsed(), reached_end))
}

fn connect(
    shared: Arc<Shared>,
    combiner: Arc<Combiner>,
    reachable: Condition,
    runtime: tokio::runtime::Handle,
) -> Result<(Intake, Courier, Monitor)> {
    let settings = &shared.settings;
    let input = &settings.topics.input;
    let cluster = Arc::new(Cluster::new(&settings.connection, &settings.group)?);
    let partitions: Vec<i32> = (0..cluster.partitions(input)?).collect();

    let (events, inbox) = crossbeam_channel::unbounded();
    let member = Arc::new(Membership::connect(&shared, events.clone())?);
    let courier = Courier::connect(shared.clone(), inbox, member.clone(), cluster.clone())?;
    let ends = settings
        .until_end
        .then(|| cluster.persist(|timeout| cluster.ends(input, &partitions, timeout)));
    let ends = ends.transpose()?;
    let decoders = Decoders::start(shared.clone(), combiner, events.clone(), runtime)?;
    let monitor = Monitor {
        shared: shared.clone(),
        cluster,
        reachable,
        unfinished: ends.clone(),
    };
    Ok((
        Intake::new(shared, member, decoders, events, ends),
        courier,
        monitor,
    ))
}

/// Says whether the worker stopped because it reached the end of its input.
async fn supervise(
    shared: &Shared,
    (intake, courier, monitor): (Intake, Courier, Monitor),
    working: &Condition,
    stop: impl Future<Output = ()>,
) -> Result<bool> {
    let Settings {
        topics,
        group,
        delivery,
        threads,
        drain_timeout,
        ..
    } = &shared.settings;
    tracing::info!(
        topics.input,
        topics.output,
        group,
        ?delivery,
        threads,
        "started"
    );
    working.met();
    let mut intake = pin!(spawn("intake", || intake.run()));
    let mut courier = pin!(spawn("delivery", || courier.run()));
    let monitor = spawn("monitor", || {
        monitor.run();
        Ok(())
    });

    let mut reached_end = false;
    let mut outcome = tokio::select! {
        () = stop => Ok(()),
        ended = monitor => ended.inspect(|()| reached_end = true),
        ended = &mut intake => ended,
        ended = &mut courier => ended,
    };
    working.unmet("stopping");
    let exit_by = Instant::now() + *drain_timeout;
    if outcome.is_ok() {
        // A drain that uses all its time must still leave the group, or its partitions would lie
        // idle for a session timeout.
        let deadline = exit_by - CLOSE_TIMEOUT.min(*drain_timeout / 4);
        tracing::info!("draining");
        shared.enter(Phase::Draining { deadline });
        outcome = tokio::select! {
            drained = timeout_at(deadline.into(), &mut courier) => {
                drained.unwrap_or(Err(Error::DrainTimeout(*drain_timeout)))
            }
            failed = &mut intake => failed,
        };
    }

    shared.enter(Phase::Closing);
    let closed = async {
        for thread in [
            courier as std::pin::Pin<&mut dyn FusedFuture<Output = _>>,
            intake,
        ] {
            if !thread.is_terminated() {
                let _ = thread.await;
            }
        }
    };
    if timeout_at(exit_by.min(Instant::now() + CLOSE_TIMEOUT).into(), closed)
        .await
        .is_err()
    {
        tracing::warn!("could not leave the group in time; it will notice at the session timeout");
    }
    outcome.map(|()| reached_end)
}

/// Runs blocking work on a thread that nothing waits for once the future is dropped.
fn spawn<T: Send + 'static>(
    name: &'static str,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> impl FusedFuture<Output = Result<T>> {
    let (sender, outcome) = oneshot::channel();
    let spawned = thread::Builder::new()
        .name(name.into())
        .spawn(|| drop(sender.send(work())));
    async move {
        spawned?;
        outcome.await.unwrap_or(Err(Error::Thread(name)))
    }
    .fuse()
}
