use std::collections::BTreeMap;

use proptest::prelude::*;

use crate::combine::tests::{bundle, combine, merged, translations, variations};
use crate::combine::{Engine, Weights};

/// Combines with weights that reward or punish every word so much that only the guards object.
fn with_word_weight(weight: f32, texts: &[impl AsRef<str>]) -> crate::Combined {
    let weights = format!("format_version = 1\nmethod = 'consensus'\n[features]\nwords = {weight}");
    let engine = Engine::builder().weights(None, Weights::parse(&weights).unwrap());
    engine.build().unwrap().combine(bundle(texts)).unwrap()
}

const CONCERT: [&str; 4] = [
    "Because of the rain the concert in the park was postponed.",
    "Owing to wet weather the concert in the park was postponed.",
    "The concert in the park was postponed due to heavy showers.",
    "The concert in the park was postponed on account of a downpour.",
];

#[test]
fn a_moved_clause_is_neither_lost_nor_doubled() {
    for weight in [-20.0, -1.0, 20.0] {
        let text = with_word_weight(weight, &CONCERT).text;
        assert!(
            text.starts_with("The") != text.ends_with("postponed."),
            "{weight}: {text}"
        );
    }
}

#[test]
fn nor_is_it_lost_inside_a_paragraph() {
    let endings = [
        "Tickets stay valid.",
        "All of the tickets that were sold will stay valid.",
    ];
    let paragraph = |at: usize| {
        format!(
            "The band arrived on Friday. {} {}",
            CONCERT[at],
            endings[at % 2]
        )
    };
    let text = merged(&[0, 1, 2, 3].map(paragraph));
    assert!(
        CONCERT.iter().any(|sentence| text.contains(sentence)),
        "{text}"
    );
}

#[test]
fn words_that_go_together_stay_together() {
    let texts = [
        "Es ist schwer, in diese alten Häuser zu gelangen, sagte der Mann vom Amt gestern.",
        "Es ist schwer, in diese alten Häuser zu gelangen, sagte der Mann vom Amt gestern.",
        "Es ist schwer, diese alten Häuser zu erreichen, sagte der Mann vom Amt.",
        "Es ist schwer, diese alten Häuser zu betreten, sagte der Mann vom Amt.",
        "Es ist schwer, diese alten Häuser zu besuchen, sagte der Mann vom Amt.",
    ];
    for weight in [-6.0, -4.0, -2.0, 0.0] {
        let text = with_word_weight(weight, &texts).text;
        assert_eq!(
            text.contains(" in "),
            text.contains("gelangen"),
            "{weight}: {text}"
        );
    }
}

#[test]
fn a_verb_that_systems_place_differently_occurs_once() {
    let texts = [
        "Sie hat das Paket abgeholt am Montag in der Filiale.",
        "Sie hat das Paket am Montag abgeholt in der Filiale.",
        "Sie hat das Paket am Montag in der Filiale abgeholt.",
    ];
    for weight in [-20.0, 20.0] {
        assert_eq!(
            with_word_weight(weight, &texts)
                .text
                .matches("abgeholt")
                .count(),
            1
        );
    }
}

#[test]
fn a_clause_keeps_its_final_verb() {
    let texts = [
        "Das ist das Fach, in dem sich der neue Akku befindet.",
        "Das ist das Fach, in dem sich der neue Akku verbirgt.",
        "Das ist das Fach, in dem sich der neue Akku versteckt.",
        "In diesem Fach hier unten links liegt der neue Akku.",
        "Ganz unten im linken Fach steckt nun der neue Akku.",
    ];
    for weight in [-3.0, -1.5, -1.0] {
        let text = with_word_weight(weight, &texts).text;
        assert_eq!(text.contains("sich"), !text.ends_with("Akku."), "{text}");
    }
}

#[test]
fn a_final_verb_is_kept_across_an_inserted_clause() {
    let texts = [
        "Hatten sie das Boot, wie alle sagten, in den Hafen gezogen?",
        "Hatten sie das Boot, wie alle sagten, in den Hafen geholt?",
        "Wollten sie das Boot, wie alle sagten, in den Hafen lenken?",
        "Brachten sie das Boot, wie alle sagten, in den Hafen?",
        "Steuerten sie das Boot, wie alle sagten, in den Hafen?",
        "Schleppten sie das Boot, wie alle sagten, in den Hafen?",
    ];
    for weight in [-3.0, -1.0, 0.0] {
        let text = with_word_weight(weight, &texts).text;
        assert!(texts.contains(&text.as_str()), "{weight}: {text}");
    }
}

