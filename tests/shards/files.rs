//! `combine --lm-shards` gives what `combine --lm` gives, or says why it cannot.

use super::*;

#[test]
fn any_number_of_shards_gives_the_bytes_of_the_local_model() {
    let whole = Cut::new(1, 1);
    let texts = |flags| whole.results(&format!("--output-format text {flags}"));
    assert_ne!(texts("--lm model"), texts(""), "the model decides nothing");
    let expected = whole.results("--lm model");
    for (count, flags) in [(1, ""), (3, "--lm-cache 0"), (8, "--threads 3")] {
        let cut = Cut::new(1, count);
        let servers: Vec<_> = (0..count).rev().map(|index| cut.serve(index)).collect();
        let results = cut.results(&format!("{} {flags}", remote(&servers)));
        assert_eq!(results, expected, "{count} shards");
        for server in servers {
            let calls = server.metric("shard_lookups_total");
            assert!((1.0..10.0).contains(&calls), "{calls} calls");
        }
    }
}

#[test]
fn eight_shards_are_of_about_one_size() {
    let cut = Cut::new(1, 8);
    let files = fs::read_dir(cut.path("shards")).unwrap();
    let sizes = Vec::from_iter(files.map(|file| file.unwrap().metadata().unwrap().len() as f64));
    let mean = sizes.iter().sum::<f64>() / 8.0;
    assert!(sizes.iter().all(|&size| size < 1.2 * mean), "{sizes:?}");
    assert!(mean < fs::metadata(cut.path("model")).unwrap().len() as f64 / 6.0);
}

#[test]
fn a_wrong_set_of_shards_gives_an_error_and_no_text() {
    let (cut, other) = (Cut::new(1, 2), Cut::new(2, 2));
    let (first, foreign, second) = (cut.serve(0), other.serve(1), cut.serve(1));
    let unanswered = remote([&first, &second]) + " --lm-wait 0s";
    drop(second);
    for (flags, message) in [
        (remote([&first]), "incomplete set: no replica has shard 1"),
        (remote([&first, &foreign]), "mixed set"),
        (unanswered, "gave up waiting"),
    ] {
        let exit = cut.combine(&flags).wait().with_code(3);
        assert_mentions(&exit.log, message);
        assert_eq!(exit.stdout, "");
    }
}

#[test]
fn a_fingerprint_picks_one_model_from_a_mixed_set() {
    let (cut, other) = (Cut::new(1, 2), Cut::new(2, 2));
    let servers = [other.serve(0), other.serve(1), cut.serve(0), cut.serve(1)];
    let info = run(&mut cut.command("lm info model")).json();
    let fingerprint = info["fingerprint"].as_str().unwrap();
    let flags = format!("{} --lm-fingerprint {fingerprint}", remote(&servers));
    assert_eq!(cut.results(&flags), cut.results("--lm model"));
}

#[test]
fn an_optional_model_that_is_down_from_the_start_is_gone_without() {
    let cut = Cut::new(1, 1);
    let flags = remote([&cut.serve(0)]) + " --lm-optional --lm-wait 0s";
    let parse = |line| serde_json::from_str::<serde_json::Value>(line).unwrap();
    let (results, plain) = (cut.results(&flags), cut.results(""));
    assert_eq!(results.lines().count(), plain.lines().count());
    for (result, plain) in results.lines().map(parse).zip(plain.lines().map(parse)) {
        assert_mentions(&result["warnings"].to_string(), "without_lm");
        assert_eq!(result["text"], plain["text"]);
        assert_eq!(result["signature"], plain["signature"]);
    }
}
