//! The log on disk. Each entry is written as it is made, and no failure here costs the result.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal::note;
use crate::records::{End, Entry, Log, ModelRecord};

/// Where a log is to go.
#[derive(Clone)]
pub enum Destination {
    /// This very file, replacing what it holds.
    File(PathBuf),
    /// A file that does not exist yet, in this folder.
    NewIn(PathBuf),
}

impl Destination {
    pub fn beside(path: &Path) -> Destination {
        Destination::NewIn(path.parent().unwrap_or(Path::new("")).to_owned())
    }
}

pub struct LogFile {
    pub path: PathBuf,
    /// `None` once the log is finished, or a write has failed.
    file: Option<File>,
}

impl LogFile {
    pub fn create(destination: &Destination, model: &ModelRecord) -> Option<LogFile> {
        let (Destination::File(place) | Destination::NewIn(place)) = destination;
        let warn = |error| {
            note(&format!("warning: no log is kept, because {} cannot be written: {error}", place.display()))
        };
        let (path, file) = open(destination, model).map_err(warn).ok()?;
        let mut log = LogFile { path, file: Some(file) };
        log.write(&Log::head(model));
        log.file.is_some().then_some(log)
    }

    fn write(&mut self, text: &str) {
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(text.as_bytes())) {
            note(&format!(
                "warning: {} stops here, because it cannot be written: {error}",
                self.path.display()
            ));
            self.file = None;
        }
    }

    pub fn append(&mut self, entry: &Entry) {
        self.write(&entry.to_ron());
    }

    pub fn finish(&mut self, end: End) {
        self.write(&(Entry::End(end).to_ron() + Log::TAIL));
        self.file = None;
    }
}

fn open(destination: &Destination, model: &ModelRecord) -> io::Result<(PathBuf, File)> {
    match destination {
        Destination::File(path) => {
            path.parent().map(fs::create_dir_all).transpose()?;
            // It is emptied only under the lock, so a run that is still writing it loses nothing.
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
            if file.metadata()?.is_file() {
                if let Err(TryLockError::WouldBlock) = file.try_lock() {
                    note(&format!(
                        "warning: another run is writing {}, so this one takes a new file",
                        path.display()
                    ));
                    return open(&Destination::beside(path), model);
                }
                file.set_len(0)?;
            }
            Ok((path.clone(), file))
        }
        Destination::NewIn(folder) => {
            fs::create_dir_all(folder)?;
            let name: String =
                model.protocol.chars().map(|c| if c.is_alphanumeric() { c } else { '-' }).take(80).collect();
            let stem = model.agents.map_or(name.clone(), |agents| format!("{name}-{agents}"));
            let mut path = folder.join(format!("{stem}.ron"));
            for number in 2.. {
                match File::create_new(&path) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                        path = folder.join(format!("{stem}.{number}.ron"))
                    }
                    created => {
                        let file = created?;
                        let _ = file.try_lock();
                        return Ok((path, file));
                    }
                }
            }
            Err(io::ErrorKind::AlreadyExists.into())
        }
    }
}
