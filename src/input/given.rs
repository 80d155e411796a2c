//! What a program hands to a model's text beside it.

use crate::distribution::Law;
use crate::error::Result;
use crate::limits;
use crate::model::RoughLaw;
use crate::table::text;
use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Given {
    /// Laws that have no spelling. The text names one as `given(name = '...')`.
    pub laws: HashMap<String, Law>,
    /// Those of them that are known less well than to rounding.
    pub rough_laws: Vec<RoughLaw>,
    /// The gate that is the top event, if the text is a fault tree.
    pub top: Option<String>,
    /// The data files by the names that the text gives them, if they are kept so that the model can travel.
    contents: Option<Mutex<HashMap<String, Vec<u8>>>>,
}

impl Given {
    /// Takes these files in place of those on disk, and keeps any others that are read.
    #[cfg(feature = "python")]
    pub fn keep_contents(&mut self, contents: HashMap<String, Vec<u8>>) {
        self.contents = Some(Mutex::new(contents));
    }

    /// The files that have been kept.
    #[cfg(feature = "python")]
    pub fn contents(&self) -> HashMap<String, Vec<u8>> {
        self.contents.iter().flat_map(|kept| kept.lock().unwrap_or_else(PoisonError::into_inner).clone()).collect()
    }

    /// The bytes of the file with this name, which is at `path` unless it has been kept.
    pub fn bytes(&self, name: &str, path: &Path) -> Result<Vec<u8>> {
        let Some(contents) = &self.contents else { return text::read_bytes(path, limits::DATA_BYTES) };
        let mut kept = contents.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.contains_key(name) {
            kept.insert(name.to_owned(), text::read_bytes(path, limits::DATA_BYTES)?);
        }
        Ok(kept[name].clone())
    }
}
