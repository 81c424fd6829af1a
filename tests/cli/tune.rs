//! `tune`, and the weights file.

use crate::folder::{Folder, SYSTEMS, column};

const STORED: &str = include_str!("../data/weights-v1.toml");

#[test]
fn it_writes_weights_that_combine_uses_and_reports_beside_each_input() {
    let folder = Folder::sample();
    let tune = format!("tune --rounds 1 --folds 2 --reference reference.txt {SYSTEMS}");
    let report = folder
        .run(&format!("{tune} --json -o weights.toml"))
        .json()
        .remove(0);
    assert_eq!(report["inputs"].as_array().unwrap().len(), 4);
    assert!(report["cross_validated"]["bleu"].as_f64() > report["inputs"][0]["bleu"].as_f64());
    assert!(folder.read("weights.toml").contains("[systems.alpha]"));

    folder
        .run(&format!(
            "combine --weights weights.toml -o tuned.txt {SYSTEMS}"
        ))
        .ok();
    let scored = folder
        .run("score --json --reference reference.txt tuned.txt")
        .json();
    let [found, reported] = [&scored[0], &report["tuned"]].map(|it| it["bleu"].as_f64().unwrap());
    assert!((found - reported).abs() < 0.01, "{found} and {reported}");
}

#[test]
fn bundles_with_references_give_the_same_weights_as_files() {
    let folder = Folder::sample();
    let references = folder.read("reference.txt");
    let bundles = folder
        .run(&format!("bundle {SYSTEMS}"))
        .json()
        .into_iter()
        .zip(references.lines());
    let with_reference = |(mut bundle, reference): (serde_json::Value, &str)| {
        bundle["references"] = [reference].into();
        format!("{bundle}\n")
    };
    let folder = folder.with("dev.jsonl", bundles.map(with_reference).collect::<String>());
    folder
        .run("tune --rounds 1 --folds 0 --bundles dev.jsonl -o one.toml")
        .ok();
    folder
        .run(&format!(
            "tune --rounds 1 --folds 0 --reference reference.txt -o other.toml {SYSTEMS}"
        ))
        .ok();
    assert_eq!(folder.read("one.toml"), folder.read("other.toml"));
}

#[test]
fn weights_of_version_1_open_however_an_editor_saved_them() {
    let utf16: Vec<u8> = format!("\u{feff}{STORED}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows = format!("\u{feff}{}", STORED.replace('\n', "\r\n"));
    let folder = Folder::sample()
        .with("plain", STORED)
        .with("windows", windows)
        .with("utf16", utf16);
    let results = |file| {
        folder
            .run(&format!(
                "combine --weights {file} --output-format jsonl {SYSTEMS}"
            ))
            .json()
    };
    let plain = results("plain");
    // They were tuned with delta as the reference, and so prefer its words to the majority's.
    assert!(
        column(&plain, "text")[2]
            .as_str()
            .unwrap()
            .contains("electric cars")
    );
    assert_eq!(results("windows"), plain);
    assert_eq!(results("utf16"), plain);
}

#[test]
fn faulty_weights_are_refused_with_the_file_and_the_cause() {
    let faults = [
        (
            "format_version = 2\nmethod = 'consensus'",
            "this release reads 1",
        ),
        (
            "format_version = 1\nmethod = 'consensus'\n[features]\nwrds = 1",
            "feature \"wrds\"",
        ),
        (
            "format_version = 1\nmethod = 'consensus'\n[tables.place]\nshrae = 1",
            "\"shrae\"",
        ),
        (
            "format_version = 1\nmethod = 'consensus'\n[features]\nwords = 1,5",
            "line 4",
        ),
        (
            "format_version = 1\nmethod = 'consensus'\n[features]\nwords = nan",
            "must lie within",
        ),
        ("", "format_version"),
    ];
    for (weights, cause) in faults {
        let run = Folder::sample()
            .with("bad.toml", weights)
            .run(&format!("combine --weights bad.toml {SYSTEMS}"));
        assert!(run.expect(3, &["bad.toml", cause]).stdout.is_empty());
    }
}
