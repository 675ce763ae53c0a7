//! The files that a run reads, which nothing that it writes may replace.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::base::error::{Error, Result};
use crate::jobs::load::BuiltIn;
use crate::language::checker::Checked;
use crate::language::syntax::outline::Outline;

/// The paths of the files that were read.
pub struct Inputs(pub Vec<PathBuf>);

impl Inputs {
    /// `others`, with the files of the model that `protocol` names.
    pub fn of(protocol: Option<&str>, checked: &Checked, others: &[&Option<PathBuf>]) -> Result<Inputs> {
        let mut files = Vec::from_iter(others.iter().copied().flatten().cloned());
        // The name by which each source was asked for tells a built-in from a file.
        let mut asked = protocol.map(String::from);
        for source in &checked.model.sources {
            if asked.as_deref().and_then(BuiltIn::named).is_none() {
                files.push(PathBuf::from(&source.name));
            }
            asked = Outline::of(source)?.base;
        }
        Ok(Inputs(files))
    }

    /// Fails if `out` is one of the inputs, by whatever path or link.
    pub fn spare(&self, out: &Path) -> Result<()> {
        let Ok(target) = identity(out) else { return Ok(()) };
        let is_target = |input: &&PathBuf| identity(input).is_ok_and(|input| input == target);
        let Some(input) = self.0.iter().find(is_target) else { return Ok(()) };
        Err(Error::input(format!("will not overwrite {}, which this run reads", input.display()))
            .help("name another file"))
    }

    /// Writes a file, unless it is one of the inputs.
    pub fn write(&self, path: &Path, text: &str) -> Result<()> {
        self.spare(path)?;
        fs::write(path, text).map_err(|error| unwritable(path, &error))
    }
}

/// What is the same for every path and link to one file.
#[cfg(unix)]
fn identity(path: &Path) -> io::Result<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path)
}

/// The error for a file or folder that cannot be written.
pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot write {}: {error}", path.display()))
}
