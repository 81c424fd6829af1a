//! A model file, its shards and its export all give the scores of the ARPA file they came from.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;

use proptest::prelude::*;

use super::*;

const WORDS: [&str; 7] = ["<s>", "</s>", "<unk>", "a", "b", "c", "d"];

/// Any n-grams at all, so their shorter forms are often missing.
struct Plain {
    order: usize,
    ngrams: BTreeMap<Vec<&'static str>, (f32, f32)>,
}

impl Plain {
    fn random(random: &mut fastrand::Rng, order: usize) -> Self {
        let mut ngrams: Vec<Vec<&str>> = WORDS.iter().map(|&word| vec![word]).collect();
        for length in 2..=order {
            for _ in 0..random.usize(0..200) {
                let mut ngram = vec![WORDS[random.usize(..7)]];
                ngram.extend((1..length).map(|_| WORDS[random.usize(2..5)]));
                ngrams.push(ngram);
            }
        }
        let mut weight = || -(random.u8(..16) as f32) / 7.0;
        Self {
            order,
            ngrams: ngrams
                .into_iter()
                .map(|ngram| (ngram, (weight(), weight() + 0.5)))
                .collect(),
        }
    }

    fn arpa(&self) -> String {
        let of_order = |order| {
            self.ngrams
                .iter()
                .filter(move |(ngram, _)| ngram.len() == order)
        };
        let mut text = String::from("\\data\\\n");
        for order in 1..=self.order {
            writeln!(text, "ngram {order}={}", of_order(order).count()).unwrap();
        }
        for order in 1..=self.order {
            writeln!(text, "\n\\{order}-grams:").unwrap();
            for (ngram, (probability, backoff)) in of_order(order) {
                writeln!(text, "{probability}\t{}\t{backoff}", ngram.join(" ")).unwrap();
            }
        }
        text + "\\end\\\n"
    }

