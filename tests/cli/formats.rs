//! What is particular to each input format.

use serde_json::{Value, json};

use crate::folder::{Folder, bundle, column};

fn systems(bundle: &Value) -> Value {
    column(bundle["hypotheses"].as_array().unwrap(), "system")
}

#[test]
fn text_files_become_bundles_numbered_from_one() {
    let folder = Folder::new()
        .with("src", "Ja.\n\n")
        .with("a.txt", "Yes.\n\n")
        .with("b.txt", " Yes! \nNo.\n");
    let mut expected = [bundle("1", &["Yes.", " Yes! "]), bundle("2", &["", "No."])];
    for (bundle, source) in expected.iter_mut().zip(["Ja.", ""]) {
        (bundle["source"], bundle["lang"]) = (source.into(), "en".into());
    }
    assert_eq!(
        folder
            .run("bundle --lang en --source src a.txt b.txt")
            .json(),
        expected
    );
}

#[test]
fn systems_with_one_stem_are_named_by_their_folders() {
    let folder = Folder::new()
        .with("big/out.txt", "x\n")
        .with("small/out.txt", "y\n");
    let bundles = folder.run("bundle big/out.txt small/out.txt").json();
    assert_eq!(systems(&bundles[0]), json!(["big", "small"]));
}

#[test]
fn text_that_resembles_another_format_stays_text() {
    for line in [
        "{name} is here",
        "[1] See below",
        "<b>Stop</b>",
        "a,b,c",
        "Shoe (SKU-1)",
        r#"{"error": "quota"}"#,
    ] {
        let folder = Folder::new().with("a.txt", format!("{line}\nBoot (SKU-2)\n"));
        let expected = [bundle("1", &[line]), bundle("2", &["Boot (SKU-2)"])];
        assert_eq!(folder.run("bundle a.txt").json(), expected);
    }
}

#[test]
fn nbest_lists_may_be_uneven_and_in_either_label_style() {
    let old = "0||| it is  ||| d: 0 -7.6 lm: -41.3 w: -2 ||| -14.5\n0||| this is ||| d: 0 -6 lm: -43 w: -2 ||| -15\n\
               2||| a &#124; b ||| d: 0 0 lm: -1 w: -3 ||| -1\n";
    let new = "0 ||| that is ||| LM0= -4 WordPenalty0= -2 ||| -0.5 ||| 0-0 1-1\n\
               1 ||| yes ||| LM0= -1 ||| -1\n2 ||| no ||| LM0= -1 ||| -2\n";
    let bundles = Folder::new()
        .with("a.out", old)
        .with("b.out", new)
        .run("bundle a.out b.out")
        .json();
    let entry = |system, text, score: f64| json!({"system": system, "text": text, "score": score});
    let expected = json!([
        [entry("a", "it is", -14.5), entry("a", "this is", -15.0), entry("b", "that is", -0.5)],
        [{"system": "a", "text": ""}, entry("b", "yes", -1.0)],
        [entry("a", "a | b", -1.0), entry("b", "no", -2.0)],
    ]);
    assert_eq!(column(&bundles, "hypotheses"), expected);
}

#[test]
fn a_wmt_test_set_brings_its_sources_references_and_language() {
    let xml = r#"<dataset id="t"><collection id="general"><doc origlang="de" id="news.1">
        <src lang="de"><p><seg id="1">Ja &amp; nein.</seg></p></src>
        <ref lang="en" translator="A"><p><seg id="1">Yes &#38; no.</seg></p></ref>
        <ref lang="en" translator="B"><p><seg id="1"><![CDATA[Yes <and> no.]]></seg></p></ref>
        <hyp system="a" lang="en"><p><seg id="1">Yes, no.</seg></p></hyp>
        <hyp system="b" lang="en"><p><seg id="1"/></p></hyp>
        </doc></collection></dataset>"#;
    let expected = json!({
        "id": "news.1:1", "document": "news.1", "index": 1, "lang": "en", "source": "Ja & nein.",
        "references": ["Yes & no.", "Yes <and> no."],
        "hypotheses": [{"system": "a", "text": "Yes, no."}, {"system": "b", "text": ""}],
    });
    assert_eq!(
        Folder::new().with("t.xml", xml).run("bundle t.xml").json(),
        [expected]
    );
}

