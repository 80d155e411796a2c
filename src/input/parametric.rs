//! Model files, and plain models, as things to sweep.

use super::ModelFile;
use crate::analysis::{Caption, Parametric, Uncertainty};
use crate::error::{Error, Result, unknown};
use crate::model::{Measure, Model};

impl ModelFile {
    fn with(&self, settings: &[(&str, f64)]) -> Result<Self> {
        let mut file = self.clone();
        for &(name, value) in settings {
            file.set(name, value)?;
        }
        Ok(file)
    }
}

impl Parametric for ModelFile {
    fn model_at(&self, settings: &[(&str, f64)]) -> Result<Model> {
        self.with(settings)?.model()
    }

    fn measures_at(&self, settings: &[(&str, f64)], labels: &[String]) -> Result<Vec<Measure>> {
        let file = self.with(settings)?;
        labels.iter().map(|label| file.measure(label)).collect()
    }

    fn usual_measures(&self, settings: &[(&str, f64)]) -> Result<Vec<String>> {
        self.with(settings)?.default_measures()
    }

    fn usual_times(&self, settings: &[(&str, f64)]) -> Result<Vec<f64>> {
        self.with(settings)?.default_times()
    }

    fn parameters(&self, settings: &[(&str, f64)]) -> Result<Vec<(String, f64)>> {
        self.with(settings)?.parameters()
    }

    fn uncertainty(&self, settings: &[(&str, f64)]) -> Result<Option<(Uncertainty, Vec<String>)>> {
        self.with(settings)?.read_uncertainty()
    }

    fn caption(&self) -> Caption {
        let [title, time_unit, text] = [self.title(), self.time_unit(), self.text()].map(|text| text.map(String::from));
        Caption { title, time_unit, text }
    }

    fn place(&self, error: Error) -> Error {
        self.locate(error)
    }
}

impl Parametric for Model {
    fn model_at(&self, settings: &[(&str, f64)]) -> Result<Model> {
        match settings.first() {
            Some((name, _)) => Err(unknown::<&str>("parameter", name, [])),
            None => Ok(self.clone()),
        }
    }

    fn measures_at(&self, _: &[(&str, f64)], labels: &[String]) -> Result<Vec<Measure>> {
        labels.iter().map(|label| label.parse()).collect()
    }
}