    fn score(&self, path: &[&'static str]) -> f32 {
        let ngram = &path[path.len().saturating_sub(self.order)..];
        match self.ngrams.get(ngram) {
            _ if ngram == ["<s>"] => 0.0,
            Some(&(probability, _)) => probability + 0.0,
            None => {
                let context = self.ngrams.get(&ngram[..ngram.len() - 1]);
                self.score(&ngram[1..]) + context.map_or(0.0, |weights| weights.1)
            }
        }
    }
}

/// Queries, with the words on the path to each.
fn random_forest(
    random: &mut fastrand::Rng,
    vocabulary: &Vocabulary,
) -> (Queries, Vec<Vec<&'static str>>) {
    let (mut queries, mut paths) = (Queries::new(), Vec::<Vec<&str>>::new());
    for id in 0..random.usize(0..600) {
        let parent =
            (id > 0 && random.u8(..10) > 0).then(|| random.usize(id.saturating_sub(4)..id));
        let word = WORDS[random.usize(usize::from(parent.is_some())..6)];
        let number = match word {
            "<s>" => vocabulary.begin(),
            "</s>" => vocabulary.end(),
            _ => vocabulary.id(word),
        };
        queries.push(parent.map(|parent| parent as QueryId), number);
        paths.push([parent.map_or(&[][..], |parent| &paths[parent]), &[word]].concat());
    }
    (queries, paths)
}

fn scores_from_parts(folder: &Path, shards: u32, batches: &[&Queries]) -> Vec<Vec<f32>> {
    let open = |index| Part::open(folder.join(format!("{index}.shard"))).unwrap();
    let parts: Vec<_> = (0..shards).map(open).collect();
    let joined = parts
        .iter()
        .map(Part::vocabulary_slice)
        .collect::<Vec<_>>()
        .concat();
    let vocabulary = Vocabulary::from_slices(parts[0].summary().clone(), &joined).unwrap();
    let mut plan = Plan::default();
    plan.list(&vocabulary, batches);
    let mut weights = Vec::new();
    for (&key, &order) in plan.keys().iter().zip(plan.orders()) {
        parts[key.shard(shards)].find_all(order.into(), &[key], |found| weights.push(found));
    }
    let distinct: std::collections::HashSet<_> = plan.keys().iter().collect();
    assert_eq!(
        distinct.len(),
        plan.keys().len(),
        "each n-gram is asked for once"
    );
    plan.scores(&vocabulary, batches, &weights)
}

fn bits(scores: &[f32]) -> Vec<u32> {
    scores.iter().map(|score| score.to_bits()).collect()
}

proptest! {
    #![proptest_config(crate::seeded(32))]

    #[test]
    fn every_layout_follows_the_back_off_rule(seed: u64, order in 1..=7_usize, shards in 1..=4_u32) {
        let mut random = fastrand::Rng::with_seed(seed);
        let plain = Plain::random(&mut random, order);
        let model = import(&plain.arpa()).into_model().unwrap();
        let (queries, paths) = random_forest(&mut random, &model.vocabulary());
        let expected: Vec<_> = paths.iter().map(|path| plain.score(path)).collect();
        prop_assert_eq!(bits(&scores(&model, &queries)), bits(&expected));

        let again = import(&export(&model)).into_model().unwrap();
        prop_assert_eq!(again.summary(), model.summary());
        prop_assert_eq!(bits(&scores(&again, &queries)), bits(&expected));

        let folder = tempfile::tempdir().unwrap();
        let (cut, streamed) = (folder.path().join("cut"), folder.path().join("streamed"));
        split_model(&model, shards, &cut).unwrap();
        for batch in scores_from_parts(&cut, shards, &[&queries, &queries]) {
            prop_assert_eq!(bits(&batch), bits(&expected));
        }
        split_arpa(reader(&plain.arpa()), Conventions::default(), shards, &streamed).unwrap();
        for name in (0..shards).map(|index| format!("{index}.shard")) {
            prop_assert!(fs::read(cut.join(&name)).unwrap() == fs::read(streamed.join(&name)).unwrap());
        }
    }
}

#[test]
fn a_table_of_many_pages_finds_every_ngram() {
    let lines: Vec<_> = (0..75_000)
        .map(|n| format!("w{} w{}", n / 300, n % 300))
        .collect();
    let model = train(&lines, 2, &[]).into_model().unwrap();
    let (mut queries, mut listed) = (Queries::new(), Vec::new());
    model.for_each_ngram(2, |ngram, weights| {
        let first = queries.push(None, ngram[0]);
        listed.push((queries.push(Some(first), ngram[1]), weights.probability));
    });
    assert_eq!(listed.len(), 75_000 + 250 + 300);
    let scores = scores(&model, &queries);
    assert!(
        listed
            .iter()
            .all(|&(query, probability)| scores[query as usize] == probability)
    );
}

#[test]
fn conventions_apply_to_every_word_and_are_part_of_the_fingerprint() {
    let text =
        "\\data\\\nngram 1=5\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 <unk>\n-1 über\n-1 r&amp;d\n\\end\\";
    let plain = import(text).into_model().unwrap().vocabulary();
    let conventions = Conventions {
        lowercase: true,
        moses_escapes: true,
    };
    let folded = arpa::import(reader(text), conventions)
        .unwrap()
        .into_model()
        .unwrap()
        .vocabulary();
    let words = ["über", "ÜBER", "R&D", "r&amp;d", "<s>", "</s>", ""];
    assert_eq!(words.map(|word| plain.id(word)), [3, 0, 0, 4, 0, 0, 0]);
    assert_eq!(words.map(|word| folded.id(word)), [3, 3, 4, 4, 0, 0, 0]);
    assert_ne!(plain.fingerprint(), folded.fingerprint());
}

#[test]
fn a_word_in_halves_scores_as_both_from_a_model_and_from_shards() {
    let model = train(&["we don 't know", "don is naïve", "we know"], 3, &[]);
    let model = model.into_model().unwrap();
    let vocabulary = model.vocabulary();
    let chain = |text: &str| {
        let mut queries = Queries::new();
        let push = |parent, word| Some(queries.push_form(parent, vocabulary.form(word)));
        text.split(' ').fold(None, push);
        queries
    };
    let [we, don, t, know] = scores(&model, &chain("we don 't know"))[..] else {
        panic!("four words have four scores")
    };
    let (queries, folder) = (chain("we don’t know"), tempfile::tempdir().unwrap());
    let expected = vec![we, 0.0, don + t, know];
    assert_eq!(scores(&model, &queries), expected);
    split_model(&model, 2, folder.path()).unwrap();
    assert_eq!(scores_from_parts(folder.path(), 2, &[&queries]), [expected]);
    let unigram = |text| vocabulary.unigram(vocabulary.form(text));
    assert_eq!(unigram("don't"), unigram("'t"));
    assert!(!vocabulary.form("nai\u{308}ve").is_unknown());
}