#[test]
fn sgml_files_are_joined_by_document_whatever_their_order() {
    let set = |tag: &str, system: &str, documents: [(&str, &str); 2]| {
        let documents = documents.map(|(id, text)| {
            format!("<doc sysid=\"{system}\" docid=\"{id}\">\n<p>\n<seg id=\"1\">{text}</seg>\n</p>\n</doc>\n")
        });
        format!(
            "<{tag} setid=\"t\" trglang=\"en\">\n{}</{tag}>\n",
            documents.concat()
        )
    };
    let folder = Folder::new()
        .with(
            "src.sgm",
            set("srcset", "ref", [("x", "eins"), ("y", "zwei")]),
        )
        .with(
            "a.sgm",
            set("tstset", "a", [("y", "two"), ("x", "1 < 2 & so")]),
        );
    let bundles = folder.run("bundle --source src.sgm a.sgm").json();
    assert_eq!(column(&bundles, "id"), json!(["x:1", "y:1"]));
    assert_eq!(column(&bundles, "source"), json!(["eins", "zwei"]));
    assert_eq!(
        bundles[0]["hypotheses"],
        json!([{"system": "a", "text": "1 < 2 & so"}])
    );
}

#[test]
fn tercom_files_give_several_references_by_repeating_an_id() {
    let folder = Folder::new()
        .with("ref.txt", "Yes (sir). (d-1)\nNo. (d-2)\nYes. (d-1)\n")
        .with("a.txt", "Nope.  (d-2)\nYep. (d-1)\n");
    let bundles = folder.run("bundle --reference ref.txt a.txt").json();
    assert_eq!(column(&bundles, "id"), json!(["d-1", "d-2"]));
    assert_eq!(
        column(&bundles, "references"),
        json!([["Yes (sir).", "Yes."], ["No."]])
    );
    assert_eq!(bundles[1]["hypotheses"][0]["text"], "Nope.");
}

#[test]
fn a_quoted_cell_may_hold_a_line_break() {
    let folder = Folder::new().with("t.csv", "a,b\r\n\"one\r\ntwo\",three\r\n");
    assert_eq!(
        folder.run("bundle t.csv").json(),
        [bundle("1", &["one\ntwo", "three"])]
    );
}

#[test]
fn quotes_in_tsv_are_text_unless_a_spreadsheet_wrote_them() {
    let pasted = "a\tb\n\"Stop,\" he said.\t\"Stop\n";
    let exported = "a\tb\n\"\"\"Stop,\"\" he said.\"\t\"\"\"Stop\"\n";
    for saved in [pasted, exported] {
        let bundles = Folder::new()
            .with("t.tsv", saved)
            .run("bundle t.tsv")
            .json();
        assert_eq!(bundles, [bundle("1", &["\"Stop,\" he said.", "\"Stop"])]);
    }
}

#[test]
fn formats_mix_and_systems_can_be_picked() {
    let folder = Folder::new()
        .with("t.csv", "a,b\nw,x\n")
        .with("c.nbest", "0 ||| y ||| f= 1 ||| 1\n")
        .with("d.txt", "z\n");
    let all = folder.run("bundle t.csv c.nbest d.txt").json();
    assert_eq!(systems(&all[0]), json!(["a", "b", "c", "d"]));
    let picked = folder
        .run("bundle --systems b,d t.csv c.nbest d.txt")
        .json();
    assert_eq!(systems(&picked[0]), json!(["b", "d"]));
}

#[test]
fn a_lone_table_is_known_whatever_its_name() {
    for saved in [
        "a\tb\r\nYes, sir.\tYes.\r\n",
        "ID;a;b\n1;Yes, sir.;Yes.\n",
        "Export\nid,a,b\n1,\"Yes, sir.\",Yes.\n",
    ] {
        let bundles = Folder::new()
            .with("t.txt", saved)
            .run("bundle t.txt")
            .json();
        assert_eq!(bundles, [bundle("1", &["Yes, sir.", "Yes."])], "{saved}");
    }
    for text in [
        "Yes, sir\nNo, madam\n",
        "1\tYes\n2\tNo\n",
        "Name\tPrice\nNo tab here\n",
    ] {
        let bundles = Folder::new().with("a.txt", text).run("bundle a.txt").json();
        assert_eq!(bundles.len(), 2, "{text}");
    }
}

#[test]
fn an_engines_own_export_is_named_after_its_file() {
    let folder = Folder::new()
        .with("a.csv", "Source,Translation\nJa.,Yes.\n")
        .with("b.tsv", "id\ttarget\n1\tYep.\n");
    let mut expected = bundle("1", &["Yes.", "Yep."]);
    expected["source"] = "Ja.".into();
    assert_eq!(folder.run("bundle a.csv b.tsv").json(), [expected]);
}
