//! Whether a worker's memory follows its backlog.

use std::thread;
use std::time::Duration;

use crate::cluster::Cluster;
use crate::corpus::{Corpus, send};
use crate::usage::Usage;

const BACKLOG: usize = 100_000;
const PARTITIONS: i32 = 6;

pub fn by_backlog(corpus: &Corpus) {
    let cluster = Cluster::start(1);
    let (mut pipeline, file) = (cluster.kafka.pipeline(PARTITIONS), corpus.file(BACKLOG));
    let [small, large] = [1, 9].map(|more| {
        (0..more).for_each(|_| send(&file, &pipeline));
        Usage::of_worker(&mut pipeline, "--threads 2").peak_megabytes
    });
    println!(
        "  peak memory: {small:.1} MB for {BACKLOG} bundles, {large:.1} MB for ten times that ({:+.0}%)",
        100.0 * (large / small - 1.0)
    );
}

/// The output topics want three replicas in sync while one broker is down; the input wants two.
pub fn while_stalled(corpus: &Corpus) {
    let cluster = Cluster::start(3);
    let pipeline = (cluster.kafka).pipeline_with(PARTITIONS, &[("min.insync.replicas", "3")]);
    send(&corpus.file(BACKLOG), &pipeline);
    cluster.kafka.order("kill", &[3]);
    let worker = pipeline.worker(
        "--threads 2 --connect-timeout 1m --consumer-property max.poll.interval.ms=10000 \
         --consumer-property session.timeout.ms=10000",
    );
    worker.wait_for_metric("paused", |paused| paused == 1.0);
    let megabytes = [(); 6].map(|()| {
        thread::sleep(Duration::from_secs(10));
        worker.metric("process_resident_memory_bytes") / 1e6
    });
    println!("  memory every 10 s, with a poll interval of 10 s: {megabytes:.1?} MB");
    assert_eq!(worker.metric("bundles_total"), 0.0, "it was not stalled");

    cluster.kafka.order("revive", &[3]);
    pipeline.wait_until_done();
    for event in ["lost", "revoked"] {
        let count = worker.metric(&format!("rebalances_total{{event=\"{event}\"}}"));
        assert_eq!(count, 0.0, "partitions were {event}");
    }
    assert_eq!(pipeline.read(&pipeline.output).len(), BACKLOG);
    println!("  it kept its partitions, and then delivered all {BACKLOG} once");
}
