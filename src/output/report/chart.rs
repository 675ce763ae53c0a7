//! Draws a scene as a message sequence chart in SVG. A run and its twin share one layout, so that
//! their times line up.

use itertools::Itertools;

use super::html::{Html, put};
use super::lanes::Lane;
use super::scene::{Arrow, Emphasis, Note, Panel, Row, Scene, abridged};
use crate::output::counted;

// In pixels. Text is monospaced, so its width is known without a browser.
const GUTTER: usize = 30;
const HEAD: usize = 46;
const LINE: usize = 14;
const ARROW: usize = 28;
const NARROWEST_LANE: usize = 84;
const MARK: usize = 30;

// In columns and lines of text.
const NOTE_COLUMNS: usize = 26;
const HEAD_COLUMNS: usize = 16;
const MOST_LINES: usize = 12;

fn char_columns(c: char) -> usize {
    // From here on come the scripts and symbols that are drawn twice as wide.
    if c >= '\u{2e80}' { 2 } else { 1 }
}

fn columns(text: &str) -> usize {
    text.chars().map(char_columns).sum()
}

fn pixels(text: &str) -> usize {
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

fn clipped(text: &str, most: usize) -> String {
    if columns(text) <= most { text.to_owned() } else { format!("{}…", fitting(text, most - 1)) }
}

fn lines(note: &Note) -> Vec<String> {
    let mut lines = Vec::new();
    for fact in &note.facts {
        let (mut rest, mut indent) = (fact.as_str(), "");
        while !rest.is_empty() {
            let mut line = fitting(rest, NOTE_COLUMNS - indent.len());
            if line.len() < rest.len() {
                line = &line[..line.rfind([' ', ',']).map_or(line.len(), |at| at + 1)];
            }
            lines.push(format!("{indent}{}", line.trim_end()));
            (rest, indent) = (rest[line.len()..].trim_start(), "  ");
        }
    }
    abridged(lines, MOST_LINES)
}

fn note_size(lines: &[String]) -> (usize, usize) {
    (lines.iter().map(|line| pixels(line)).max().unwrap_or(0) + 12, lines.len() * LINE + 6)
}

fn class(emphasis: Emphasis) -> &'static str {
    match emphasis {
        Emphasis::Seen => " seen",
        Emphasis::Differs => " differs",
        Emphasis::Plain => "",
    }
}

/// The heights of the parts of a row.
struct Band {
    gap: usize,
    notes: usize,
    test: usize,
    arrows: usize,
}

impl Band {
    fn of(row: &Row) -> Band {
        let stacks = row.panels.iter().flat_map(|panel| panel.notes.chunk_by(|a, b| a.lane == b.lane));
        let stack = |notes: &[Note]| notes.iter().map(|note| note_size(&lines(note)).1 + 3).sum::<usize>();
        let arrows = row.panels.iter().map(|panel| panel.arrows.len() + panel.arrows_left_out.min(1));
        Band {
            gap: if row.rows_left_out > 0 { MARK } else { 0 },
            notes: stacks.map(stack).max().unwrap_or(0) + 5,
            test: if row.is_tested { MARK } else { 0 },
            arrows: arrows.max().unwrap_or(0) * ARROW,
        }
    }

    fn height(&self) -> usize {
        self.gap + (self.notes + self.test + self.arrows + 3).max(24)
    }
}

pub struct Layout<'a> {
    scene: &'a Scene,
    /// Where each lifeline is.
    xs: Vec<usize>,
    bands: Vec<Band>,
    pub width: usize,
    height: usize,
}

