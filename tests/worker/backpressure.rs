//! A worker whose output, shards or own threads are held up.

use std::io::{self, BufRead, BufReader, Write};

use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rustix::process::Signal;
use tempfile::NamedTempFile;

use crate::support::{
    Mock, PATIENCE, Process, Shards, assert_mentions, bundle, millis, wait_until,
};

const IMPATIENT: &str = "--max-in-flight 50 --liveness-timeout 4s -X reconnect.backoff.max.ms=200 \
    -X max.poll.interval.ms=4000 -X session.timeout.ms=4000 -X heartbeat.interval.ms=300";

/// Holds a worker paused for longer than its poll interval, and asserts that it is none the worse.
fn outlast_the_poll_interval(worker: &Process) {
    worker.wait_for_metric("paused_seconds_total", |seconds| seconds > 5.0);
    assert_eq!(worker.metric("in_flight_bundles"), 50.0);
    assert_eq!(worker.get("/healthz").0, 200);
    assert_eq!(worker.metric(r#"rebalances_total{event="lost"}"#), 0.0);
    assert_eq!(worker.metric(r#"rebalances_total{event="revoked"}"#), 0.0);
}

#[test]
fn with_its_output_stalled_a_worker_pauses_and_stays_in_its_group() {
    let (mock, mut pipeline) = Mock::start(2);
    pipeline.flags = IMPATIENT.into();
    pipeline.send(2000);
    mock.stop(Mock::OUTPUT);
    let worker = pipeline.worker("");
    outlast_the_poll_interval(&worker);
    worker.wait_for_metric("consumer_lag", |lag| lag == 2000.0);

    mock.resume(Mock::OUTPUT);
    pipeline.wait_until_done();
    worker.wait_for_metric("consumer_lag", |lag| lag == 0.0);
    assert_eq!(pipeline.audit(), 0);
}

#[test]
fn with_a_shard_stalled_a_worker_pauses_and_stays_in_its_group() {
    let (_mock, mut pipeline) = Mock::start(2);
    pipeline.flags = IMPATIENT.into();
    let shards = Shards::start();
    let worker = pipeline.worker(&shards.remote());
    worker.wait_for_metric("assigned_partitions", |count| count == 2.0);
    shards.server(0).signal(Signal::STOP);
    pipeline.send(300);
    outlast_the_poll_interval(&worker);

    shards.server(0).signal(Signal::CONT);
    pipeline.wait_until_done();
    assert_eq!(pipeline.audit_with(&shards.local()), 0);
}

#[test]
fn the_window_is_bounded_in_bytes_too() {
    let (mock, pipeline) = Mock::start(1);
    pipeline.send(500);
    mock.stop(Mock::OUTPUT);
    let worker = pipeline.worker("--max-in-flight-bytes 10000");
    worker.wait_for_metric("paused", |paused| paused == 1.0);
    let held = worker.metric("in_flight_bytes");
    assert!((10_000.0..10_300.0).contains(&held), "{held}");
}

/// librdkafka has fetched from such a partition but handed nothing over, so it has no position.
#[test]
fn a_partition_paused_before_its_first_record_resumes_at_the_commit() {
    let (mock, pipeline) = Mock::start(4);
    pipeline.send(200);
    pipeline.worker("--until-end").wait().with_code(0);
    pipeline.send(200);
    mock.stop(Mock::OUTPUT);
    let worker = pipeline.worker("--max-in-flight 5");
    worker.wait_for_metric("paused", |paused| paused == 1.0);
    mock.resume(Mock::OUTPUT);
    pipeline.wait_until_done();
    assert_eq!(pipeline.audit(), 0);
}

#[test]
fn a_tiny_producer_queue_and_a_slow_broker_keep_every_answer_in_order() {
    let (mock, pipeline) = Mock::start(2);
    pipeline.send(400);
    mock.delay(Mock::OUTPUT, 20);
    let worker =
        pipeline.worker("--max-in-flight 100 --producer-property queue.buffering.max.messages=10");
    wait_until("all is delivered", || {
        assert!(worker.metric("in_flight_bundles") <= 100.0);
        worker.metric("bundles_total") == 400.0
    });
    assert_eq!(pipeline.audit(), 0);
}

/// With librdkafka's own second between refills, this would take longer than any test waits.
#[test]
fn a_backlog_of_many_prefetch_queues_is_drained_without_idling() {
    let (_mock, pipeline) = Mock::start(1);
    let producer: BaseProducer = ClientConfig::new()
        .set("bootstrap.servers", &pipeline.brokers)
        .set("batch.num.messages", "2")
        .create()
        .unwrap();
    for number in 0..400 {
        let bundle = bundle(number);
        let record = BaseRecord::<(), _>::to(&pipeline.input).payload(&bundle);
        producer.send(record).unwrap();
    }
    producer.flush(PATIENCE).unwrap();
    let worker = pipeline.worker(
        "--until-end --max-in-flight 1 --consumer-property queued.min.messages=1 \
         --consumer-property max.partition.fetch.bytes=1",
    );
    assert_eq!(worker.wait().with_code(0).json()["combined"], 396);
}

#[test]
fn with_no_broker_a_worker_is_live_but_not_ready() {
    let (mock, pipeline) = Mock::start(1);
    let worker = pipeline.worker("--liveness-timeout 4s");
    wait_until("it is ready", || worker.get("/readyz").0 == 200);
    mock.stop(Mock::OUTPUT);
    pipeline.send(50);
    worker.wait_for_metric("in_flight_bundles", |count| count == 50.0);
    mock.stop(Mock::ALL);
    wait_until("it is not ready", || worker.get("/readyz").0 == 503);
    std::thread::sleep(millis(4500));
    assert_eq!(worker.get("/healthz").0, 200);
    assert!(worker.log().matches("Connection refused").count() < 30);

    mock.resume(Mock::ALL);
    wait_until("it is ready again", || worker.get("/readyz").0 == 200);
    pipeline.wait_until_done();
    assert_eq!(pipeline.audit(), 0);
}

/// The wedge is a log pipe that nobody reads any more.
#[test]
fn a_wedged_loop_fails_liveness() {
    let (_mock, pipeline) = Mock::start(1);
    let mut chatty = pipeline.command(
        "--liveness-timeout 1s --log-level info,librdkafka=debug \
         --consumer-property debug=fetch --consumer-property fetch.wait.max.ms=1",
    );
    let ((pipe, stderr), log) = (io::pipe().unwrap(), NamedTempFile::new().unwrap());
    let mut copy = log.reopen().unwrap();
    let worker = Process::spawn_logging_to(&mut chatty, stderr, log);
    drop(chatty);
    let mut lines = BufReader::new(pipe).lines().map(Result::unwrap);
    for line in lines
        .by_ref()
        .take_while(|line| !line.contains("partitions assigned"))
    {
        writeln!(copy, "{line}").unwrap();
    }
    wait_until("it is not live", || worker.get("/healthz").0 == 503);
    assert_mentions(&worker.get("/healthz").1, "intake: stuck");
}