#[test]
fn a_clause_ends_in_the_way_that_it_began() {
    let texts = [
        "Dann gebe ich etwas Milch hinzu.",
        "Dann gebe ich etwas Milch dazu.",
        "Dann gebe ich etwas Milch hinein.",
        "Dann gebe ich etwas Milch bei.",
        "Dann werde ich etwas Milch hinzufügen.",
        "Dann werde ich etwas Milch hinzufügen.",
        "Dann werde ich etwas Milch hinzufügen.",
    ];
    let text = merged(&texts);
    assert!(texts.contains(&text.as_str()), "{text}");
}

#[test]
fn two_ways_to_say_one_thing_are_not_joined_or_both_dropped() {
    let texts = [
        "We also sell tea, and the little shop on the corner of the square opens early.",
        "We sell tea too, and the little shop on the corner of the square opens very early.",
        "We sell tea too, and the little shop on the corner of the square opens so very early.",
        "We also sell tea, and the little shop on the corner of the square opens so very early.",
    ];
    for weight in [-20.0, -1.0, 1.0, 20.0] {
        let text = with_word_weight(weight, &texts).text;
        assert!(
            text.contains("also") != text.contains("too"),
            "{weight}: {text}"
        );
    }
}

#[test]
fn one_systems_stray_bracket_is_not_taken_over() {
    let texts = [
        "Add salt (a pinch to the soup.",
        "Add salt (a pinch) to the soup.",
        "Add some salt (one pinch) to the soup.",
    ];
    assert!(with_word_weight(-20.0, &texts).text.contains("pinch)"));
}

#[test]
fn the_one_system_that_keeps_the_markup_decides_it() {
    let cases = [
        (
            "Open <g id=\"1\">Settings</g> now.",
            "Öffnen Sie jetzt <g id=\"1\">Einstellungen.",
            "Öffne jetzt <g id=\"1\">Einstellungen</g>.",
        ),
        (
            "<b><i>Stop</i></b> the pump.",
            "<b><i>Stoppen</b></i> Sie die Pumpe.",
            "<b><i>Stoppe</i></b> die Pumpe.",
        ),
        (
            "Hello {name}, you owe %1$d.",
            "Hallo {Name}, Sie schulden %1$d.",
            "Hallo {name}, du schuldest %1$d.",
        ),
        (
            "See https://a.example/help today.",
            "Siehe heute https://a.example/hilfe nach.",
            "Sieh heute https://a.example/help nach.",
        ),
        (
            "Thanks @river_7 for the tip.",
            "Danke @Fluss_7 für den Tipp.",
            "Danke @river_7 für den Hinweis.",
        ),
    ];
    let markup = |text: &str| {
        let spans = crate::text::spans(text).filter(|span| span.kind.is_markup());
        spans
            .map(|span| text[span.start..span.end].to_owned())
            .collect::<Vec<_>>()
    };
    for (source, damaged, sound) in cases {
        let text = combine(translations(
            source,
            "de",
            &[damaged, damaged, damaged, sound],
        ))
        .text;
        assert_eq!(markup(&text), markup(source), "{text}");
    }
}

#[test]
fn the_explanation_says_what_was_mended() {
    let weights =
        Weights::parse("format_version = 1\nmethod = 'consensus'\n[features]\nwords = -20")
            .unwrap();
    let engine = Engine::builder().weights(None, weights).build().unwrap();
    let explanation = engine.explain(bundle(&CONCERT), &mut |_| None).unwrap();
    assert!(
        explanation
            .guards
            .contains(&"It was shorter than every input.".to_owned()),
        "{:?}",
        explanation.guards
    );
}

fn counts(text: &str) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    for word in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
    {
        *counts.entry(word).or_default() += 1;
    }
    counts
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn no_result_is_worse_than_every_input(
        texts in variations(&["red", "green", "blue", "well-known", "well", "7", "and", "of", ",", "(", ")", "[", "]"]),
        weight in prop::sample::select(&[-20.0_f32, -1.0, 20.0][..]),
    ) {
        let text = with_word_weight(weight, &texts).text;
        let (own, theirs): (_, Vec<_>) = (counts(&text), texts.iter().map(|text| counts(text)).collect());
        for word in own.keys().chain(theirs[0].keys()) {
            let count = |counts: &BTreeMap<&str, usize>| counts.get(word).copied().unwrap_or(0);
            prop_assert!(theirs.iter().any(|it| count(it) <= count(&own)), "lost {word}: {text}");
            prop_assert!(theirs.iter().any(|it| count(it) >= count(&own)), "added {word}: {text}");
        }
        prop_assert!(theirs.iter().any(|it| it.values().sum::<usize>() <= own.values().sum()), "{text}");
        let brackets = |text: &str| text.matches(['(', ')', '[', ']']).collect::<String>();
        prop_assert!(texts.iter().any(|it| brackets(it) == brackets(&text)), "{text}");
    }
}
