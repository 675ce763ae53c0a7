//! Measures and wraps the text of a chart. It is monospaced, so its width is known without a browser.

use crate::output::wording::abridged;

/// The width of a box.
const NOTE_COLUMNS: usize = 26;
/// Lines in a box.
const MOST_LINES: usize = 12;

fn char_columns(c: char) -> usize {
    // From here on come the scripts and symbols that are drawn twice as wide.
    if c >= '\u{2e80}' { 2 } else { 1 }
}

fn columns(text: &str) -> usize {
    text.chars().map(char_columns).sum()
}

/// The width of `text`.
pub fn pixels(text: &str) -> usize {
    (columns(text) * 20).div_ceil(3)
}

/// The longest start of `text` that fits in `most` columns.
fn fitting(text: &str, most: usize) -> &str {
    let mut used = 0;
    let end = text.find(|c| {
        used += char_columns(c);
        used > most
    });
    &text[..end.unwrap_or(text.len())]
}

/// The columns that fit in so many pixels.
pub fn room(pixels: usize) -> usize {
    pixels * 3 / 20
}

/// `text` in at most `most` columns, with an ellipsis if it is cut.
pub fn clipped(text: &str, most: usize) -> String {
    if columns(text) <= most {
        text.to_owned()
    } else {
        format!("{}…", fitting(text, most - 1))
    }
}

/// Phrases wrapped to the width of a box.
pub fn lines(phrases: &[String]) -> Vec<String> {
    let mut lines = Vec::new();
    for phrase in phrases {
        let mut rest = phrase.as_str();
        let mut indent = "";
        while !rest.is_empty() {
            let mut line = fitting(rest, NOTE_COLUMNS - indent.len());
            if line.len() < rest.len() {
                line = &line[..line.rfind([' ', ',']).map_or(line.len(), |at| at + 1)];
            }
            lines.push(format!("{indent}{}", line.trim_end()));
            rest = rest[line.len()..].trim_start();
            indent = "  ";
        }
    }
    abridged(lines, MOST_LINES)
}
