//! Finds and reads the files of a chain.

use super::parts::Chain;
use super::{drn, explicit};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::table::text::{display_name, read_text};
use std::path::{Path, PathBuf};

pub(in crate::input) struct Opened {
    pub model: Model,
    /// Every file that belongs to the chain.
    pub files: Vec<PathBuf>,
    pub notes: Vec<String>,
}

/// The file with the same name as `path` and this extension, in either letter case.
fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|e| path.with_extension(e))
        .into_iter()
        .find(|path| path.exists())
}

fn parse<T>(path: &Path, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    read(&read_text(path, limits::DATA_BYTES)?).map_err(|error| error.in_file(&display_name(path)))
}

/// Adds the other files to `files`, that of the labels first.
fn explicit(path: &Path, files: &mut Vec<PathBuf>) -> Result<Chain> {
    let (mut rows, is_counted) = parse(path, explicit::transitions)?;
    let of_labels = beside(path, "lab").unwrap_or_else(|| path.with_extension("lab"));
    let text = read_text(&of_labels, limits::DATA_BYTES)
        .map_err(|error| error.context("a chain needs its labels beside it"))?;
    let labels = explicit::labels(&text, if is_counted { rows.len() } else { limits::STATES })
        .map_err(|error| error.in_file(&display_name(&of_labels)))?;
    // Storm's format has no count, so a state with no transitions may show only here.
    let count = labels.iter().flat_map(|label| &label.1).fold(rows.len(), |count, &state| count.max(state + 1));
    rows.resize(count, Vec::new());
    let mut chain = Chain { rows, labels, ..Chain::default() };
    files.push(of_labels);
    if let Some(of_rewards) = beside(path, "srew") {
        chain.rewards = Some(parse(&of_rewards, |text| explicit::rewards(text, count))?);
        chain.notes.push(format!("read the rewards of the states from {}", of_rewards.display()));
        files.push(of_rewards);
    }
    chain.has_only_action_rewards = chain.rewards.is_none() && beside(path, "trew").is_some();
    // PRISM numbers the files of several reward structures.
    let first_of_several = path.with_file_name(format!("{}1.srew", path.file_stem().unwrap_or_default().display()));
    let others = [beside(path, "trew"), beside(path, "rew"), Some(first_of_several).filter(|path| path.exists())];
    for other in others.into_iter().flatten() {
        let only = path.with_extension("srew");
        chain.notes.push(format!(
            "{} is not used: rewards are those of states, in {}",
            other.display(),
            only.display()
        ));
        files.push(other);
    }
    Ok(chain)
}

/// A `.drn` file, or else a file of transitions with the others beside it.
pub(in crate::input) fn open(path: &Path, up: &str, reward: Option<&str>) -> Result<Opened> {
    let (is_drn, mut files) = (path.extension().is_some_and(|e| e.eq_ignore_ascii_case("drn")), Vec::new());
    if reward.is_some() && !is_drn {
        return Err(Error::invalid(
            "--reward is for a .drn file; this chain's rewards are those in the .srew file beside it",
        ));
    }
    let mut chain = if is_drn { parse(path, |text| drn::read(text, reward)) } else { explicit(path, &mut files) }?;
    files.push(path.to_owned());
    let notes = std::mem::take(&mut chain.notes);
    let model = chain.model(up).map_err(|error| error.in_file(&display_name(&files[0])))?;
    Ok(Opened { model, files, notes })
}
