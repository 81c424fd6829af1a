//! Training, scoring, exporting and mixing.

use super::*;

fn small_model() -> Folder {
    let folder = Folder::new();
    folder.exits(0, "import - -o small", SMALL);
    folder
}

fn perplexity(log: &str) -> f64 {
    log.split("perplexity ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn score_reports_the_perplexity() {
    let log = small_model().exits(0, "score small", SENTENCES).log;
    let expected = 10_f64.powf(-SCORES.iter().sum::<f64>() / 12.0);
    assert!(
        (perplexity(&log) - expected).abs() < 1e-4 && log.contains("12 tokens, 1 unknown"),
        "{log}"
    );
}

#[test]
fn export_gives_back_what_was_imported() {
    let folder = small_model();
    assert_eq!(folder.run("export small").out, SMALL);
    folder.run("export small -o again.gz");
    folder.run("import again.gz -o again");
    assert_eq!(folder.read("again"), folder.read("small"));
}

#[test]
fn training_tokenises_as_scoring_does() {
    let folder = Folder::new();
    folder.write(
        "raw.gz",
        gzip("\u{feff}Close it, Zoe\u{308}.\r\n关闭阀门。\r\n".as_bytes()),
    );
    folder.write("cut", "Close it , Zoë .\n关 闭 阀 门 。\n");
    let log = folder.run("train -o raw.lm raw.gz").log;
    assert!(
        log.contains("WARN") && log.contains("fixed discounts"),
        "{log}"
    );
    folder.run("train --pretokenized -o cut.lm cut");
    assert_eq!(folder.read("raw.lm"), folder.read("cut.lm"));
    assert_eq!(
        folder.scores("raw.lm raw.gz", ""),
        folder.scores("--pretokenized raw.lm cut", "")
    );
}

#[test]
fn raw_text_finds_the_words_of_other_tokenisers() {
    let cases = [
        ("", "We don’t — see…", "We don't - see ..."),
        ("", "We don't see John’s", "We do n't see John 's"),
        (
            "--moses-escapes",
            "“We don’t”",
            "&quot; We don &apos;t &quot;",
        ),
        (
            "--moses-escapes --lowercase",
            "L’été d'ici",
            "l&apos; été d&apos; ici",
        ),
    ];
    let folder = Folder::new();
    for (conventions, raw, tokens) in cases {
        folder.exits(0, "train --pretokenized -o trained -", tokens);
        let import = format!("import - -o model {conventions}");
        folder.exits(0, import.trim(), &folder.run("export trained").out);
        let expected = folder.scores("--pretokenized trained", tokens);
        assert_eq!(folder.scores("model", raw), expected, "{raw}");
    }
    let unknown = folder.scores("model", "unheard");
    assert_eq!(folder.scores("model", "l'inconnu"), unknown);
    assert_eq!(folder.scores("--pretokenized model", "l'été"), unknown);
}

#[test]
fn pruning_goes_by_count() {
    let folder = Folder::new();
    let ngrams = |prune: &str| {
        folder.exits(
            0,
            &format!("train --order 3 --prune {prune} -o model -"),
            "a b\na b\na c\n",
        );
        serde_json::from_str::<serde_json::Value>(&folder.run("info model").out).unwrap()["ngrams"]
            .to_string()
    };
    assert_eq!(
        ["0", "0,0,1", "0,1", "1"].map(ngrams),
        ["[6,5,4]", "[6,5,2]", "[6,3,2]", "[5,3,2]"]
    );
}

#[test]
fn impossible_training_is_refused() {
    let folder = Folder::new();
    folder.fails("train -o model -", "no words");
    folder.fails("train --order 0 -o model -", "from 1 to 16");
    folder.fails("train --prune 1,0 -o model -", "may not fall");
    folder.fails(
        "train --order 1 --prune 0,0 -o model -",
        "2 pruning thresholds",
    );
    folder.fails("train -o model absent.txt", "absent.txt");
}

#[test]
fn a_model_in_other_case_warns_until_its_convention_is_given() {
    let (folder, shouted) = (small_model(), SENTENCES.to_uppercase());
    let log = folder.exits(0, "score small", &shouted.repeat(1000)).log;
    assert_eq!(
        log.matches("100% of the words are unknown").count(),
        1,
        "{log}"
    );
    folder.exits(0, "import --lowercase - -o lower", SMALL);
    assert_eq!(folder.scores("lower", &shouted), SCORES);
    assert!(
        !folder
            .exits(0, "score lower", &shouted.repeat(1000))
            .log
            .contains("WARN")
    );
    folder.fails(
        "mix --mix-weights 1,1 -o mixed small lower",
        "differ in lower case",
    );
}

#[test]
fn a_fitted_mixture_beats_each_of_its_models() {
    let folder = Folder::new();
    let backwards = |text: String| -> String {
        text.lines()
            .map(|line| line.rsplit(' ').collect::<Vec<_>>().join(" ") + "\n")
            .collect()
    };
    let text = random_text(1, 1500);
    folder.exits(0, "train --order 3 -o forward -", &text);
    folder.exits(0, "train --order 2 -o backward -", &backwards(text));
    folder.write(
        "held-out",
        random_text(2, 300) + &backwards(random_text(3, 100)),
    );
    let out = folder
        .run("mix --held-out held-out -o mixed forward backward")
        .out;
    let weight: f64 = out.split_once("\tforward\n").unwrap().0.parse().unwrap();
    assert!((0.6..0.9).contains(&weight), "{out}");
    let [mixed, forward, backward] = ["mixed", "forward", "backward"]
        .map(|model| perplexity(&folder.run(&format!("score {model} held-out")).log));
    assert!(
        mixed < forward.min(backward),
        "{mixed} {forward} {backward}"
    );
    folder.fails(
        "mix --mix-weights 1 -o mixed forward backward",
        "takes as many weights",
    );
}
