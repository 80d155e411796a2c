//! Writes output files whole or not at all.

use crate::error::{Error, ErrorKind, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

fn failed(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write it: {cause}")).in_file(&path.display().to_string())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a path leads. A link is written through, not replaced.
fn target(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Whether a target is a pipe or a device, which is written to and not replaced.
fn is_stream(target: &Path) -> bool {
    target.metadata().is_ok_and(|existing| !existing.is_file())
}

/// Refuses `destinations` that cannot be written, that are one of the `inputs`, or that are the same file twice.
pub fn check_destinations(destinations: &[&Path], inputs: &[PathBuf]) -> Result<()> {
    let targets: Vec<PathBuf> = destinations.iter().map(|path| target(path)).collect();
    for (k, (path, target)) in destinations.iter().zip(&targets).enumerate() {
        let refuse = |why: &str| Err(Error::invalid(why).in_file(&path.display().to_string()));
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == *target)) {
            return refuse("this is an input file, and is not overwritten");
        }
        if target.is_dir() {
            return Err(failed(path, "it is a folder"));
        }
        if is_stream(target) {
            continue;
        }
        if targets[..k].contains(target) {
            return refuse("two results would be written to this one file");
        }
        if !folder_of(target).is_dir() {
            return Err(failed(path, "its folder does not exist"));
        }
        // This file has no name, and so leaves nothing behind.
        tempfile::tempfile_in(folder_of(target)).map_err(|error| failed(path, error.kind()))?;
    }
    Ok(())
}

/// Writes every file beside its destination first, and only then moves them all into place. The `input`
/// is never overwritten.
pub fn write_all(files: &[(PathBuf, Vec<u8>)], input: &Path) -> Result<()> {
    check_destinations(&files.iter().map(|file| file.0.as_path()).collect::<Vec<_>>(), &[input.to_owned()])?;
    let (streams, plain): (Vec<_>, Vec<_>) = files.iter().partition(|file| is_stream(&file.0));
    // A pipe may keep us waiting, and no temporary file should exist meanwhile.
    for (path, bytes) in streams {
        std::fs::write(path, bytes).map_err(|error| failed(path, error))?;
    }
    let mut staged = Vec::new();
    for (path, bytes) in plain {
        let target = target(path);
        staged.push((stage(&target, bytes).map_err(|error| failed(path, error))?, target));
    }
    for (file, target) in staged {
        file.persist(&target).map_err(|error| failed(&target, error.error))?;
    }
    Ok(())
}

fn stage(target: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    // Opening it ourselves gives a new file the usual permissions, not those of a secret.
    let mut file = tempfile::Builder::new().make_in(folder_of(target), |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Ok(existing) = target.metadata() {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}
