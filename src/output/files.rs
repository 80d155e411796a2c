//! Writes output files whole or not at all.

use crate::error::{Error, ErrorKind, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Writes every file beside its destination first, and only then moves them all into place. The `input`
/// is never overwritten.
pub fn write_all(files: &[(PathBuf, Vec<u8>)], input: &Path) -> Result<()> {
    let failed = |path: &Path, error: io::Error| {
        Error::new(ErrorKind::Io, format!("cannot write it: {error}")).in_file(&path.display().to_string())
    };
    let mut staged = Vec::new();
    for (path, bytes) in files {
        // A link is written through, not replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.clone());
        if input.canonicalize().is_ok_and(|input| input == target) {
            return Err(
                Error::invalid("this is the input file, and is not overwritten").in_file(&path.display().to_string())
            );
        }
        match target.metadata() {
            Ok(existing) if !existing.is_file() => {
                std::fs::write(&target, bytes).map_err(|error| failed(path, error))?
            }
            existing => staged.push((
                stage(&target, bytes, existing.ok().map(|m| m.permissions())).map_err(|error| failed(path, error))?,
                target,
            )),
        }
    }
    staged
        .into_iter()
        .try_for_each(|(file, target)| file.persist(&target).map(drop).map_err(|error| failed(&target, error.error)))
}

fn stage(
    target: &Path,
    bytes: &[u8],
    permissions: Option<std::fs::Permissions>,
) -> io::Result<tempfile::NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"));
    }
    // Opening it ourselves gives a new file the usual permissions, not those of a secret.
    let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    Ok(file)
}
