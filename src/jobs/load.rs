//! Finds a model, in the binary, on disk or in a log, and checks it.

use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "os")]
use super::os::model as model_on_disk;
use crate::base::error::{Error, Result, Source};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Param;
use crate::language::syntax::ast::{Decl, Name};
use crate::language::syntax::{self, Gathered};
use crate::records::ModelRecord;

/// A protocol that ships in the binary, with the answers known for it.
pub struct BuiltIn {
    pub name: &'static str,
    /// The heading under which `list` shows it.
    pub subject: &'static str,
    pub text: &'static str,
    claims: &'static str,
}

macro_rules! built_ins {
    ($($subject:literal: [$($name:literal),*]),* $(,)?) => {&[$($(BuiltIn {
        name: $name,
        subject: $subject,
        text: include_str!(concat!("../../protocols/", $name, ".kbp")),
        claims: include_str!(concat!("../../candidates/", $name, ".ron")),
    }),*),*]};
}

/// Each is a file in `protocols/` and one in `candidates/`.
pub const BUILT_INS: &[BuiltIn] = built_ins![
    "Atomic commitment": ["2pc-byz", "2pc-conservative", "2pc-lossy", "2pc-fair", "2pc-audited", "2pc-replicated", "2pc-signed", "3pc"],
    "Agreement": ["floodset", "dwork-moses", "opt0", "omission-agreement", "early-stopping", "reliable-broadcast"],
    "Networks": ["bit-transmission", "alternating-bit", "heartbeat", "ring-election", "dining-cryptographers"],
    "Without a clock": ["peterson", "termination-detection", "chang-roberts"],
    "Puzzles": ["muddy-children", "sum-product", "prisoners", "robot"],
];

/// A file that ships in the binary for models to `use`.
pub struct Library {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! libraries {
    ($($name:literal),*) => {&[$(Library {
        name: $name,
        text: include_str!(concat!("../../protocols/library/", $name, ".kbp")),
    }),*]};
}

/// Each is a file in `protocols/library/`.
pub const LIBRARIES: &[Library] = libraries![
    "crash",
    "crashes",
    "omissions",
    "general_omissions",
    "traitor",
    "byzantine",
    "signatures",
    "interleaving",
    "fair_interleaving",
    "own_pace",
    "fifo",
    "unordered",
    "fifo_links",
    "unordered_links"
];

impl Library {
    /// The library with exactly this name.
    pub fn named(name: &str) -> Option<&'static Library> {
        LIBRARIES.iter().find(|library| library.name == name)
    }

    /// What it is, from the comment that it opens with.
    pub fn summary(&self) -> &'static str {
        opening_comment(self.text)
    }

    fn source(&self) -> Arc<Source> {
        Source::new(
            format!("library/{}.kbp", self.name),
            self.text.replace("\r\n", "\n"),
        )
    }
}

fn opening_comment(text: &str) -> &str {
    text.lines()
        .next()
        .unwrap_or_default()
        .trim_start_matches("// ")
}

/// The printed tables that `paper` recomputes.
pub fn printed_tables() -> Arc<Source> {
    Source::new(
        "the printed tables",
        include_str!("../../candidates/tables/2pc-byz.ron"),
    )
}

impl BuiltIn {
    /// The built-in with exactly this name.
    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        BUILT_INS.iter().find(|built_in| built_in.name == name)
    }

    /// The built-in that this model is, as when the model comes from a log. If it or its bases or libraries
    /// have changed in more than layout and comments, there is none: its known answers are not for this text.
    pub fn matching(checked: &Checked) -> Option<&'static BuiltIn> {
        let built_in = BuiltIn::named(checked.model.name())?;
        let present = Parsed::new(built_in.source()).ok()?;
        say_the_same(&present.sources, &checked.model.sources).then_some(built_in)
    }

    /// What it is, from the comment that it opens with.
    pub fn summary(&self) -> &'static str {
        opening_comment(self.text)
    }

    fn source(&self) -> Arc<Source> {
        Source::new(
            format!("{}.kbp", self.name),
            self.text.replace("\r\n", "\n"),
        )
    }

    /// Its candidates file.
    pub fn claims(&self) -> Arc<Source> {
        Source::new(format!("candidates/{}.ron", self.name), self.claims)
    }
}

/// A model that has been read with its bases, and can be checked at any size without reading more.
pub struct Parsed {
    pub decls: Arc<Vec<Decl>>,
    sources: Vec<Arc<Source>>,
    /// Those of the sources that are neither built-ins nor libraries that ship in the binary.
    files: Vec<Arc<Source>>,
}

impl Parsed {
    /// Parses `source`. What it extends is a built-in, or a file beside it.
    pub fn new(source: Arc<Source>) -> Result<Parsed> {
        Parsed::with_bases(source, find_base)
    }

