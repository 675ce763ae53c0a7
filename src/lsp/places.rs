//! The protocol's ways to name a place: lines with UTF-16 columns, and `file:` addresses.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// What is escaped in the path of an address.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// A place as the protocol gives it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

/// A text with the offsets at which its lines start.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// The lines of a text, each of which ends in `\n`.
    pub fn of(text: &'a str) -> Lines<'a> {
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        Lines {
            text,
            starts: std::iter::once(0).chain(later).collect(),
        }
    }

    /// The position of an offset.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = self.text.get(self.starts[line]..offset).unwrap_or_default();
        Position {
            line,
            character: before.encode_utf16().count(),
        }
    }

    /// A range of offsets, as the protocol gives it.
    pub fn range(&self, range: &Range<usize>) -> Value {
        json!({"start": self.position(range.start), "end": self.position(range.end)})
    }

    /// The offset of a position. One past the end of its line, or of the text, means that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line) else {
            return self.text.len();
        };
        let mut units = 0;
        let length = self.text[start..].find(|c: char| {
            units += c.len_utf16();
            units > character || c == '\n'
        });
        length.map_or(self.text.len(), |length| start + length)
    }
}

/// The file that an address names, if it names one.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let address = uri.strip_prefix("file://")?;
    let path = percent_decode_str(address.strip_prefix("localhost").unwrap_or(address))
        .decode_utf8()
        .ok()?;
    // On Windows the path is `/C:/folder`.
    Some(PathBuf::from(if cfg!(windows) {
        path.trim_start_matches('/')
    } else {
        &path
    }))
}

/// The address of a file.
pub fn uri_of(path: &Path) -> String {
    let path = path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    format!(
        "file:///{}",
        utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let lines = Lines::of("a\n¬🙂b\n");
        let after_smile = Position {
            line: 1,
            character: 3,
        };
        assert_eq!(lines.position(8), after_smile);
        assert_eq!(lines.offset(after_smile), 8);
        assert_eq!(
            lines.offset(Position {
                line: 1,
                character: 2
            }),
            4
        );
        assert_eq!(
            lines.offset(Position {
                line: 0,
                character: 99
            }),
            1
        );
        assert_eq!(
            lines.offset(Position {
                line: 9,
                character: 0
            }),
            10
        );
    }

    #[test]
    #[cfg(unix)]
    fn an_address_leads_back_to_its_file() {
        let path = Path::new("/my models/é#1.kbp");
        assert_eq!(uri_of(path), "file:///my%20models/%C3%A9%231.kbp");
        assert_eq!(path_of(&uri_of(path)).unwrap(), path);
        assert_eq!(path_of("untitled:one"), None);
    }
}
