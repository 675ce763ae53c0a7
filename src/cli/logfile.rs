//! The log on disk. Each entry is written as it is made, and no failure here costs the result.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal::note;
use crate::jobs::grid::Grid;
use crate::records::{Entry, Log, ModelRecord};

/// The characters of a protocol's name, or of the swept parameters, that go into a file's name.
const NAME_LENGTH: usize = 80;

/// Where a log is to go.
#[derive(Clone)]
pub enum Destination {
    /// This very file, replacing what it holds.
    File(PathBuf),
    /// A file that does not exist yet, named after the protocol, its size and then `suffix`.
    New { folder: PathBuf, suffix: String },
}

impl Destination {
    /// A new file in `folder`.
    pub fn new_in(folder: &Path) -> Destination {
        Destination::New {
            folder: folder.to_owned(),
            suffix: String::new(),
        }
    }

    /// The same, with a suffix that says what a new file's history ends in.
    pub fn named(self, suffix: &str) -> Destination {
        match self {
            Destination::New {
                folder,
                suffix: earlier,
            } => Destination::New {
                folder,
                suffix: earlier + suffix,
            },
            file => file,
        }
    }

    /// Where one instance of a sweep goes. A file that was named takes the last, with the rest beside it.
    pub fn in_sweep(&self, grid: &Grid, position: usize) -> Destination {
        let folder = match self {
            Destination::File(_) if position + 1 == grid.instances.len() => return self.clone(),
            Destination::File(path) => folder_of(path),
            Destination::New { folder, .. } => folder,
        };
        let mut suffix = String::new();
        for (range, &value) in grid.ranges.iter().zip(&grid.combinations[position]) {
            if let Some(name) = range.axis.param() {
                suffix += &format!("-{name}-{}", range.axis.values_text([value]));
            }
        }
        Destination::New {
            folder: folder.to_owned(),
            suffix,
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// A log that is being written.
pub struct LogFile {
    pub path: PathBuf,
    /// `None` once the log has ended, or a write has failed.
    file: Option<File>,
}

impl LogFile {
    /// Opens the file and writes the model, or else warns that it cannot.
    pub fn create(destination: &Destination, model: &ModelRecord) -> Option<LogFile> {
        let (place, opened) = match destination {
            Destination::File(path) => (path, replace(path, model)),
            Destination::New { folder, suffix } => (folder, create_new(folder, model, suffix)),
        };
        let warn = |error| {
            note(&format!(
                "warning: no log is kept, because {} cannot be written: {error}",
                place.display()
            ))
        };
        let mut log = opened.map_err(warn).ok()?;
        log.write(&Log::head(model));
        log.file.is_some().then_some(log)
    }

    /// Writes an entry. After an [`Entry::End`] the file is whole, and takes no more.
    pub fn append(&mut self, entry: &Entry) {
        if let Entry::End(_) = entry {
            self.write(&(entry.to_ron() + Log::TAIL));
            self.file = None;
        } else {
            self.write(&entry.to_ron());
        }
    }

    fn write(&mut self, text: &str) {
        let Some(file) = &mut self.file else { return };
        if let Err(error) = file.write_all(text.as_bytes()) {
            note(&format!(
                "warning: {} stops here, because it cannot be written: {error}",
                self.path.display()
            ));
            self.file = None;
        }
    }
}

/// Empties the file, but only under its lock, so that a run that is still writing it loses nothing.
fn replace(path: &Path, model: &ModelRecord) -> io::Result<LogFile> {
    fs::create_dir_all(folder_of(path))?;
    let file = OpenOptions::new()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    if file.metadata()?.is_file() {
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            note(&format!(
                "warning: another run is writing {}, so this one takes a new file",
                path.display()
            ));
            return create_new(folder_of(path), model, "");
        }
        file.set_len(0)?;
    }
    Ok(LogFile {
        path: path.to_owned(),
        file: Some(file),
    })
}

/// Takes the first free name of `STEM.ron`, `STEM.2.ron` and so on.
fn create_new(folder: &Path, model: &ModelRecord, suffix: &str) -> io::Result<LogFile> {
    fs::create_dir_all(folder)?;
    let size = model
        .agents
        .map(|agents| format!("-{agents}"))
        .unwrap_or_default();
    let stem = format!(
        "{}{size}{}",
        fit_for_a_name(&model.protocol),
        fit_for_a_name(suffix)
    );
    let mut path = folder.join(format!("{stem}.ron"));
    for number in 2.. {
        match File::create_new(&path) {
            Ok(file) => {
                let _ = file.try_lock();
                return Ok(LogFile {
                    path,
                    file: Some(file),
                });
            }
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            Err(_) => path = folder.join(format!("{stem}.{number}.ron")),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

fn fit_for_a_name(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_alphanumeric() { c } else { '-' })
        .take(NAME_LENGTH)
        .collect()
}
