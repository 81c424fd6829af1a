//! The seeded fault suite: a group for each delivery mode and group protocol, all under the same
//! faults on three real brokers, and then audited.
//!
//! `SEED`, `FAULTS` and `BUNDLES` (the least for each group) choose the run. The seed fixes the
//! faults, their victims and the bundles; how they interleave is up to the machine.

mod fleet;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;
use std::{env, thread};

use rustix::process::Signal;

use self::fleet::Fleet;
use crate::support::{OnDrop, Process, Real, Shards, millis, wait_until};

const NODES: [i32; 3] = [1, 2, 3];

#[derive(Clone, Copy, Debug)]
enum Fault {
    Kill,
    /// SIGSTOP, until the others have taken over and done the work.
    Freeze,
    Terminate,
    /// One more worker joins, and another leaves.
    Replace,
    /// The leader of an output partition is killed, and stays away until work goes on without it.
    LoseLeader,
    /// All brokers are killed, and started again. Their controller stays up.
    RestartBrokers,
    KillShard,
}

/// Each round of the schedule is these in a random order. The short form has the first seven.
const ROUND: [Fault; 13] = {
    use Fault::*;
    [
        Kill,
        Freeze,
        Terminate,
        Replace,
        LoseLeader,
        RestartBrokers,
        KillShard, // every kind
        Kill,
        Kill,
        Freeze,
        Terminate,
        Replace,
        KillShard,
    ]
};

fn setting(name: &str, default: usize) -> usize {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
#[ignore = "needs three real brokers to itself"]
fn nothing_is_lost_changed_or_in_exactly_once_doubled() {
    let (faults, bundles) = (setting("FAULTS", 7), setting("BUNDLES", 2000));
    let mut random = fastrand::Rng::with_seed(setting("SEED", 1) as u64);
    let mut schedule: Vec<_> = ROUND.into_iter().cycle().take(faults).collect();
    schedule
        .chunks_mut(ROUND.len())
        .for_each(|round| random.shuffle(round));

    let (kafka, mut shards) = (Real::find(), Shards::start());
    let groups = [
        ("at-least-once", "classic"),
        ("exactly-once", "classic"),
        ("exactly-once", "consumer"),
        ("at-least-once", "consumer"),
    ];
    let groups = &groups[..setting("GROUPS", 3)];
    let pipelines: Vec<_> = groups.iter().map(|_| kafka.pipeline(6)).collect();
    let mut fleets: Vec<_> = (pipelines.iter().zip(groups))
        .map(|(pipeline, &(delivery, protocol))| {
            Fleet::start(pipeline, delivery, protocol, &shards.remote())
        })
        .collect();

    let finished = AtomicBool::new(false);
    thread::scope(|scope| {
        // A trickle keeps transactions open through the rebalances that follow a fault.
        scope.spawn(|| {
            while !finished.load(Relaxed) {
                pipelines.iter().for_each(|pipeline| pipeline.feed(1));
                thread::sleep(millis(40));
            }
        });
        let _finish = OnDrop(|| finished.store(true, Relaxed));
        fleets.iter().for_each(Fleet::wait_until_all_work);
        for (fault, number) in schedule.into_iter().zip(1..) {
            let started = Instant::now();
            let mut blow = Blow {
                kafka: &kafka,
                shards: &mut shards,
                fleets: &mut fleets,
                burst: bundles.div_ceil(faults),
                choice: random.usize(..6),
            };
            blow.strike(fault);
            fleets.iter().for_each(Fleet::wait_until_all_work);
            println!("{number}: {fault:?}, over in {:.1?}", started.elapsed());
        }
    });

    for (fleet, &(delivery, protocol)) in fleets.into_iter().zip(groups) {
        let pipeline = fleet.pipeline;
        pipeline.wait_until_done();
        let workers = fleet.stop();
        let (sent, repeats) = (pipeline.sent().len(), pipeline.audit_with(&shards.local()));
        println!("{delivery}, {protocol}: {sent} bundles, {workers} workers, {repeats} repeats");
        assert!(sent >= bundles);
        assert!(repeats == 0 || delivery == "at-least-once");
    }
}

/// One fault's surroundings.
struct Blow<'a, 'p> {
    kafka: &'a Real,
    shards: &'a mut Shards,
    fleets: &'a mut [Fleet<'p>],
    /// The bundles that each group is given just before.
    burst: usize,
    /// Picks the worker, partition or shard.
    choice: usize,
}

impl<'p> Blow<'_, 'p> {
    fn strike(&mut self, fault: Fault) {
        let victim = self.choice % Fleet::SIZE;
        match fault {
            Fault::Kill => {
                self.strike_each(|fleet| fleet.worker(victim).signal(Signal::KILL));
                self.each(|fleet| fleet.restart(victim, None));
            }
            Fault::Terminate => {
                self.strike_each(|fleet| fleet.worker(victim).signal(Signal::TERM));
                self.each(|fleet| fleet.restart(victim, Some(0)));
            }
            Fault::Freeze => {
                self.strike_each(|fleet| fleet.worker(victim).signal(Signal::STOP));
                self.each(|fleet| fleet.pipeline.wait_until_done());
                self.each(|fleet| fleet.wait_until_replaced(victim));
                self.each(|fleet| fleet.worker(victim).signal(Signal::CONT));
            }
            Fault::Replace => {
                self.strike_each(Fleet::grow);
                self.each(|fleet| fleet.wait_until_all_work());
                self.strike_each(Fleet::shrink);
            }
            Fault::LoseLeader => {
                let pipeline = self.fleets[self.choice % self.fleets.len()].pipeline;
                let leader = [pipeline.leader(&pipeline.output, self.choice)];
                self.load_all();
                self.kafka.order("kill", &leader);
                self.each(|fleet| fleet.wait_until_all_work());
                self.kafka.order("revive", &leader);
            }
            Fault::RestartBrokers => {
                self.load_all();
                self.kafka.order("kill", &NODES);
                // Past the brokers' session, so that none comes back to elections among the dead.
                thread::sleep(millis(5000));
                self.kafka.order("revive", &NODES);
            }
            Fault::KillShard => {
                self.load_all();
                self.shards.kill(self.choice % 2);
                thread::sleep(millis(1500));
                self.shards.revive(self.choice % 2);
            }
        }
    }

    fn each(&mut self, action: impl FnMut(&mut Fleet)) {
        self.fleets.iter_mut().for_each(action);
    }

    /// Acts on each group the moment that its victim shows work in flight.
    fn strike_each(&mut self, action: impl Fn(&mut Fleet<'p>)) {
        for fleet in self.fleets.iter_mut() {
            fleet.pipeline.feed(self.burst);
            wait_until("the victim has work in flight", || {
                fleet.pipeline.feed(self.burst / 10);
                is_busy(fleet.worker(self.choice % Fleet::SIZE))
            });
            action(fleet);
        }
    }

    /// Returns the moment that every group shows work in flight.
    fn load_all(&self) {
        let feed = |count| self.fleets.iter().for_each(|it| it.pipeline.feed(count));
        feed(self.burst);
        wait_until("every group has work in flight", || {
            feed(self.burst / 10);
            self.fleets.iter().all(|it| it.workers().any(is_busy))
        });
    }
}

fn is_busy(worker: &Process) -> bool {
    worker.metric("in_flight_bundles") > 0.0
}
