//! Finds the weights under which a pool's best candidates score highest.

mod expected;
pub mod lbfgs;
mod mert;

use super::Options;
use super::objective::Counts;
use super::pool::{List, Pool};

/// What moving a weight by one unit costs, in points of the objective times sentences.
const PULL: f64 = 1500.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Optimiser {
    /// The gradient of the expected metric. It is smooth, so it overfits less
    Expected,
    /// Minimum error rate training: exact line searches on the metric itself
    Mert,
}

/// What both optimisers work on.
struct Problem<'a> {
    pool: &'a Pool<'a>,
    lists: Vec<&'a List>,
    base: Vec<Counts>,
    prior: &'a [f64],
    /// By parameter, the change that moves scores as much as they differ within a list; 0 if none does.
    units: Vec<f64>,
    /// How much the scores differ within a list, under the prior.
    spread: f64,
    /// What moving a weight by one unit from the prior costs, in points of the objective.
    pull: f64,
}

/// Returns weights that are better than `current`, and not far from `prior`.
pub fn improve(
    pool: &Pool,
    prior: &[f64],
    current: Vec<f64>,
    options: &Options,
    random: &mut fastrand::Rng,
) -> Vec<f64> {
    let lists = pool.lists();
    if lists.is_empty() {
        return current;
    }
    let narrow_prior = narrow(prior);
    let spread = deviation(&lists, |row| super::pool::dot(row, &narrow_prior));
    let spread = if spread > 0.0 { spread } else { 1.0 };
    let unit = |at: usize| {
        Some(deviation(&lists, |row| row[at]))
            .filter(|&it| it > 1e-6)
            .map_or(0.0, |it| spread / it)
    };
    let problem = Problem {
        units: (0..prior.len()).map(unit).collect(),
        // More text is more evidence, against which the prior counts for less.
        pull: options.regularisation * PULL / lists.len() as f64,
        base: pool.base(),
        pool,
        lists,
        prior,
        spread,
    };
    match options.optimiser {
        Optimiser::Expected => expected::optimise(&problem, &current),
        Optimiser::Mert => mert::optimise(&problem, current, random),
    }
}

/// The standard deviation of `value` within a list.
fn deviation(lists: &[&List], value: impl Fn(&[f32]) -> f32) -> f64 {
    let variance = |list: &&List| {
        let values = list.rows().map(|row| f64::from(value(row)));
        let (sum, squares) = values.fold((0.0, 0.0), |(sum, squares), it| {
            (sum + it, squares + it * it)
        });
        let count = list.counts.len() as f64;
        (squares / count - (sum / count).powi(2)).max(0.0)
    };
    (lists.iter().map(variance).sum::<f64>() / lists.len() as f64).sqrt()
}

fn narrow(weights: &[f64]) -> Vec<f32> {
    weights.iter().map(|&weight| weight as f32).collect()
}

impl Problem<'_> {
    /// How many units each weight is from the prior.
    fn offsets(&self, weights: &[f64]) -> Vec<f64> {
        let offset = |((weight, prior), unit): ((&f64, &f64), &f64)| {
            if *unit > 0.0 {
                (weight - prior) / unit
            } else {
                0.0
            }
        };
        weights
            .iter()
            .zip(self.prior)
            .zip(&self.units)
            .map(offset)
            .collect()
    }

    fn weights(&self, offsets: &[f64]) -> Vec<f64> {
        self.prior
            .iter()
            .zip(offsets)
            .zip(&self.units)
            .map(|((prior, offset), unit)| prior + offset * unit)
            .collect()
    }

    fn penalty(&self, offsets: &[f64]) -> f64 {
        self.pull * offsets.iter().map(|offset| offset * offset).sum::<f64>()
    }
}
