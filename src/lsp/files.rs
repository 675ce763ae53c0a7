//! The files that the editor has open. Their text, saved or not, takes the place of what is on disk.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tempfile::TempDir;

use super::addresses::{is_file, path_of, uri_of};
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::jobs::editor::{Document, EditorPredicates};
use crate::jobs::load::{self, BuiltIn, Library};
use crate::language::checker::Settings;
use crate::language::syntax::ast::Name;

/// An open file.
pub struct OpenFile {
    source: Arc<Source>,
    pub version: Option<i64>,
    /// `None` from an edit until the file is next read.
    pub document: Option<Document>,
    /// `None` until this text has been synthesised.
    pub predicates: Option<EditorPredicates>,
    pub edited: Instant,
    /// The files that were looked for on disk when it was last read.
    on_disk: Vec<Snapshot>,
}

/// A path, with the bytes that were there. A time of change could miss one that comes soon after another.
#[derive(PartialEq)]
struct Snapshot(PathBuf, Option<Vec<u8>>);

impl Snapshot {
    fn of(path: &Path) -> Snapshot {
        let read = || {
            let mut bytes = Vec::new();
            let file = std::fs::File::open(path).ok()?;
            file.take(limits::SOURCE_BYTES)
                .read_to_end(&mut bytes)
                .ok()?;
            Some(bytes)
        };
        Snapshot(path.to_owned(), path.is_file().then(read).flatten())
    }
}

/// The open files, by their addresses.
#[derive(Default)]
pub struct Files {
    pub open: BTreeMap<String, OpenFile>,
    pub settings: Settings,
    /// Some file has lost its predicates through a change to another.
    pub has_withdrawn_predicates: bool,
    /// Holds copies of the built-ins that the editor has been sent to.
    built_ins: Option<TempDir>,
}

/// One name for a file, however it is reached.
fn identity(name: &str) -> PathBuf {
    Path::new(name)
        .canonicalize()
        .unwrap_or_else(|_| name.into())
}

impl Files {
    /// Takes the new text of a file, or closes it. Whatever rests on the file is to be read again.
    pub fn set(&mut self, uri: &str, text: Option<&str>, version: Option<i64>) {
        let name = path_of(uri).map_or(uri.to_owned(), |path| path.to_string_lossy().into_owned());
        self.open.remove(uri);
        if is_file(uri) {
            self.forget_what_extends(&name);
        }
        if let Some(text) = text {
            // No line or column changes by this, as the protocol counts them.
            let source = Source::new(name, text.replace("\r\n", "\n").replace('\r', "\n"));
            let file = OpenFile {
                source,
                version,
                document: None,
                predicates: None,
                edited: Instant::now(),
                on_disk: Vec::new(),
            };
            self.open.insert(uri.to_owned(), file);
        }
    }

    /// Marks the files that extend this one to be read again. A file with errors may have been looking for it.
    fn forget_what_extends(&mut self, name: &str) {
        let changed = identity(name);
        let is_affected = |document: &Document| {
            document.checked.is_err()
                || document
                    .bases
                    .iter()
                    .any(|base| identity(&base.name) == changed)
        };
        self.forget(|file| file.document.as_ref().is_some_and(is_affected));
    }

    /// Marks the files to be read again whose bases or libraries have changed, come or gone on disk.
    pub fn notice_changes_on_disk(&mut self) {
        let has_changed = |then: &Snapshot| *then != Snapshot::of(&then.0);
        self.forget(|file| file.on_disk.iter().any(has_changed));
    }

    fn forget(&mut self, is_stale: impl Fn(&OpenFile) -> bool) {
        for file in self.open.values_mut().filter(|file| is_stale(file)) {
            file.document = None;
            self.has_withdrawn_predicates |= file.predicates.take().is_some();
        }
    }

    /// Reads each file that has changed, and returns their addresses.
    pub fn read_changed(&mut self) -> Vec<String> {
        let changed = self.open.iter().filter(|(_, file)| file.document.is_none());
        let uris: Vec<String> = changed.map(|(uri, _)| uri.clone()).collect();
        for uri in &uris {
            let mut on_disk = Vec::new();
            let document = self.read(&self.open[uri].source, &mut on_disk);
            if let Some(file) = self.open.get_mut(uri) {
                file.document = Some(document);
                file.on_disk = on_disk;
            }
        }
        uris
    }

    /// The open document that takes the place of a file on disk.
    fn standing_for(&self, path: &Path) -> Option<(&String, &OpenFile)> {
        let wanted = identity(&path.to_string_lossy());
        let mut open = self.open.iter();
        open.find(|(uri, file)| is_file(uri) && identity(&file.source.name) == wanted)
    }

    fn read(&self, source: &Arc<Source>, on_disk: &mut Vec<Snapshot>) -> Document {
        if source.text.len() as u64 <= limits::SOURCE_BYTES {
            return Document::new(source.clone(), self.settings.clone(), |from, name| {
                self.base(from, name, on_disk)
            });
        }
        let mut empty = Document::new(
            Source::new(&source.name, ""),
            Settings::default(),
            load::find_base,
        );
        empty.checked = Err(Error::input(format!(
            "a model has at most {} MiB",
            limits::SOURCE_BYTES >> 20
        )));
        empty
    }

    fn base(
        &self,
        from: &Arc<Source>,
        name: &Name,
        on_disk: &mut Vec<Snapshot>,
    ) -> Result<Arc<Source>> {
        if BuiltIn::named(&name.text).is_some() || Library::named(&name.text).is_some() {
            return load::find_base(from, name);
        }
        let path = Path::new(&from.name).with_file_name(&name.text);
        if let Some((_, file)) = self.standing_for(&path) {
            return Ok(Source::new(&file.source.name, &file.source.text));
        }
        on_disk.push(Snapshot::of(&path));
        // Reading a pipe could block for ever, or take the editor's own messages.
        if path.exists() && !path.is_file() {
            return Err(name.span.error(format!("`{}` is not a file", name.text)));
        }
        load::find_base(from, name)
    }

    /// An address at which the editor can open a source. A built-in or a library is first copied to a file.
    pub fn uri_of(&mut self, source: &Arc<Source>) -> Option<String> {
        let itself = self
            .open
            .iter()
            .find(|(_, file)| Arc::ptr_eq(&file.source, source));
        if let Some((uri, _)) = itself.or_else(|| self.standing_for(source.name.as_ref())) {
            return Some(uri.clone());
        }
        let stem = source.name.strip_suffix(".kbp").unwrap_or_default();
        if BuiltIn::named(stem).is_none()
            && stem
                .strip_prefix("library/")
                .and_then(Library::named)
                .is_none()
        {
            return Some(uri_of(&identity(&source.name)));
        }
        if self.built_ins.is_none() {
            self.built_ins = TempDir::with_prefix("kbp-synth-built-ins-").ok();
        }
        let copy = self
            .built_ins
            .as_ref()?
            .path()
            .join(Path::new(&source.name).file_name()?);
        std::fs::write(&copy, &source.text).ok()?;
        Some(uri_of(&copy))
    }
}
