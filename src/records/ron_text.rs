//! Reading and writing RON, with errors that name their place.

use std::sync::Arc;

use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result, Source, Span};

/// Lets other RON readers take the files as they are written.
pub const EXTENSIONS: &str = "#![enable(implicit_some, unwrap_variant_newtypes)]";

/// How all our files are read and written.
pub fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

/// Anything nested deeper than `depth` goes on one line.
pub fn write(value: &impl Serialize, depth: usize) -> String {
    let style = ron::ser::PrettyConfig::new()
        .depth_limit(depth)
        .new_line("\n")
        .indentor("  ");
    options()
        .to_string_pretty(value, style)
        .expect("records are shallow, and hold only text and numbers")
}

/// Parses a whole file. `kind` names what it should be, for errors.
pub fn read<T: DeserializeOwned>(source: &Arc<Source>, kind: &str) -> Result<T> {
    if source.text.trim().is_empty() {
        return Err(Error::input(format!("{} is empty", source.name)));
    }
    options()
        .from_str(&source.text)
        .map_err(|error| explain(source, kind, error))
}

/// The parser's complaint at its place, with advice on the usual slips.
fn explain(source: &Arc<Source>, kind: &str, error: ron::error::SpannedError) -> Error {
    let ron::error::Span {
        start: from,
        end: to,
    } = &error.span;
    let start = offset(&source.text, from.line, from.col);
    let end = offset(&source.text, to.line, to.col).max(start);
    let span = Span {
        source: source.clone(),
        start,
        end,
    };
    let diagnostic = span.error(format!("this is not a valid {kind} file: {}", error.code));
    let line = source
        .text
        .lines()
        .nth(to.line.saturating_sub(1))
        .unwrap_or_default();
    match error.code {
        ron::Error::NoSuchStructField {
            expected, found, ..
        }
        | ron::Error::NoSuchEnumVariant {
            expected, found, ..
        } => diagnostic.suggest(&found, expected),
        _ if line.contains(['“', '”', '„', '‘', '’']) => {
            diagnostic.help("replace the curly quotes with straight ones: \"")
        }
        _ if line.contains('\u{a0}') => {
            diagnostic.help("replace the no-break spaces with ordinary ones")
        }
        ron::Error::ExpectedMapColon => diagnostic.help("a field is written `name: value`"),
        _ => diagnostic,
    }
}

/// The byte at a line and column, both counted from 1.
fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(line.saturating_sub(1))
        .map(str::len)
        .sum();
    text[start..]
        .char_indices()
        .nth(column.saturating_sub(1))
        .map_or(text.len(), |(at, _)| start + at)
}
