//! The protocol's way to name a place in a text: lines with UTF-16 columns.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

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
}
