//! Reads models, candidates files and logs: from disk, from the binary, or from a log.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax::{self, ast::Name};
use crate::records::{Candidates, Log, ModelRecord, decode};

/// A protocol that ships in the binary, with the answers known for it.
pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
    claims: &'static str,
}

macro_rules! built_ins {
    ($($name:literal),* $(,)?) => {&[$(BuiltIn {
        name: $name,
        text: include_str!(concat!("../../protocols/", $name, ".kbp")),
        claims: include_str!(concat!("../../candidates/", $name, ".ron")),
    }),*]};
}

pub const BUILT_INS: &[BuiltIn] = built_ins![
    "2pc-byz",
    "2pc-conservative",
    "2pc-lossy",
    "2pc-audited",
    "muddy-children",
    "dining-cryptographers",
    "bit-transmission",
    "robot",
    "floodset",
    "ring-election",
    "3pc",
];

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        BUILT_INS.iter().find(|built_in| built_in.name == name)
    }

    fn source(&self) -> Arc<Source> {
        Source::new(format!("{}.kbp", self.name), self.text.replace("\r\n", "\n"))
    }

    pub fn claims(&self) -> Arc<Source> {
        Source::new(format!("candidates/{}.ron", self.name), self.claims)
    }
}

/// A text file of at most `most` bytes.
fn read(path: &Path, most: u64) -> Result<Arc<Source>> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    let too_large =
        || Error::input(format!("{name} is larger than {} MiB, the limit for such a file", most >> 20));
    let unreadable = |error| Error::input(format!("cannot read {name}: {error}"));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > most) {
        return Err(too_large());
    }
    // A pipe or a device does not tell its size.
    file.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > most {
        return Err(too_large());
    }
    let text = decode(&name, &bytes)?;
    Ok(Source::new(name, text))
}

/// A built-in by its name, or else a file, which is looked for in `folder`.
fn protocol_source(name: &str, folder: &Path) -> Result<Arc<Source>> {
    let path = folder.join(name);
    match BuiltIn::named(name) {
        Some(built_in) => Ok(built_in.source()),
        None if path.is_file() || name.contains(['/', '\\', '.']) => read(&path, limits::SOURCE_BYTES)
            .map_err(|error| match name.strip_suffix(".kbp").and_then(BuiltIn::named) {
                Some(built_in) => {
                    error.help(format!("the built-in is named `{}`, without `.kbp`", built_in.name))
                }
                None => error,
            }),
        None => {
            Err(Error::input(format!("there is no built-in protocol `{name}`, and no file of that name"))
                .suggest(name, BUILT_INS.iter().map(|built_in| built_in.name)))
        }
    }
}

pub fn protocol(name: &str, settings: Settings) -> Result<Arc<Checked>> {
    protocol_from(protocol_source(name, Path::new(""))?, settings)
}

pub fn protocol_from(source: Arc<Source>, settings: Settings) -> Result<Arc<Checked>> {
    let mut find = |from: &Arc<Source>, base: &Name| {
        let folder = Path::new(&from.name).parent().unwrap_or(Path::new(""));
        protocol_source(&base.text, folder).map_err(|error| error.at(&base.span))
    };
    let (decls, sources) = syntax::parse_with_bases(source, &mut find)?;
    Checked::new(Arc::new(decls), sources, settings).map(Arc::new)
}

/// The model that a log was made from. Nothing is read but the log.
pub fn logged_protocol(record: &ModelRecord) -> Result<Arc<Checked>> {
    let mut sources =
        record.sources.iter().map(|source| Source::new(&source.name, source.lines.join("\n") + "\n"));
    let first = sources.next().ok_or_else(|| Error::input("the log holds no source of its model"))?;
    let mut next = |_: &Arc<Source>, base: &Name| {
        sources.next().ok_or_else(|| base.span.error("the log lacks this file"))
    };
    let (decls, sources) = syntax::parse_with_bases(first, &mut next)?;
    let params = record.params.clone().into_iter().collect();
    let settings =
        Settings { agents: record.agents, params, horizon: record.horizon, semantics: record.semantics };
    Checked::new(Arc::new(decls), sources, settings).map(Arc::new)
}

pub fn candidates(path: &Path) -> Result<Candidates> {
    Candidates::parse(&read(path, limits::SOURCE_BYTES)?)
}

pub fn log(path: &Path) -> Result<Log> {
    Log::parse(&read(path, limits::LOG_BYTES)?)
}
