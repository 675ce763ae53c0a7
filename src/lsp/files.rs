//! The files that the editor has open. Their text, saved or not, takes the place of what is on disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tempfile::TempDir;

use super::places::{path_of, uri_of};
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
}

/// The open files, by their addresses.
#[derive(Default)]
pub struct Files {
    pub open: BTreeMap<String, OpenFile>,
    pub settings: Settings,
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
        self.forget_what_extends(&name);
        if let Some(text) = text {
            // No line or column changes by this, as the protocol counts them.
            let source = Source::new(name, text.replace("\r\n", "\n").replace('\r', "\n"));
            let file = OpenFile {
                source,
                version,
                document: None,
                predicates: None,
                edited: Instant::now(),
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
        for file in self
            .open
            .values_mut()
            .filter(|file| file.document.as_ref().is_some_and(is_affected))
        {
            file.document = None;
            file.predicates = None;
        }
    }

    /// Reads each file that has changed, and returns their addresses.
    pub fn read_changed(&mut self) -> Vec<String> {
        let changed = self.open.iter().filter(|(_, file)| file.document.is_none());
        let documents: Vec<_> = changed
            .map(|(uri, file)| (uri.clone(), self.read(&file.source)))
            .collect();
        let uris = documents.iter().map(|(uri, _)| uri.clone()).collect();
        for (uri, document) in documents {
            self.open
                .entry(uri)
                .and_modify(|file| file.document = Some(document));
        }
        uris
    }

    fn read(&self, source: &Arc<Source>) -> Document {
        if source.text.len() as u64 <= limits::SOURCE_BYTES {
            return Document::new(source.clone(), self.settings.clone(), |from, name| {
                self.base(from, name)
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

    fn base(&self, from: &Arc<Source>, name: &Name) -> Result<Arc<Source>> {
        if BuiltIn::named(&name.text).is_some() || Library::named(&name.text).is_some() {
            return load::find_base(from, name);
        }
        let path = Path::new(&from.name).with_file_name(&name.text);
        let wanted = identity(&path.to_string_lossy());
        match self
            .open
            .values()
            .find(|file| identity(&file.source.name) == wanted)
        {
            Some(file) => Ok(Source::new(&file.source.name, &file.source.text)),
            // Reading a pipe could block for ever, or take the editor's own messages.
            None if path.exists() && !path.is_file() => {
                Err(name.span.error(format!("`{}` is not a file", name.text)))
            }
            None => load::find_base(from, name),
        }
    }

    /// An address at which the editor can open a source. A built-in or a library is first copied to a file.
    pub fn uri_of(&mut self, source: &Source) -> Option<String> {
        if let Some((uri, _)) = self
            .open
            .iter()
            .find(|(_, file)| file.source.name == source.name)
        {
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