impl<'a> Layout<'a> {
    pub fn new(scene: &'a Scene) -> Layout<'a> {
        let panels = || scene.rows.iter().flat_map(|row| &row.panels);
        let head = |lane: &Lane| (pixels(&clipped(&lane.name, HEAD_COLUMNS)) + 20).max(NARROWEST_LANE);
        let mut widths = scene.lanes.iter().map(head).collect_vec();
        widths[scene.viewer] = widths[scene.viewer].max(112);
        for note in panels().flat_map(|panel| &panel.notes) {
            widths[note.lane] = widths[note.lane].max(note_size(&lines(note)).0 + 10);
        }
        let gutter = GUTTER.max(scene.rows.last().map_or(0, |row| pixels(&row.time.to_string()) + 12));
        let mut width = gutter;
        let place = |lane: usize| {
            width += lane;
            width - lane / 2
        };
        let xs = widths.into_iter().map(place).collect();
        let bands = scene.rows.iter().map(Band::of).collect_vec();
        let height = HEAD + bands.iter().map(Band::height).sum::<usize>();
        Layout { scene, xs, bands, width: (width + 4).max(220), height }
    }

    /// Draws the run or the twin. `ending` is written where the test is evaluated.
    pub fn draw(&self, html: &mut Html, run: usize, description: &str, ending: &str) {
        put!(
            html,
            r#"<svg class="chart" role="img" aria-label="{2}" width="{0}" height="{1}" viewBox="0 0 {0} {1}"><text class="time" x="2" y="{3}">time</text>"#,
            self.width,
            self.height,
            description,
            HEAD - 6
        );
        self.scene.lanes.iter().enumerate().for_each(|(number, lane)| self.lifeline(html, number, lane));
        let mut y = HEAD;
        for (row, band) in self.scene.rows.iter().zip(&self.bands) {
            let (top, panel) = (y + band.gap, &row.panels[run]);
            if band.gap > 0 {
                self.aside(html, y + 18, &format!("{} left out", counted(row.rows_left_out, "time")));
            }
            put!(
                html,
                r#"<path class="rule" d="M0 {}H{}"/><text class="time" x="4" y="{}">{}</text>"#,
                top,
                self.width,
                top + 17,
                row.time
            );
            self.notes(html, panel, top + 5);
            if row.is_tested {
                self.test(html, top + band.notes + 2, ending);
            }
            self.arrows(html, panel, top + band.notes + band.test);
            y += band.height();
        }
        put!(html, "</svg>");
    }

    fn lifeline(&self, html: &mut Html, number: usize, lane: &Lane) {
        let (x, name, count) = (self.xs[number], clipped(&lane.name, HEAD_COLUMNS), lane.members.len());
        let kind = match count {
            0 => " environment",
            1 if number == self.scene.viewer => " viewer",
            1 => "",
            _ => " folded",
        };
        let width = (pixels(&name) + 14).max(44);
        put!(html, r#"<g class="lifeline{}"><title>{}</title>"#, kind, lane.name);
        if number == self.scene.viewer {
            put!(html, r#"<path class="glow" d="M{} 26V{}"/>"#, x, self.height);
        }
        put!(
            html,
            r#"<path d="M{0} {5}V{1}"/><rect x="{2}" y="3" width="{3}" height="24" rx="6"/><text x="{0}" y="19">{4}</text></g>"#,
            x,
            self.height,
            x - width / 2,
            width,
            name,
            if count > 1 { HEAD } else { 26 }
        );
        if count > 1 {
            let how = if lane.is_mixed { "unlike" } else { "alike" };
            put!(html, r#"<text class="aside" x="{}" y="40">{} {}</text>"#, x, count, how);
        }
    }

    fn aside(&self, html: &mut Html, y: usize, text: &str) {
        put!(html, r#"<text class="aside" x="{}" y="{}">{}</text>"#, self.width / 2, y, text);
    }

    fn notes(&self, html: &mut Html, panel: &Panel, top: usize) {
        for stack in panel.notes.chunk_by(|a, b| a.lane == b.lane) {
            let mut y = top;
            for note in stack {
                let lines = lines(note);
                let (width, height) = note_size(&lines);
                let x = self.xs[note.lane] - width / 2;
                put!(
                    html,
                    r#"<g class="note{}"><rect x="{}" y="{}" width="{}" height="{}" rx="4"/>"#,
                    class(note.emphasis),
                    x,
                    y,
                    width,
                    height
                );
                for (number, line) in lines.iter().enumerate() {
                    put!(html, r#"<text x="{}" y="{}">{}</text>"#, x + 6, y + (number + 1) * LINE, line);
                }
                put!(html, "</g>");
                y += height + 3;
            }
        }
    }

    fn test(&self, html: &mut Html, y: usize, ending: &str) {
        let (x, width) = (self.xs[self.scene.viewer], pixels(ending) + 16);
        put!(
            html,
            r#"<g class="ending"><rect x="{}" y="{}" width="{}" height="22" rx="11"/><text x="{}" y="{}">{}</text></g>"#,
            x.saturating_sub(width / 2),
            y,
            width,
            x,
            y + 15,
            ending
        );
    }

    fn arrows(&self, html: &mut Html, panel: &Panel, top: usize) {
        let y = |number: usize| top + number * ARROW + 17;
        panel.arrows.iter().enumerate().for_each(|(number, arrow)| self.arrow(html, arrow, y(number)));
        if panel.arrows_left_out > 0 {
            self.aside(
                html,
                y(panel.arrows.len()),
                &format!("and {}", counted(panel.arrows_left_out, "more arrow")),
            );
        }
    }

    fn arrow(&self, html: &mut Html, arrow: &Arrow, y: usize) {
        let tail = self.xs[arrow.from];
        let remarks = [(arrow.is_partial, ", some"), (arrow.is_lost, ", lost")];
        let remarks: String = remarks.iter().filter(|(is_so, _)| *is_so).map(|(_, remark)| *remark).collect();
        let room = (self.width - 8) * 3 / 20 - remarks.len();
        let label = clipped(&arrow.message, room) + &remarks;
        put!(
            html,
            r#"<g class="message{}{}">"#,
            class(arrow.emphasis),
            if arrow.is_lost { " lost" } else { "" }
        );
        if !label.starts_with(&arrow.message) {
            put!(html, "<title>{}</title>", arrow.message);
        }
        // Only the way to the viewer is in its colour, so that is drawn last.
        for &to in arrow.to.iter().sorted_by_key(|&&to| to == self.scene.viewer) {
            let is_onward = arrow.emphasis == Emphasis::Seen && to != self.scene.viewer;
            put!(html, r#"<g class="leg{}">"#, if is_onward { " onward" } else { "" });
            leg(html, (tail, self.xs[to]), y, arrow.is_lost);
            put!(html, "</g>");
        }
        let is_leftward =
            arrow.to.iter().any(|&to| to < arrow.from) && arrow.to.iter().all(|&to| to <= arrow.from);
        let x = if is_leftward { tail.saturating_sub(pixels(&label) + 8) } else { tail + 8 };
        put!(
            html,
            r#"<circle cx="{}" cy="{}" r="3"/><text x="{}" y="{}">{}</text></g>"#,
            tail,
            y,
            x.min(self.width.saturating_sub(pixels(&label) + 2)).max(2),
            y - 6,
            label
        );
    }
}

/// A line to one lifeline, or a loop back to its own. A lost message stops short, at a cross.
fn leg(html: &mut Html, (tail, head): (usize, usize), y: usize, is_lost: bool) {
    let short = if is_lost { 16 } else { 2 };
    let (end, back) = if head > tail { (head - short, -8) } else { (head + short, 8) };
    let end_y = if head == tail { y + 8 } else { y };
    if head == tail {
        put!(html, r#"<path class="shaft" d="M{} {}h26a4 4 0 0 1 0 8H{}"/>"#, tail, y, end);
    } else {
        put!(html, r#"<path class="shaft" d="M{} {}H{}"/>"#, tail, y, end);
    }
    if is_lost {
        put!(html, r#"<path class="cross" d="M{} {}l8 8m0 -8l-8 8"/>"#, end - 4, end_y - 4);
    } else {
        put!(html, r#"<path class="tip" d="M{} {}l{} -4v8z"/>"#, end, end_y, back);
    }
}
