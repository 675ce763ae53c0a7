//! The files that a run reads, which nothing that it writes may replace.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::saving::Batch;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::visible::visible;
use crate::jobs::os;
use crate::records::{Log, SourceRecord};

#[derive(Default)]
pub struct Inputs {
    paths: Vec<PathBuf>,
    /// The files of a model that was read from a log. Their paths are from wherever that was written.
    logged: Vec<SourceRecord>,
}

impl Inputs {
    /// These inputs, and the files at `paths`.
    pub fn and<P: Into<PathBuf>>(mut self, paths: impl IntoIterator<Item = P>) -> Inputs {
        self.paths.extend(paths.into_iter().map(P::into));
        self
    }

    /// These inputs, and the files from which a log's model came.
    pub fn and_model_of(mut self, log: &Log) -> Inputs {
        let against = log.compare_request().map(|request| &request.against);
        for model in against.into_iter().chain([&log.model]) {
            self.logged.extend(model.sources.iter().cloned());
        }
        self
    }

    /// Fails if `out` is one of the inputs, by whatever path or link.
    pub fn spare(&self, out: &Path) -> Result<()> {
        if !out.is_file() {
            return Ok(());
        }
        let refuse = |what: String| {
            Err(Error::input(format!("will not overwrite {what}")).help("name another file"))
        };
        if let Some(input) = self.paths.iter().find(|input| is_same_file(input, out)) {
            return refuse(format!("{}, which this run reads", input.display()));
        }
        if self.logged.iter().any(|source| is_logged_as(out, source)) {
            return refuse(format!(
                "{}, which is a file of the log's model",
                out.display()
            ));
        }
        Ok(())
    }

    /// Adds a file to a batch, unless it is one of the inputs.
    pub fn draft(&self, batch: &mut Batch, path: &Path, text: &str) -> Result<()> {
        self.spare(path)?;
        batch.write(path, visible(text).as_bytes())
    }

    /// Writes a file, unless it is one of the inputs.
    pub fn write(&self, path: &Path, text: &str) -> Result<()> {
        let mut batch = Batch::default();
        self.draft(&mut batch, path, text)?;
        batch.commit()
    }
}

/// The file may have been edited since, or moved, so its path, its name and its text each give it away.
fn is_logged_as(file: &Path, source: &SourceRecord) -> bool {
    let logged = Path::new(&source.name);
    let has_name = || {
        file.canonicalize()
            .is_ok_and(|file| file.file_name() == logged.file_name())
    };
    let has_text = || {
        os::read(file, limits::SOURCE_BYTES).is_ok_and(|read| read.text.lines().eq(&source.lines))
    };
    is_same_file(file, logged) || has_name() || has_text()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((identity(a), identity(b)), (Ok(a), Ok(b)) if a == b)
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
