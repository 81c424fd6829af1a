//! `lm serve` as an operator sees it.

use super::*;

#[test]
fn a_server_tells_its_health_and_its_shard_and_stops_on_sigterm() {
    let cut = Cut::new(1, 2);
    let server = cut.serve(1);
    for route in ["/healthz", "/readyz"] {
        assert_eq!(server.get(route).0, 200, "{route}");
    }
    assert_mentions(&server.get("/metrics").1, r#"shard="1",shards="2"} 1"#);
    let size = fs::metadata(cut.path("shards/1.shard")).unwrap().len();
    assert_eq!(server.metric("shard_size_bytes"), size as f64);
    assert_mentions(&server.terminate().with_code(0).log, "stopped");
}

#[test]
fn a_server_that_cannot_serve_says_why() {
    let cut = Cut::new(1, 1);
    let mut damaged = fs::read(cut.path("shards/0.shard")).unwrap();
    let middle = damaged.len() / 2;
    damaged[middle] ^= 1;
    fs::write(cut.path("damaged"), damaged).unwrap();
    let holder = cut.serve(0);
    for (file, message) in [
        ("damaged", "truncated or corrupt"),
        ("model", "a whole model, not a shard"),
        ("shards/0.shard", "cannot listen on"),
    ] {
        let serve = format!("lm serve --listen {} {file}", holder.address());
        assert_mentions(&run(&mut cut.command(&serve)).with_code(3).log, message);
    }
}

#[test]
fn cutting_again_does_not_disturb_a_running_server() {
    let cut = Cut::new(1, 1);
    let (server, expected) = (cut.serve(0), cut.results("--lm model"));
    run(&mut cut.command("lm train --order 2 -o model text")).with_code(0);
    run(&mut cut.command("lm shard --shards 1 -o shards model")).with_code(0);
    assert_eq!(cut.results(&remote([&server])), expected);
}
