//! Model and shard files: those of every version stay readable, and wrong ones are named.

use super::*;

fn version_1() -> Folder {
    let folder = Folder::new();
    folder.write("model", include_bytes!("../data/lm/v1.lm"));
    folder.write("0.shard", include_bytes!("../data/lm/v1/0.shard"));
    folder.write("1.shard", include_bytes!("../data/lm/v1/1.shard"));
    folder
}

#[test]
fn a_version_1_model_is_read() {
    let folder = version_1();
    assert_eq!(folder.scores("model", SENTENCES), SCORES);
    assert_eq!(folder.run("export model").out, SMALL);
}

/// Otherwise shards made by two releases could not serve side by side.
#[test]
fn the_same_arpa_file_still_gives_the_version_1_shards() {
    let folder = version_1();
    folder.exits(0, "shard --shards 2 -o streamed -", SMALL);
    folder.run("shard --shards 2 -o cut model");
    for name in ["0.shard", "1.shard"] {
        assert_eq!(folder.read(&format!("streamed/{name}")), folder.read(name));
        assert_eq!(folder.read(&format!("cut/{name}")), folder.read(name));
    }
    assert!(folder.run("info 1.shard").out.contains(r#""index":1"#));
}

#[test]
fn a_file_of_the_wrong_kind_is_named() {
    let folder = version_1();
    folder.write("arpa", SMALL);
    folder.write(
        "kenlm",
        "mmap lm http://kheafield.com/code format version 5\n",
    );
    folder.fails("score arpa", "arpa: is an ARPA file; convert it");
    folder.fails("score kenlm", "kenlm: is a KenLM binary");
    folder.fails("score 1.shard", "1.shard: is shard 1 of 2");
    folder.fails("score .", "not a regular file");
    folder.fails("import model -o again", "already a syscomb model");
    folder.fails("shard --shards 0 -o shards model", "1 to 512 shards");
    folder.fails(
        "shard --lowercase --shards 2 -o shards model",
        "has its conventions already",
    );
}

#[test]
fn a_damaged_model_gives_no_scores() {
    let folder = version_1();
    let mut bytes = folder.read("model");
    folder.write("truncated", &bytes[..bytes.len() - 1]);
    bytes[100] ^= 1;
    folder.write("changed", bytes);
    for name in ["truncated", "changed"] {
        for command in ["score", "export", "info", "shard --shards 2 -o shards"] {
            let Printed { out, log } = folder.exits(3, &format!("{command} {name}"), SENTENCES);
            assert!(
                out.is_empty() && log.contains("truncated or corrupt"),
                "{command}: {log}"
            );
        }
    }
}

#[test]
fn a_failed_job_leaves_the_old_model_in_place() {
    let folder = version_1();
    let before = folder.read("model");
    folder.exits(3, "import - -o model", &SMALL[..200]);
    assert_eq!(folder.read("model"), before);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_wrong_destination_is_refused_before_any_input_is_read() {
    let folder = Folder::new();
    for command in ["train absent", "import absent", "mix --held-out absent a b"] {
        folder.fails(&format!("{command} -o nowhere/model"), "nowhere/model");
        folder.fails(&format!("{command} -o -"), "only be written to a regular");
    }
}

#[test]
fn shards_left_from_an_earlier_cut_are_pointed_out() {
    let folder = version_1();
    let cut = |shards| {
        folder
            .run(&format!("shard --shards {shards} -o . model"))
            .log
    };
    assert!(!cut(2).contains("WARN"));
    assert!(cut(1).contains("1.shard and any after it are left"));
}
