//! `syscomb lexicon` and `syscomb tagger`, and the files that they write.

use serde_json::json;

use super::{Folder, TREEBANK};

const LEXICON_V1: &str = include_str!("../data/methods/v1.lexicon");
const TAGGER_V1: &str = include_str!("../data/methods/v1.tagger");

const SOURCE: &str = "wir mieten ein Boot\nsie mieten ein Haus\nwir mieten\nein Boot\n";
const TARGET: &str = "we rent a boat\nthey hire a house\nwe rent\na boat\n";

fn substituted(folder: &Folder) -> serde_json::Value {
    let texts = [
        "we hire a boat",
        "we rent a boat",
        "we rent a boat",
        "we rent a boat",
    ];
    let mut bundle = super::folder::bundle("1", &texts);
    bundle["source"] = json!("wir mieten ein Boot");
    bundle["source_tags"] = json!("PRON VERB DET NOUN");
    let combine =
        "combine --method substitute --frame a --lexicon lexicon --tagger tagger --bundles -";
    folder.run_with_input(combine, bundle.to_string()).json()[0]["text"].take()
}

#[test]
fn files_of_version_1_are_still_read() {
    let folder = Folder::new()
        .with("lexicon", LEXICON_V1)
        .with("tagger", TAGGER_V1);
    assert_eq!(substituted(&folder), "we rent a boat");
    let tagged = folder
        .run_with_input("tagger tag tagger", "They rent a boat.\n\n")
        .ok();
    assert_eq!(
        tagged,
        "They/PRON\trent/VERB\ta/DET\tboat/NOUN\t./PUNCT\n\n"
    );
}

#[test]
fn training_gives_the_same_bytes_each_time() {
    let folder = Folder::new()
        .with("de", SOURCE)
        .with("en", format!("{TARGET} \n\n"))
        .with("conllu", TREEBANK);
    let train = || {
        folder.run("lexicon train -o lexicon de en").ok();
        folder.run("tagger train -o tagger conllu").ok();
        ["lexicon", "tagger"].map(|name| folder.read(name))
    };
    assert_eq!(train(), train());
    assert_eq!(substituted(&folder), "we rent a boat");
    assert_eq!(folder.run("tagger score tagger conllu").ok(), "100.00\n");
}

#[test]
fn texts_that_are_not_parallel_leave_no_lexicon() {
    let folder = Folder::new()
        .with("de", SOURCE)
        .with("en", "we rent\n")
        .with("blank", "\n");
    let train = |files| folder.run(&format!("lexicon train -o lexicon {files}"));
    train("de en").expect(3, &["de: 4 lines", "en: 1 lines"]);
    train("blank en").expect(3, &["no pair of lines"]);
    assert_eq!(folder.names(), ["blank", "de", "en"]);
}

#[test]
fn a_damaged_or_later_file_is_refused() {
    let cases = [
        (
            TAGGER_V1[..200].to_owned(),
            "not a tagger from `syscomb tagger train`",
        ),
        (
            TAGGER_V1.replace("\"format_version\":1", "\"format_version\":2"),
            "this release reads 1",
        ),
        (
            TAGGER_V1.replace(",\"VERB\"", ""),
            "list of tags is incomplete",
        ),
    ];
    for (text, phrase) in cases {
        Folder::new()
            .with("tagger", text)
            .run("tagger tag tagger")
            .expect(3, &[phrase]);
    }
}
