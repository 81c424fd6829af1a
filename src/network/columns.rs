//! [`Column`]s: a network in a form that is easy to build and to change.

use super::{Arc, Network, Row, Slot, Voices};
use crate::text::Word;

/// A token of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub word: Word,
    /// Its index within the row.
    pub position: usize,
    pub voices: Voices,
}

impl Row<'_> {
    pub fn cell(&self, position: usize) -> Cell {
        Cell {
            word: self.tokens[position].word,
            position,
            voices: self.voices,
        }
    }

    /// A column for each token.
    pub fn columns(&self) -> Vec<Column> {
        let column = |position| Column(vec![self.cell(position)]);
        (0..self.tokens.len()).map(column).collect()
    }
}

/// The tokens for one place: at least one, and at most one of each voice.
#[derive(Clone, Debug, Default)]
pub struct Column(pub Vec<Cell>);

impl Column {
    /// The voices with a word here.
    pub fn voices(&self) -> Voices {
        (self.0.iter()).fold(Voices::NONE, |voices, cell| voices | cell.voices)
    }

    /// Each word once, with its voices.
    pub fn words(&self) -> Vec<(Word, Voices)> {
        let mut words: Vec<(Word, Voices)> = Vec::with_capacity(self.0.len());
        for cell in &self.0 {
            match words.iter_mut().find(|(word, _)| *word == cell.word) {
                Some((_, voices)) => *voices |= cell.voices,
                None => words.push((cell.word, cell.voices)),
            }
        }
        words
    }
}

impl Network {
    /// `null_arc` gives, for a column's index and the voices that are not in it, those that vote for
    /// skipping it. It must keep the skeleton's, so that the skeleton remains a path.
    ///
    /// Only the skeleton needs to have all its tokens in `columns`.
    pub fn from_columns(
        skeleton: Voices,
        all: Voices,
        columns: &[Column],
        null_arc: impl Fn(usize, Voices) -> Voices,
    ) -> Self {
        let voice_count = all.iter().last().map_or(0, |last| last + 1);
        let mut network = Self {
            skeleton,
            positions: vec![0; columns.len() * voice_count],
            voice_count,
            ..Self::default()
        };
        for (at, column) in columns.iter().enumerate() {
            let (first, slot) = (network.arcs.len() as u32, at as u32);
            let arc = |(word, voices)| Arc { word, slot, voices };
            network.arcs.extend(column.words().into_iter().map(arc));
            network.slots.push(Slot {
                arcs: first..network.arcs.len() as u32,
                absent: null_arc(at, all - column.voices()),
            });
            for cell in &column.0 {
                for voice in cell.voices.iter() {
                    network.positions[at * voice_count + voice] = cell.position as u32;
                }
            }
        }
        network
    }
}

/// For the tests of the aligners.
#[cfg(test)]
pub mod picture {
    use super::*;
    use crate::bundle::Language;
    use crate::text::{Kinship, Thesaurus, WordTable};

    /// Each column as its words with their votes. "shut" and "close" are synonyms.
    pub fn of(
        texts: &[impl AsRef<str>],
        align: impl FnOnce(&[Row], &Kinship) -> Vec<Column>,
    ) -> String {
        let mut table = WordTable::with_capacity(0);
        let mut tokens = vec![Vec::new(); texts.len()];
        for (text, tokens) in texts.iter().zip(&mut tokens) {
            table.tokenize(text.as_ref(), tokens);
        }
        let rows = tokens.iter().enumerate().map(|(voice, tokens)| Row {
            tokens,
            voices: Voices::only(voice),
        });
        let thesaurus = Thesaurus::of(&["shut close"]);
        let kinship = Kinship::new(&table, Some(&Language::new("en")), Some(&thesaurus));
        let word =
            |(word, voices): (Word, Voices)| format!("{}{}", table.folded(word), voices.len());
        let column =
            |column: Column| Vec::from_iter(column.words().into_iter().map(word)).join("|");
        let columns = align(&rows.collect::<Vec<_>>(), &kinship);
        Vec::from_iter(columns.into_iter().map(column)).join(" ")
    }
}
