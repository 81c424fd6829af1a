//! Trained and mixed models are probability distributions.

use proptest::prelude::*;

use super::ngram::BEGIN;
use super::*;

/// The probability of each word after each start of `line`, word by word.
fn distributions(model: &Model, line: &str) -> Vec<Vec<f64>> {
    let vocabulary = model.vocabulary();
    let mut context = vec![BEGIN];
    context.extend(line.split_whitespace().map(|word| vocabulary.id(word)));
    let distribution = |length: usize| {
        let mut queries = Queries::new();
        let last = context[..length]
            .iter()
            .fold(None, |last, &word| Some(queries.push(last, word)));
        for word in vocabulary.words().ids().filter(|&word| word != BEGIN) {
            queries.push(last, word);
        }
        scores(model, &queries)[length..]
            .iter()
            .map(|&log| 10_f64.powf(log.into()))
            .collect()
    };
    (0..=context.len()).map(distribution).collect()
}

fn assert_normalised(model: &Model, lines: &[String]) {
    for distribution in lines.iter().flat_map(|line| distributions(model, line)) {
        let sum: f64 = distribution.iter().sum();
        assert!((sum - 1.0).abs() < 1e-4, "{sum}");
    }
}

fn perplexity(model: &Model, lines: &[String]) -> f64 {
    let mut sentences = Sentences::default();
    for line in lines {
        sentences.push(&model.vocabulary(), Tokenization::Pretokenized, line);
    }
    let mut total = Perplexity::default();
    sentences
        .totals(&scores(model, sentences.queries()))
        .for_each(|sentence| total += sentence);
    total.including_unknown()
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn trained_and_mixed_models_sum_to_one(
        seed: u64,
        orders in [1..=6_usize, 1..=4],
        lines in 20..200_usize,
        threshold in 0..3_u32,
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (wide, narrow) = (random_text(&mut random, lines, 90), random_text(&mut random, 60, 30));
        let first = train(&wide, orders[0], &[threshold]).into_model().unwrap();
        let second = train(&narrow, orders[1], &[]).into_model().unwrap();
        let mixed = mix(&[&first, &second], &[3.0, 1.0]).unwrap().into_model().unwrap();
        for model in [&first, &second, &mixed] {
            assert_normalised(model, &[&wide[..3], &narrow[..3]].concat());
        }
    }
}

#[test]
fn a_tiny_text_has_the_weights_worked_out_by_the_formula() {
    let draft = train(&["a b", "a a"], 2, &[]);
    assert!(draft.warnings()[0].contains("fixed discounts"));
    let model = draft.into_model().unwrap();
    // Distinct predecessors: a 2, b 1, </s> 2. Half of that is spared for <unk>, </s>, a and b.
    let unigrams = [0.125, 0.325, 0.325, 0.225];
    // <s> is followed by a, twice.
    let after_start = [0.0625, 0.1625, 0.5 + 0.1625, 0.1125];
    let found = distributions(&model, "").concat();
    for (found, expected) in found.iter().zip([unigrams, after_start].concat()) {
        assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
    }
}

#[test]
fn markers_in_the_text_are_words() {
    let model = train(&["a <s> b </s> <unk>"], 3, &[]).into_model().unwrap();
    let vocabulary = model.vocabulary();
    assert_eq!(
        ["<s>", "</s>", "<unk>"].map(|word| vocabulary.id(word)),
        [4, 6, 7]
    );
    assert_eq!(import(&export(&model)).summary(), model.summary());
}

#[test]
fn fitted_weights_follow_the_held_out_text_and_beat_their_neighbours() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut domain = |lines, prefix| -> Vec<String> {
        random_text(&mut random, lines, 40)
            .iter()
            .map(|line| line.replace('w', prefix))
            .collect()
    };
    let models = ["x", "y"].map(|prefix| train(&domain(500, prefix), 1, &[]).into_model().unwrap());
    let held_out = [domain(400, "x"), domain(100, "y")].concat();
    let models = [&models[0], &models[1]];
    let fitted = fit_mixture(&models, &held_out, Tokenization::Pretokenized).unwrap();
    assert!((fitted[0] - 0.8).abs() < 0.03, "{fitted:?}");
    let at = |weight: f64| {
        perplexity(
            &mix(&models, &[weight, 1.0 - weight])
                .unwrap()
                .into_model()
                .unwrap(),
            &held_out,
        )
    };
    assert!(at(fitted[0]) < at(fitted[0] - 0.01).min(at(fitted[0] + 0.01)));
}

#[test]
fn a_listed_ngram_gets_the_weighted_sum() {
    let models = [["a b c", "b c"], ["a b d", "a b c"]]
        .map(|text| train(&text, 3, &[]).into_model().unwrap());
    let mixed = mix(&[&models[0], &models[1]], &[0.25, 0.75])
        .unwrap()
        .into_model()
        .unwrap();
    let after_a_b = |model: &Model, word| {
        distributions(model, "a b")[3][model.vocabulary().id(word) as usize - 1]
    };
    let both = 0.25 * after_a_b(&models[0], "c") + 0.75 * after_a_b(&models[1], "c");
    assert!((after_a_b(&mixed, "c") - both).abs() < 1e-6);
    assert!((after_a_b(&mixed, "d") - 0.75 * after_a_b(&models[1], "d")).abs() < 1e-6);
}
