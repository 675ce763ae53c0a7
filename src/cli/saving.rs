//! Writes whole files, so that neither a failure nor an interrupt costs what was there before.
//!
//! The new content goes to a *draft* beside the file, and takes the file's place only once it is all on
//! disk. The file keeps its owner, its mode and its links.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

use crate::base::error::{Error, Result};

/// The symbolic links that are followed to a file which does not exist yet.
const MOST_LINKS: usize = 40;

/// Every draft that has been begun. Whoever makes one, or puts one in place, holds the lock meanwhile.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives one file new content.
pub fn save(path: &Path, content: &[u8]) -> Result<()> {
    let mut batch = Batch::default();
    batch.write(path, content)?;
    batch.commit()
}

/// For the end of the process: waits for a commit that is under way, removes the drafts, and lets no more be made.
pub fn abandon_drafts() {
    let drafts = drafts();
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    std::mem::forget(drafts);
}

/// The error for a file or folder that cannot be written.
pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot write {}: {error}", path.display()))
}

/// Changes to several files, none of which is made until all are ready.
#[derive(Default)]
pub struct Batch {
    /// Each with the path that was asked for.
    drafts: Vec<(PathBuf, PendingFile)>,
    obsolete: Vec<PathBuf>,
}

impl Batch {
    /// A device or a pipe has nothing to lose, and is written at once.
    pub fn write(&mut self, path: &Path, content: &[u8]) -> Result<()> {
        let failed = |error| unwritable(path, &error);
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(path, content).map_err(failed);
        }
        let draft = PendingFile::new(path, content).map_err(failed)?;
        self.drafts.push((path.to_owned(), draft));
        Ok(())
    }

    pub fn remove(&mut self, path: PathBuf) {
        self.obsolete.push(path);
    }

    /// Removes the obsolete files, and then puts the drafts in place in the order in which they were written.
    pub fn commit(self) -> Result<()> {
        let _uninterrupted = drafts();
        for path in &self.obsolete {
            fs::remove_file(path).map_err(|error| unwritable(path, &error))?;
        }
        for (path, draft) in self.drafts {
            draft
                .put_in_place()
                .map_err(|error| unwritable(&path, &error))?;
        }
        Ok(())
    }
}

struct PendingFile {
    content: TempPath,
    /// The file itself, and not a symbolic link to it.
    target: PathBuf,
    /// Whether the draft can be all that the file was: its only name, with its owner and its mode.
    can_stand_in: bool,
}

impl PendingFile {
    fn new(path: &Path, content: &[u8]) -> io::Result<PendingFile> {
        let target = behind_links(path);
        let earlier = writable(&target)?;
        let folder = target.parent().unwrap_or(Path::new(""));
        let (mut file, is_beside) = match begin_draft(folder, earlier.is_none()) {
            // A file may be writable in a folder that is not.
            Err(_) if earlier.is_some() => (begin_draft(&std::env::temp_dir(), false)?, false),
            beside => (beside?, true),
        };
        file.as_file_mut().write_all(content)?;
        let mut can_stand_in = is_beside;
        if let Some(earlier) = earlier {
            file.as_file().sync_all()?;
            can_stand_in &= imitate(file.as_file(), &earlier).is_ok();
        }
        Ok(PendingFile {
            content: file.into_temp_path(),
            target,
            can_stand_in,
        })
    }

    fn put_in_place(self) -> io::Result<()> {
        if !self.can_stand_in {
            return copy_over(self.content, &self.target);
        }
        match self.content.persist(&self.target) {
            // No file can be renamed to one that is mounted by itself, as in a container.
            Err(refused) if self.target.exists() => copy_over(refused.path, &self.target),
            renamed => Ok(renamed?),
        }
    }
}

fn behind_links(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS).last().unwrap_or_default()
}

/// What is known of a file that may be written, or `None` if there is no such file yet.
fn writable(path: &Path) -> io::Result<Option<Metadata>> {
    let metadata = match path.metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        found => found?,
    };
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Renaming would ask only for the right to write the folder.
    OpenOptions::new().write(true).open(path)?;
    Ok(Some(metadata))
}

/// The draft of a new file has the usual mode. Any other is private until it is given that of its file.
fn begin_draft(folder: &Path, is_for_new_file: bool) -> io::Result<NamedTempFile> {
    let mut drafts = drafts();
    let mut builder = tempfile::Builder::new();
    builder.prefix(".kbp-synth-");
    let create = |path: &Path| {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if is_for_new_file { 0o666 } else { 0o600 },
        );
        options.write(true).create_new(true).open(path)
    };
    let file = builder.make_in(folder, create)?;
    drafts.push(file.path().to_owned());
    Ok(file)
}

/// Gives a draft the owner and mode of its file, or fails if it cannot stand in for that.
#[cfg(unix)]
fn imitate(draft: &File, earlier: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    if earlier.nlink() > 1 {
        return Err(io::Error::other("the file has other names"));
    }
    fchown(draft, Some(earlier.uid()), Some(earlier.gid()))?;
    draft.set_permissions(earlier.permissions())
}

#[cfg(not(unix))]
fn imitate(_draft: &File, _earlier: &Metadata) -> io::Result<()> {
    Err(io::Error::other(
        "the owner and the links of the file are not known",
    ))
}

/// Writes into the file itself. It grows first, so that a full disk shows before any of its bytes change.
fn copy_over(draft: TempPath, target: &Path) -> io::Result<()> {
    let content = fs::read(&draft)?;
    let mut file = OpenOptions::new().write(true).open(target)?;
    let length = file.seek(SeekFrom::End(0))?;
    let (start, growth) = content.split_at(content.len().min(length as usize));
    if let Err(error) = file.write_all(growth).and_then(|()| file.sync_all()) {
        file.set_len(length)?;
        return Err(error);
    }
    let mut overwrite = || {
        file.rewind()?;
        file.write_all(start)?;
        file.set_len(content.len() as u64)?;
        file.sync_all()
    };
    let Err(error) = overwrite() else {
        return Ok(());
    };
    let kept = draft.with_extension("saved");
    draft.persist(&kept)?;
    Err(io::Error::other(format!(
        "{error}; its whole new content is in {}",
        kept.display()
    )))
}
