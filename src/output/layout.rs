//! Lines, tables, wrapping and colour.

use anstyle::{AnsiColor, Style};
use itertools::Itertools;

/// Output is laid out for this width whatever the terminal's, so that it is the same everywhere.
pub const WIDTH: usize = 100;

#[derive(Clone, Copy)]
pub enum Tone {
    Strong,
    Faint,
    Good,
    Bad,
    Doubtful,
}

/// Text being put together.
pub struct Page {
    pub text: String,
    colour: bool,
}

impl Page {
    pub fn new(colour: bool) -> Page {
        Page { text: String::new(), colour }
    }

    pub fn paint(&self, tone: Tone, text: impl std::fmt::Display) -> String {
        let style = match tone {
            _ if !self.colour => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Faint => Style::new().dimmed(),
            Tone::Good => AnsiColor::Green.on_default(),
            Tone::Bad => AnsiColor::Red.on_default().bold(),
            Tone::Doubtful => AnsiColor::Yellow.on_default(),
        };
        format!("{style}{text}{style:#}")
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.push_str(line.as_ref().trim_end());
        self.text.push('\n');
    }

    pub fn toned(&mut self, tone: Tone, line: impl std::fmt::Display) {
        self.line(self.paint(tone, line));
    }

    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// `text` after `lead`, wrapped so that later lines stand under its start.
    pub fn hang(&mut self, lead: &str, text: &str) {
        let indent = width(lead);
        for (at, line) in
            wrap(text.split(' '), " ", WIDTH.saturating_sub(indent).max(40)).into_iter().enumerate()
        {
            self.line(if at == 0 { format!("{lead}{line}") } else { format!("{:indent$}{line}", "") });
        }
    }
}

/// The columns that `text` takes, not counting colour codes.
pub fn width(text: &str) -> usize {
    let mut pieces = text.split('\u{1b}');
    let first = pieces.next().map_or(0, |piece| piece.chars().count());
    first
        + pieces
            .map(|piece| piece.split_once('m').map_or(0, |(_, shown)| shown.chars().count()))
            .sum::<usize>()
}

pub fn pad(text: &str, columns: usize) -> String {
    format!("{text}{:1$}", "", columns.saturating_sub(width(text)))
}

/// Fills lines with whole pieces.
pub fn wrap<S: AsRef<str>>(
    pieces: impl IntoIterator<Item = S>,
    separator: &str,
    columns: usize,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if width(line) + separator.len() + width(piece.as_ref()) <= columns => {
                *line += &format!("{separator}{}", piece.as_ref())
            }
            _ => lines.push(piece.as_ref().to_owned()),
        }
    }
    lines
}

/// Each row with its cells in aligned columns.
pub fn table(rows: &[Vec<String>]) -> Vec<String> {
    let column =
        |at: usize| rows.iter().filter_map(|row| row.get(at)).map(|cell| width(cell)).max().unwrap_or(0);
    let widths = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(column).collect_vec();
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(|(cell, &columns)| pad(cell, columns)).join("  "))
        .collect()
}

/// `1 step`, `2 steps`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
