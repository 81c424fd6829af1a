//! [`Report`]: what tuning gained, beside the score of each input.

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::objective::{Counts, Objective, Yardstick, add, scores};
use super::sample::{Sample, systems};

#[derive(Debug, Serialize)]
pub struct Report {
    pub segments: usize,
    pub objective: String,
    /// Each system's first hypotheses, on the segments that it has.
    pub inputs: Vec<Row>,
    /// With the weights that tuning started from.
    pub untuned: Row,
    /// On the very segments that it was tuned on, which flatters it.
    pub tuned: Row,
    /// Each segment with weights that were tuned without it.
    pub cross_validated: Option<Row>,
    /// The input that combining does not beat by the objective, if there is one.
    pub unbeaten: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    pub name: String,
    pub bleu: f64,
    pub chrf: f64,
    pub ter: f64,
}

impl Report {
    pub(super) fn new(
        samples: &[Sample],
        objective: &Objective,
        before: Vec<String>,
        after: Vec<String>,
        held_out: Option<Vec<String>>,
    ) -> Self {
        let yardstick = |sample: &Sample| {
            Yardstick::new(&Objective::ALL, sample.metrics, &sample.bundle.references)
        };
        let yardsticks: Vec<_> = samples.par_iter().map(yardstick).collect();
        let row = |name: &str, texts: Vec<Option<&str>>| {
            let counts: Vec<_> = texts
                .par_iter()
                .zip(&yardsticks)
                .map(|(text, it)| Some(it.measure((*text)?)))
                .collect();
            Row::new(
                name,
                samples
                    .iter()
                    .zip(counts)
                    .filter_map(|(sample, counts)| Some((sample.corpus, counts?))),
            )
        };
        let output = |name, texts: &[String]| {
            row(name, texts.iter().map(|text| Some(text.as_str())).collect())
        };
        let input = |system: &String| {
            let first = samples.iter().map(|sample| {
                sample
                    .bundle
                    .hypotheses
                    .iter()
                    .find(|it| it.system == *system)
            });
            row(
                system,
                first
                    .map(|hypothesis| Some(hypothesis?.text.as_str()))
                    .collect(),
            )
        };
        let value = |row: &Row| objective.mix([row.bleu, row.chrf, row.ter]);
        let mut inputs: Vec<Row> = systems(samples).iter().map(input).collect();
        inputs.sort_by(|one, other| value(other).total_cmp(&value(one)));
        let tuned = output("tuned, on this very set", &after);
        let cross_validated = held_out.map(|texts| output("tuned, cross-validated", &texts));
        let combined = value(cross_validated.as_ref().unwrap_or(&tuned));
        Self {
            segments: samples.len(),
            objective: objective.to_string(),
            unbeaten: inputs
                .first()
                .filter(|best| value(best) >= combined)
                .map(|best| best.name.clone()),
            untuned: output("before tuning", &before),
            inputs,
            tuned,
            cross_validated,
        }
    }
}

impl Row {
    /// The mean scores of the corpora, from the counts of their segments.
    fn new(name: &str, segments: impl Iterator<Item = (usize, Counts)>) -> Self {
        let mut sums = std::collections::BTreeMap::<usize, Counts>::new();
        segments.for_each(|(corpus, counts)| add(sums.entry(corpus).or_default(), &counts, 1.0));
        let mean = |metric: usize| {
            sums.values().map(|sum| scores(sum)[metric]).sum::<f64>() / sums.len() as f64
        };
        Self {
            name: name.to_owned(),
            bleu: mean(0),
            chrf: mean(1),
            ter: mean(2),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rows = self
            .cross_validated
            .iter()
            .chain([&self.tuned, &self.untuned])
            .chain(&self.inputs);
        let name = |row: &Row| row.name.replace(char::is_control, "\u{fffd}");
        let width = rows.clone().map(|row| name(row).width()).max().unwrap_or(0);
        writeln!(out, "{:width$}    BLEU    chrF     TER", "")?;
        for row in rows {
            let padding = width - name(row).width();
            writeln!(
                out,
                "{}{:padding$} {:7.2} {:7.2} {:7.2}",
                name(row),
                "",
                row.bleu,
                row.chrf,
                row.ter
            )?;
        }
        writeln!(
            out,
            "{} segments, tuned for {}.",
            self.segments, self.objective
        )?;
        match &self.unbeaten {
            Some(best) => writeln!(
                out,
                "Combining does not beat {best:?} on this set: use that system alone, or add systems that are as good."
            ),
            None => Ok(()),
        }
    }
}
