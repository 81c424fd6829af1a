//! Shards that are killed, stopped and replaced under a worker with work in hand.

use rustix::process::Signal;

use super::support::{Mock, Pipeline, wait_until};
use super::*;

/// With no cache every bundle needs the shards, and a frozen server keeps its calls until it dies.
fn start_worker(pipeline: &Pipeline, flags: &str) -> Process {
    let worker = pipeline.worker(&format!("--lm-cache 0 --lm-timeout 60s {flags}"));
    pipeline.send(50);
    pipeline.wait_until_done();
    worker
}

/// Freezes `server` and sends work, so that it holds calls that it will never answer.
fn freeze_under_load(server: &Process, worker: &Process, pipeline: &Pipeline) {
    server.signal(Signal::STOP);
    pipeline.send(300);
    worker.wait_for_metric("in_flight_bundles", |bundles| bundles > 0.0);
}

fn wait_for_readiness(worker: &Process, status: u16) {
    wait_until("/readyz has changed", || worker.get("/readyz").0 == status);
}

#[test]
fn killing_or_stopping_a_replica_changes_no_result() {
    let ((_mock, pipeline), cut) = (Mock::start(2), Cut::new(1, 2));
    let servers = [0, 0, 1, 1].map(|index| cut.serve(index));
    let worker = start_worker(&pipeline, &remote(&servers));
    let [killed, _survivor, stopped, _other_survivor] = servers;

    // A round calls both shards and replicas take turns, so one of two rounds is held.
    let rounds = r#"lm_shard_calls_total{outcome="ok",shard="1"}"#;
    let before = worker.metric(rounds);
    freeze_under_load(&killed, &worker, &pipeline);
    worker.wait_for_metric(rounds, |now| now >= before + 2.0);
    drop(killed);
    pipeline.feed(300);
    stopped.terminate().with_code(0);
    pipeline.wait_until_done();
    worker.wait_for_metric("lm_shard_replicas", |replicas| replicas == 2.0);
    assert_eq!(worker.get("/readyz").0, 200);
    assert!(worker.metric(r#"lm_shard_calls_total{outcome="failed",shard="0"}"#) > 0.0);
    assert_eq!(pipeline.audit_with(&cut.local()), 0);
}

#[test]
fn with_a_whole_shard_killed_a_worker_waits_unready_and_loses_nothing() {
    let ((_mock, pipeline), cut) = (Mock::start(2), Cut::new(1, 2));
    let (steady, doomed) = (cut.serve(0), cut.serve(1));
    let worker = start_worker(&pipeline, &remote([&steady, &doomed]));

    freeze_under_load(&doomed, &worker, &pipeline);
    let place = Cut::kill(doomed);
    wait_for_readiness(&worker, 503);
    assert_mentions(&worker.get("/readyz").1, "no replica has shard 1");
    assert_eq!(worker.get("/healthz").0, 200);
    assert!(worker.metric("bundles_total") < 350.0);

    let _restarted = cut.serve_with(1, &place);
    pipeline.wait_until_done();
    wait_for_readiness(&worker, 200);
    assert_eq!(pipeline.audit_with(&cut.local()), 0);
}

#[test]
fn an_optional_model_marks_the_results_made_without_it() {
    let ((_mock, pipeline), cut) = (Mock::start(2), Cut::new(1, 1));
    let server = cut.serve(0);
    let flags = remote([&server]) + " --lm-optional --lm-wait 0s";
    let place = Cut::kill(server);
    let worker = start_worker(&pipeline, &flags);
    let server = cut.serve_with(0, &place);
    worker.wait_for_log("using model");
    pipeline.send(50);
    pipeline.wait_until_done();

    freeze_under_load(&server, &worker, &pipeline);
    let place = Cut::kill(server);
    pipeline.wait_until_done();
    assert_eq!(worker.get("/readyz").0, 200);
    let _restarted = cut.serve_with(0, &place);
    worker.wait_for_log("every language-model shard is back");
    pipeline.send(50);
    pipeline.wait_until_done();

    let results = pipeline.read(&pipeline.output);
    assert_eq!(results.len(), 446, "four of the bundles are bad");
    for result in results.iter().map(|record| record.json()) {
        let number: usize = result["id"].as_str().unwrap().parse().unwrap();
        let marked = result["warnings"].to_string().contains("without_lm");
        assert_eq!(marked, matches!(number, 0..50 | 100..400), "{result}");
        let signature = result["signature"].as_str().unwrap();
        assert_eq!(marked, signature.contains("lm:none"), "{result}");
    }
}

#[test]
fn a_rolling_update_never_mixes_two_models() {
    let (_mock, pipeline) = Mock::start(2);
    let (old, new) = (Cut::new(1, 2), Cut::new(2, 2));
    let servers = [0, 1, 0, 1].map(|index| old.serve(index));
    let worker = start_worker(&pipeline, &remote(&servers));
    let replace = |index, server| new.serve_with(index, &Cut::kill(server));
    let [a, b, c, d] = servers;

    let _first_half = (replace(0, a), replace(1, b));
    pipeline.send(200);
    pipeline.wait_until_done();
    worker.wait_for_log("refusing a replica");

    let _second_half = (replace(0, c), replace(1, d));
    assert_eq!(pipeline.audit_with(&old.local()), 0);
    let committed = pipeline.committed();
    pipeline.send(50);
    assert_mentions(&worker.wait().with_code(3).log, "start again to use it");
    assert_eq!(pipeline.committed(), committed);
}

#[test]
fn methods_that_ask_several_times_give_what_a_local_model_gives() {
    let cut = Cut::new(1, 2);
    let servers = [0, 1].map(|index| cut.serve(index));
    for method in ["rosti", "edit --skip-edits substitution,deletion"] {
        let (_mock, pipeline) = Mock::start(2);
        let flags = |model: String| format!("--method {method} {model}");
        let _worker = start_worker(&pipeline, &flags(remote(&servers)));
        assert_eq!(pipeline.audit_with(&flags(cut.local())), 0);
    }
}
