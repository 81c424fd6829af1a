//! A damaged file is refused or, where the damage is never read, gives the right scores.

use std::fs;

use super::*;

fn stored(lines: usize, words: usize) -> (Vec<u8>, Vec<String>) {
    let text = random_text(&mut fastrand::Rng::with_seed(3), lines, words);
    let file = tempfile::NamedTempFile::new().unwrap();
    let destination = Destination::create(file.path()).unwrap();
    train(&text, 3, &[]).save(destination).unwrap();
    (fs::read(file.path()).unwrap(), text)
}

fn open(bytes: &[u8]) -> Result<Model, Error> {
    Model::new(store::open_bytes(Path::new("model"), bytes)?)
}

fn score_line(model: &Model, line: &str) -> Result<Vec<f32>, Error> {
    let (mut sentences, mut scores) = (Sentences::default(), Vec::new());
    sentences.push(&model.vocabulary(), Tokenization::Pretokenized, line);
    model
        .score(sentences.queries(), &mut scores)
        .map(|()| scores)
}

#[test]
fn every_truncation_is_refused_on_opening() {
    let (bytes, _) = stored(4, 9);
    for length in 0..bytes.len() {
        let error = open(&bytes[..length]).unwrap_err();
        assert!(matches!(error, Error::Damaged { .. }), "{length}: {error}");
    }
}

#[test]
fn every_changed_byte_is_found() {
    let (mut bytes, _) = stored(4, 9);
    for at in 0..bytes.len() {
        bytes[at] ^= 1 << (at % 8);
        assert!(
            open(&bytes).and_then(|model| model.verify()).is_err(),
            "byte {at}"
        );
        bytes[at] ^= 1 << (at % 8);
    }
}

#[test]
fn damage_that_opening_does_not_see_is_never_misread() {
    let (bytes, text) = stored(8_000, 5_000);
    let line = text
        .iter()
        .find(|line| line.split(' ').count() == 2)
        .unwrap();
    let expected = score_line(&open(&bytes).unwrap(), line).unwrap();
    let (mut refused, mut unread) = (0, 0);
    for start in (64..bytes.len() - 40_000).step_by(30_000) {
        let mut damaged = bytes.clone();
        damaged[start..start + 30_000].fill(0x55);
        match score_line(&open(&damaged).unwrap(), line) {
            Ok(scores) => {
                assert_eq!(scores, expected);
                unread += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(
        refused > 0 && unread > 0,
        "{refused} refused, {unread} unread"
    );
}

#[test]
fn a_later_format_version_is_named() {
    let (mut bytes, _) = stored(4, 9);
    bytes[8] = 2;
    let message = open(&bytes).unwrap_err().to_string();
    assert_eq!(
        message,
        "model: has format version 2, and this syscomb reads 1"
    );
}
