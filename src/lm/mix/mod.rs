//! Linear interpolation of models: [`fit_mixture`] finds the weights, and [`mix`] makes one
//! back-off model of the mixture.
//!
//! A model gives nothing to a word that only the others know, so the mixture still sums to one.

mod fit;
mod merge;

pub use fit::fit_mixture;
pub use merge::mix;

use super::{Conventions, Error, Model};

/// The conventions of all `models`, without which their words could not be matched.
fn shared_conventions(models: &[&Model]) -> Result<Conventions, Error> {
    let mut all = models.iter().map(|model| model.summary().conventions);
    let first = all
        .next()
        .ok_or_else(|| Error::Invalid("there is no model to mix".into()))?;
    match all.position(|other| other != first) {
        None => Ok(first),
        Some(index) => Err(Error::Invalid(format!(
            "models 1 and {} differ in lower case or Moses escapes, so they cannot be mixed",
            index + 2
        ))),
    }
}

fn linear(log10: f32) -> f64 {
    10_f64.powf(f64::from(log10))
}
