//! Writes the files of a command, so that an interrupt leaves none half done.

use super::outcome::Result;
use crate::ModelFile;
use crate::output::{self, ImageFormat, Plot};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// Where a command's one plot goes.
pub struct Picture<'a> {
    path: &'a Path,
    format: ImageFormat,
}

impl<'a> Picture<'a> {
    /// It is checked before any work is done.
    pub fn asked(path: Option<&'a Path>) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        output::check_destinations(&[path], &[])?;
        Ok(Some(Self { path, format: ImageFormat::of(path)? }))
    }

    /// Draws the plot, unless that would overwrite the model or its data, and returns the notes on it.
    pub fn write(&self, plot: &Plot, file: &ModelFile, model: &Path) -> Result<Vec<String>> {
        output::check_destinations(&[self.path], &[file.data_files(), vec![model.to_owned()]].concat())?;
        write(vec![(self.path.to_owned(), plot.render(self.format)?)], model)?;
        Ok([plot.notes().to_vec(), plot.notes_on(self.format)].concat())
    }
}

/// An interrupt that comes while there are temporary files takes effect once they are in place.
pub fn write(files: Vec<(PathBuf, Vec<u8>)>, input: &Path) -> Result<()> {
    // A pipe may never be read, so the wait for one can be interrupted.
    let (streams, plain): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.0.exists() && !file.0.is_file());
    output::write_all(&streams, input)?;
    if plain.is_empty() {
        return Ok(());
    }
    let (is_done, received) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, is_done.clone())?;
        signal_hook::flag::register_usize(signal, received.clone(), signal as usize)?;
    }
    let written = output::write_all(&plain, input);
    is_done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        signal_hook::low_level::emulate_default_handler(signal as i32)?;
    }
    Ok(written?)
}
