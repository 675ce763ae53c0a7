//! Lines, tables, wrapping and colour.

use anstyle::{AnsiColor, Style};
use itertools::Itertools;

use super::breaking;
use super::outline::Block;
use crate::base::visible::own_colour;

/// Output is laid out for this width whatever the terminal's, so that it is the same everywhere.
pub const WIDTH: usize = 100;

/// The fewest columns that wrapped text gets, however far it is indented.
const NARROWEST: usize = 40;
/// A formula that needs several lines starts on a line of its own if what leads up to it is wider than this.
const WIDEST_LEAD: usize = 24;
/// The lines that one predicate may take, where it can be had in full some other way.
const MOST_LINES: usize = 12;
/// The indentation of a formula on lines of its own.
pub const FORMULA_INDENT: &str = "        ";

/// How a piece of text stands out, where colour is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    /// Not at all.
    Plain,
    /// A heading or an answer.
    Strong,
    /// A detail.
    Faint,
    /// What the user hopes for.
    Good,
    /// A failure.
    Bad,
    /// What is not settled.
    Doubtful,
}

/// Text being put together.
#[derive(Clone)]
pub struct Page {
    /// Whole lines, none of which ends in a space.
    pub text: String,
    colour: bool,
    /// The same in parts, if they are wanted.
    pub blocks: Option<Vec<Block>>,
}

impl Tone {
    fn style(self) -> Style {
        match self {
            Tone::Plain => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Faint => Style::new().dimmed(),
            Tone::Good => AnsiColor::Green.on_default(),
            Tone::Bad => AnsiColor::Red.on_default().bold(),
            Tone::Doubtful => AnsiColor::Yellow.on_default(),
        }
    }
}

#[cfg(any(feature = "playground", test))]
impl Page {
    /// An empty page that keeps its parts.
    pub fn outlined() -> Page {
        Page {
            blocks: Some(Vec::new()),
            ..Page::new(true)
        }
    }

    /// The text of a part, cut where its tone changes.
    pub fn pieces(text: &str) -> Vec<(Tone, &str)> {
        let tones = [
            Tone::Bad,
            Tone::Strong,
            Tone::Faint,
            Tone::Good,
            Tone::Doubtful,
        ];
        let starts = tones.map(|tone| (tone, own_colour(tone.style())));
        let mut pieces = Vec::new();
        for stretch in text.split(&own_colour(anstyle::Reset)) {
            let split = |(tone, start): &(Tone, String)| Some((*tone, stretch.split_once(start)?));
            let (tone, (before, after)) = starts
                .iter()
                .find_map(split)
                .unwrap_or((Tone::Plain, (stretch, "")));
            pieces.extend([(Tone::Plain, before), (tone, after)]);
        }
        pieces.retain(|(_, text)| !text.is_empty());
        pieces
    }
}

impl Page {
    /// An empty page.
    pub fn new(colour: bool) -> Page {
        Page {
            text: String::new(),
            colour,
            blocks: None,
        }
    }

    /// Adds what `write` does, as one part.
    pub fn block(&mut self, block: impl FnOnce() -> Block, write: impl FnOnce(&mut Page)) {
        let mut blocks = self.blocks.take();
        write(self);
        if let Some(blocks) = &mut blocks {
            blocks.push(block());
        }
        self.blocks = blocks;
    }

    /// `text` in a tone, to be part of a line.
    pub fn paint(&self, tone: Tone, text: impl std::fmt::Display) -> String {
        let style = if self.colour {
            tone.style()
        } else {
            Style::new()
        };
        format!(
            "{}{text}{}",
            own_colour(style),
            own_colour(style.render_reset())
        )
    }

    /// Adds a line as it is.
    pub fn line(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref().trim_end();
        self.text.push_str(line);
        self.text.push('\n');
        if let Some(blocks) = &mut self.blocks {
            blocks.push(Block::Line(line.to_owned()));
        }
    }

    /// Adds a line that is all in one tone.
    pub fn toned(&mut self, tone: Tone, line: impl std::fmt::Display) {
        self.line(self.paint(tone, line));
    }

    /// Adds a blank line, unless the page is empty or already ends in one.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Adds prose after `lead`, wrapped so that later lines stand under its start.
    pub fn hang(&mut self, lead: &str, text: &str) {
        let lines = wrap(text.split(' '), " ", room_after(lead));
        let whole = || Block::Line(format!("{lead}{text}"));
        self.block(whole, |page| page.lines_after(lead, lines));
    }

    /// Adds a formula after `lead`. One that is too long for the line is broken at its operators.
    pub fn formula(&mut self, lead: &str, tone: Tone, formula: &str) {
        self.formula_within(usize::MAX, lead, tone, formula);
    }

    /// As [`Page::formula`], but of a very long formula only the start is shown. Says whether any is left out.
    pub fn formula_start(&mut self, lead: &str, tone: Tone, formula: &str) -> bool {
        self.formula_within(MOST_LINES, lead, tone, formula)
    }

    fn formula_within(&mut self, most_lines: usize, lead: &str, tone: Tone, formula: &str) -> bool {
        let mut is_cut = false;
        let whole = || Block::Formula(lead.to_owned(), formula.to_owned());
        self.block(whole, |page| {
            is_cut = page.broken(most_lines, lead, tone, formula)
        });
        is_cut
    }

    fn broken(&mut self, most_lines: usize, lead: &str, tone: Tone, formula: &str) -> bool {
        let mut lead = lead;
        if width(lead) > WIDEST_LEAD && width(lead) + width(formula) > WIDTH {
            self.line(lead);
            lead = FORMULA_INDENT;
        }
        let lines = breaking::lines(formula, room_after(lead));
        let shown = if lines.len() > most_lines {
            most_lines - 2
        } else {
            lines.len()
        };
        let mut painted = lines[..shown]
            .iter()
            .map(|line| self.paint(tone, line))
            .collect_vec();
        if shown < lines.len() {
            painted.push(self.paint(
                Tone::Faint,
                format!("... and {} more lines", lines.len() - shown),
            ));
        }
        self.lines_after(lead, painted);
        shown < lines.len()
    }

    fn lines_after(&mut self, lead: &str, lines: Vec<String>) {
        let blank = " ".repeat(width(lead));
        for (at, line) in lines.iter().enumerate() {
            let start = if at == 0 { lead } else { &blank };
            self.line(format!("{start}{line}"));
        }
    }
}

fn room_after(lead: &str) -> usize {
    WIDTH.saturating_sub(width(lead)).max(NARROWEST)
}

/// The columns that `text` takes, not counting colour codes.
pub fn width(text: &str) -> usize {
    let mut pieces = text.split('\u{1b}');
    let first = pieces.next().unwrap_or_default();
    // Each later piece starts with the rest of a code, which ends at `m`.
    let shown = pieces
        .filter_map(|piece| piece.split_once('m'))
        .map(|(_, shown)| shown);
    shown
        .chain([first])
        .map(|piece| piece.chars().count())
        .sum()
}

/// `text` with enough spaces after it to fill `columns`.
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
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (widest, cell) in widths.iter_mut().zip(row) {
            *widest = width(cell).max(*widest);
        }
    }
    let aligned = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &columns)| pad(cell, columns))
            .join("  ")
    };
    rows.iter().map(aligned).collect()
}
