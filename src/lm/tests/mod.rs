//! Checks that span the module: every stored layout against the back-off rule written out plainly.

mod damage;
mod estimation;
mod layouts;

use std::path::Path;

use super::*;

fn reader(text: &str) -> arpa::Reader<&[u8]> {
    arpa::Reader::new(text.as_bytes(), Path::new("test.arpa")).unwrap()
}

fn import(text: &str) -> Draft {
    arpa::import(reader(text), Conventions::default()).unwrap()
}

fn export(model: &Model) -> String {
    let mut text = Vec::new();
    arpa::export(model, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Sentences over `words` words, of which a few are common and most are rare.
fn random_text(random: &mut fastrand::Rng, lines: usize, words: usize) -> Vec<String> {
    let mut line = || {
        let length = random.usize(0..12);
        let word = |_| format!("w{}", (words as f64).powf(random.f64()) as usize);
        (0..length).map(word).collect::<Vec<_>>().join(" ")
    };
    (0..lines).map(|_| line()).collect()
}

fn train(lines: &[impl AsRef<str>], order: usize, prune: &[u32]) -> Draft {
    let tokenization = Tokenization::Pretokenized;
    let settings = TrainSettings {
        order,
        prune: prune.into(),
        tokenization,
        ..Default::default()
    };
    let mut trainer = Trainer::new(settings).unwrap();
    lines.iter().for_each(|line| trainer.add(line.as_ref()));
    trainer.finish().unwrap()
}

fn scores(model: &Model, queries: &Queries) -> Vec<f32> {
    let mut scores = Vec::new();
    model.score(queries, &mut scores).unwrap();
    scores
}
