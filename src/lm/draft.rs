//! [`Draft`]: a model that has been made but not yet laid out for look-ups.

use std::io::{self, Write};
use std::path::Path;

use super::ngram::Record;
use super::store::{self, Columns, Contents, Destination, Output, Table, Tally, Words};
use super::{Conventions, Error, Model, Summary, Weights};

/// The result of training, importing or mixing, to be saved or used at once.
pub struct Draft {
    summary: Summary,
    words: Vec<u8>,
    orders: Vec<Vec<Record>>,
    warnings: Vec<String>,
}

impl Draft {
    /// `orders` start with the bigrams, and must hold the context of each of their n-grams.
    pub(super) fn new(
        conventions: Conventions,
        words: &Words,
        unigrams: &[Weights],
        mut orders: Vec<Vec<Record>>,
        mut warnings: Vec<String>,
    ) -> Result<Self, Error> {
        let (layout, words) = words.encode(unigrams)?;
        let mut tallies = vec![Tally::default(); orders.len()];
        for (tally, records) in tallies.iter_mut().zip(&mut orders) {
            tally.settle(records);
        }
        warnings.extend(repeat_warning(&tallies));
        Ok(Self {
            summary: Summary::new(conventions, layout, &tallies),
            words,
            orders,
            warnings,
        })
    }

    /// The model's sizes and identity.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// What was odd about the input, and what was done about it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the model. A file already there is replaced at once, or not at all.
    pub fn save(self, mut destination: Destination) -> Result<(), Error> {
        let written = self.write(&mut destination).map(drop);
        written.map_err(Error::io(destination.path()))?;
        destination.commit()
    }

    /// Lays the model out in memory.
    pub fn into_model(self) -> Result<Model, Error> {
        let name = Path::new("a model in memory");
        Model::new(store::open_bytes(
            name,
            &self.write(Vec::new()).map_err(Error::io(name))?,
        )?)
    }

    fn write<W: Write>(self, sink: W) -> io::Result<W> {
        let mut output = Output::new(sink);
        let words_at = output.start_section();
        output.write(&self.words)?;
        let word_bytes = self.summary.words.word_bytes();
        let mut tables = Vec::new();
        for (records, order) in self.orders.into_iter().zip(2..) {
            let columns = Columns {
                backoff: order < self.summary.order(),
                word_bytes,
            };
            tables.push(Table::write(&mut output, &records, columns)?);
        }
        let words = words_at..words_at + self.words.len();
        output.finish(&Contents {
            summary: self.summary,
            place: None,
            words,
            tables,
        })
    }
}

pub(super) fn repeat_warning(tallies: &[Tally]) -> Option<String> {
    let repeats: u64 = tallies.iter().map(|tally| tally.repeats).sum();
    (repeats > 0).then(|| format!("{repeats} n-gram(s) listed again; the likeliest entry is kept"))
}
