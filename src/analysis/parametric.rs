//! Models that have named parameters.

use super::Uncertainty;
use crate::error::{Error, Result};
use crate::model::{Measure, Model};

/// A model that can be built at any values of its named parameters. [`ModelFile`](crate::ModelFile) is one, and so
/// is a plain [`Model`], which has none.
pub trait Parametric: Sync {
    /// The model with these parameters changed.
    fn model_at(&self, settings: &[(&str, f64)]) -> Result<Model>;

    /// Measures from their text, whose numbers may use the parameters.
    fn measures_at(&self, settings: &[(&str, f64)], labels: &[String]) -> Result<Vec<Measure>>;

    /// The measures to compute when none is asked for. With none, the family's usual ones are taken.
    fn usual_measures(&self, _settings: &[(&str, f64)]) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The times to take when none is given. With none, they span the model's typical horizon.
    fn usual_times(&self, _settings: &[(&str, f64)]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// The parameters that are single numbers, with their values.
    fn parameters(&self, _settings: &[(&str, f64)]) -> Result<Vec<(String, f64)>> {
        Ok(Vec::new())
    }

    /// The uncertainty of the parameters, if the model gives one, and those that are left out of it because they have
    /// been given values.
    fn uncertainty(&self, _settings: &[(&str, f64)]) -> Result<Option<(Uncertainty, Vec<String>)>> {
        Ok(None)
    }

    /// What to show beside the results.
    fn caption(&self) -> Caption {
        Caption::default()
    }

    /// Adds to an error from solving the model whatever is known of its place.
    fn place(&self, error: Error) -> Error {
        error
    }
}

/// What a model says of itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Caption {
    /// Its title.
    pub title: Option<String>,
    /// The unit of its times.
    pub time_unit: Option<String>,
    /// The text that it was read from.
    pub text: Option<String>,
}
