//! From a model to an ARPA file, which imports as the same model.

use std::io::{self, Write};

use crate::lm::{Model, Weights, WordId};

/// Writes `model` to `output`, which should be buffered. Holds one order's n-grams at a time.
pub fn export(model: &Model, mut output: impl Write) -> io::Result<()> {
    model.verify().map_err(io::Error::other)?;
    let (summary, vocabulary) = (model.summary(), model.vocabulary());
    let words = vocabulary.words();
    writeln!(output, "\\data\\")?;
    for (count, order) in summary.ngrams.iter().zip(1..) {
        writeln!(output, "ngram {order}={count}")?;
    }
    for order in 1..=summary.order() {
        let (mut ids, mut weights) = (Vec::<WordId>::new(), Vec::<Weights>::new());
        if order == 1 {
            (ids, weights) = words.ids().map(|id| (id, words.weights(id))).unzip();
        } else {
            model.for_each_ngram(order, |ngram, its_weights| {
                ids.extend(ngram);
                weights.push(its_weights);
            });
        }
        // IRSTLM reads only files whose n-grams are sorted as the unigrams are.
        let mut ngrams: Vec<_> = ids.chunks(order).zip(weights).collect();
        ngrams.sort_unstable_by_key(|&(ngram, _)| ngram);

        writeln!(output, "\n\\{order}-grams:")?;
        for (ngram, weights) in ngrams {
            write!(output, "{}", weights.probability)?;
            for (position, &id) in ngram.iter().enumerate() {
                output.write_all(if position == 0 { b"\t" } else { b" " })?;
                output.write_all(words.get(id))?;
            }
            if order < summary.order() {
                write!(output, "\t{}", weights.backoff)?;
            }
            writeln!(output)?;
        }
    }
    writeln!(output, "\n\\end\\")?;
    output.flush()
}