    /// Parses `source`, and asks `find_base` for what each source extends.
    pub fn with_bases(
        source: Arc<Source>,
        mut find_base: impl FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>>,
    ) -> Result<Parsed> {
        let mut files = vec![source.clone()];
        let mut find = |from: &Arc<Source>, name: &Name| {
            let found = find_base(from, name)?;
            let is_shipped =
                BuiltIn::named(&name.text).is_some() || Library::named(&name.text).is_some();
            files.extend((!is_shipped).then(|| found.clone()));
            Ok(found)
        };
        let Gathered {
            decls,
            sources,
            errors,
            lost_names,
        } = syntax::gather(source, &mut find);
        match (errors.into_result(), lost_names) {
            (Ok(()), _) => Ok(Parsed {
                decls: Arc::new(decls),
                sources,
                files,
            }),
            (Err(error), Some(lost)) => {
                Err(Checked::with_further_mistakes(error, &decls, sources, lost))
            }
            (Err(error), None) => Err(error),
        }
    }

    /// The user's own files among its sources.
    pub fn files(&self) -> &[Arc<Source>] {
        &self.files
    }

    /// Whether the user's own files say the same in both.
    pub fn has_same_files(&self, other: &Parsed) -> bool {
        say_the_same(&self.files, &other.files)
    }

    /// The parameters at a setting, if that meets their conditions.
    pub fn params(&self, settings: &Settings) -> Result<Vec<Param>> {
        Checked::params(&self.decls, &self.sources, settings)
    }

    /// The model at one size and setting.
    pub fn check(&self, settings: Settings) -> Result<Arc<Checked>> {
        Checked::new(self.decls.clone(), self.sources.clone(), settings).map(Arc::new)
    }
}

/// Whether the texts differ in nothing but layout and comments.
fn say_the_same(some: &[Arc<Source>], others: &[Arc<Source>]) -> bool {
    some.iter()
        .map(syntax::tokens)
        .eq(others.iter().map(syntax::tokens))
}

/// What a source names in `extends` or `use`: a built-in, a library, or a file beside it.
pub fn find_base(from: &Arc<Source>, base: &Name) -> Result<Arc<Source>> {
    if let Some(library) = Library::named(&base.text) {
        return Ok(library.source());
    }
    let folder = Path::new(&from.name).parent().unwrap_or(Path::new(""));
    let libraries = LIBRARIES.iter().map(|library| library.name);
    find(&base.text, folder).map_err(|error| error.suggest(&base.text, libraries).at(&base.span))
}

/// A built-in by its name, or else a file, which is looked for in `folder`.
fn find(name: &str, folder: &Path) -> Result<Arc<Source>> {
    if let Some(built_in) = BuiltIn::named(name) {
        return Ok(built_in.source());
    }
    let Some(read) = model_on_disk(name, folder) else {
        return Err(Error::input(format!(
            "there is no built-in protocol `{name}`, and no file of that name"
        ))
        .suggest(name, BUILT_INS.iter().map(|built_in| built_in.name)));
    };
    read.map_err(
        |error| match name.strip_suffix(".kbp").and_then(BuiltIn::named) {
            Some(built_in) => error.help(format!(
                "the built-in is named `{}`, without `.kbp`",
                built_in.name
            )),
            None => error,
        },
    )
}

#[cfg(not(feature = "os"))]
fn model_on_disk(name: &str, _folder: &Path) -> Option<Result<Arc<Source>>> {
    let message =
        format!("cannot read {name}: this build has no files, only the built-in protocols");
    name.contains(['/', '\\', '.'])
        .then(|| Err(Error::input(message)))
}

/// Parses a built-in by its name, or a file by its path.
pub fn parse(name: &str) -> Result<Parsed> {
    let mut parsed = Parsed::new(find(name, Path::new(""))?)?;
    if BuiltIn::named(name).is_some() {
        parsed.files.clear();
    }
    Ok(parsed)
}

/// A built-in or a file, checked.
pub fn protocol(name: &str, settings: Settings) -> Result<Arc<Checked>> {
    parse(name)?.check(settings)
}

/// A text, checked.
#[cfg(test)]
pub fn protocol_from(source: Arc<Source>, settings: Settings) -> Result<Arc<Checked>> {
    Parsed::new(source)?.check(settings)
}

/// The model that a log was made from. Nothing is read but the log.
pub fn logged_protocol(record: &ModelRecord) -> Result<Arc<Checked>> {
    parse_logged(record)?.check(logged_settings(record))
}

/// The text of a log's model.
pub fn parse_logged(record: &ModelRecord) -> Result<Parsed> {
    let mut sources = record.sources.iter().map(|logged| logged.source());
    let first = sources
        .next()
        .ok_or_else(|| Error::input("the log holds no source of its model"))?;
    Parsed::with_bases(first, |_, base| {
        sources
            .next()
            .ok_or_else(|| base.span.error("the log lacks this file"))
    })
}

/// The size, parameters, horizon and semantics of a log's model.
pub fn logged_settings(record: &ModelRecord) -> Settings {
    Settings {
        agents: record.agents,
        params: record.params.clone().into_iter().collect(),
        horizon: record.horizon,
        all_time: record.all_time,
        semantics: record.semantics,
        overrides_semantics: true,
        given: record.given.clone(),
    }
}
