//! Draws a scene as a message sequence chart in SVG. A run and its twin share one layout, so that
//! their times line up.

use itertools::Itertools;

use super::arrows::levels;
use super::html::{Html, put};
use super::lanes::Lane;
use super::lettering::{clipped, lines, pixels};
use super::scene::{Note, Panel, Scene, SceneRow};
use crate::output::wording::counted;

// In pixels.
const GUTTER: usize = 30;
const HEAD: usize = 46;
const LINE: usize = 14;
const ARROW: usize = 28;
const NARROWEST_LANE: usize = 84;
const MARK: usize = 30;
/// Beside a loop, for the arrow that leads back.
const RETURN: usize = 44;

/// Characters in the name above a lifeline.
const HEAD_COLUMNS: usize = 16;

fn note_width(lines: &[String]) -> usize {
    lines.iter().map(|line| pixels(line)).max().unwrap_or(0) + 12
}

fn note_height(lines: &[String]) -> usize {
    lines.len() * LINE + 6
}

/// The heights of the parts of a row.
struct Band {
    gap: usize,
    notes: usize,
    test: usize,
    arrows: usize,
}

impl Band {
    fn of(row: &SceneRow, xs: &[usize], width: usize) -> Band {
        let stacks = row
            .panels
            .iter()
            .flat_map(|panel| panel.notes.chunk_by(|a, b| a.lane == b.lane));
        let stack = |notes: &[Note]| {
            notes
                .iter()
                .map(|note| note_height(&lines(&note.phrases)) + 3)
                .sum::<usize>()
        };
        // Arrows that are left out take one level, for the words that say so.
        let level_count =
            |panel: &Panel| levels(&panel.arrows, xs, width).len() + panel.arrows_left_out.min(1);
        let arrows = row.panels.iter().map(level_count);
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

/// Where everything in a scene goes, in pixels.
pub struct Layout<'a> {
    scene: &'a Scene,
    /// Where each lifeline is.
    xs: Vec<usize>,
    bands: Vec<Band>,
    /// The width of one chart.
    pub width: usize,
    height: usize,
}

impl<'a> Layout<'a> {
    /// Makes each lane and row large enough for what stands in it on either run.
    pub fn new(scene: &'a Scene) -> Layout<'a> {
        let panels = || scene.rows.iter().flat_map(|row| &row.panels);
        let head =
            |lane: &Lane| (pixels(&clipped(&lane.name, HEAD_COLUMNS)) + 20).max(NARROWEST_LANE);
        let mut widths = scene.lanes.iter().map(head).collect_vec();
        if let Some(viewer) = scene.viewer {
            widths[viewer] = widths[viewer].max(112);
        }
        for note in panels().flat_map(|panel| &panel.notes) {
            widths[note.lane] = widths[note.lane].max(note_width(&lines(&note.phrases)) + 10);
        }
        let gutter = GUTTER.max(
            scene
                .rows
                .last()
                .map_or(0, |row| pixels(&row.time.to_string()) + 12),
        );
        let mut width = gutter;
        let mut xs = Vec::new();
        for lane_width in widths {
            width += lane_width;
            xs.push(width - lane_width / 2);
        }
        let width = (width + 4).max(220) + scene.repeats_from.map_or(0, |_| RETURN);
        let bands = scene
            .rows
            .iter()
            .map(|row| Band::of(row, &xs, width))
            .collect_vec();
        let height = HEAD + bands.iter().map(Band::height).sum::<usize>();
        Layout {
            scene,
            xs,
            bands,
            width,
            height,
        }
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
        self.way_back(html);
        for (number, lane) in self.scene.lanes.iter().enumerate() {
            self.lifeline(html, number, lane);
        }
        let mut y = HEAD;
        for (row, band) in self.scene.rows.iter().zip(&self.bands) {
            let top = y + band.gap;
            let panel = &row.panels[run];
            if band.gap > 0 {
                self.aside(
                    html,
                    y + 18,
                    &format!("{} left out", counted(row.rows_left_out, "time")),
                );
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

    /// Shades the ticks of the loop, if there is one, with an arrow from their end to their beginning.
    fn way_back(&self, html: &mut Html) {
        let Some(first) = self.scene.repeats_from else {
            return;
        };
        let in_stem = self
            .scene
            .rows
            .iter()
            .take_while(|row| row.time < first)
            .count();
        let Some(band) = self.bands.get(in_stem) else {
            return;
        };
        // The boxes of a row are what the tick before it has set.
        let top = HEAD
            + self.bands[..in_stem]
                .iter()
                .map(Band::height)
                .sum::<usize>()
            + band.gap
            + band.notes.max(20);
        let left = self.width - RETURN + 6;
        put!(
            html,
            r#"<g class="loop"><rect y="{0}" width="{1}" height="{2}" rx="6"/><path d="M{3} {4}h18V{5}h-14"/><path class="head" d="M{3} {5}l8 -4v8z"/><text transform="translate({6} {7}) rotate(90)">loop</text></g>"#,
            top,
            self.width,
            self.height - top,
            left,
            self.height - 6,
            top + 7,
            left + 24,
            (top + self.height) / 2
        );
    }

    fn lifeline(&self, html: &mut Html, number: usize, lane: &Lane) {
        let x = self.xs[number];
        let name = clipped(&lane.name, HEAD_COLUMNS);
        let count = lane.members.len();
        let kind = match count {
            0 => " environment",
            1 if Some(number) == self.scene.viewer => " viewer",
            1 => "",
            _ => " folded",
        };
        let width = (pixels(&name) + 14).max(44);
        put!(
            html,
            r#"<g class="lifeline{}"><title>{}</title>"#,
            kind,
            lane.name
        );
        if Some(number) == self.scene.viewer {
            put!(
                html,
                r#"<path class="glow" d="M{} 26V{}"/>"#,
                x,
                self.height
            );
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
            put!(
                html,
                r#"<text class="aside" x="{}" y="40">{} {}</text>"#,
                x,
                count,
                how
            );
        }
    }

    fn aside(&self, html: &mut Html, y: usize, text: &str) {
        put!(
            html,
            r#"<text class="aside" x="{}" y="{}">{}</text>"#,
            self.width / 2,
            y,
            text
        );
    }

    fn notes(&self, html: &mut Html, panel: &Panel, top: usize) {
        for stack in panel.notes.chunk_by(|a, b| a.lane == b.lane) {
            let mut y = top;
            for note in stack {
                let lines = lines(&note.phrases);
                let width = note_width(&lines);
                let height = note_height(&lines);
                let x = self.xs[note.lane] - width / 2;
                put!(
                    html,
                    r#"<g class="note{}"><rect x="{}" y="{}" width="{}" height="{}" rx="4"/>"#,
                    note.emphasis.class(),
                    x,
                    y,
                    width,
                    height
                );
                for (number, line) in lines.iter().enumerate() {
                    put!(
                        html,
                        r#"<text x="{}" y="{}">{}</text>"#,
                        x + 6,
                        y + (number + 1) * LINE,
                        line
                    );
                }
                put!(html, "</g>");
                y += height + 3;
            }
        }
    }

    fn test(&self, html: &mut Html, y: usize, ending: &str) {
        let Some(x) = self.scene.viewer.map(|viewer| self.xs[viewer]) else {
            return;
        };
        let width = pixels(ending) + 16;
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
        let mut y = top + 18;
        for level in levels(&panel.arrows, &self.xs, self.width) {
            level
                .iter()
                .for_each(|arrow| arrow.draw(html, &self.xs, self.scene.viewer, y));
            y += ARROW;
        }
        if panel.arrows_left_out > 0 {
            self.aside(
                html,
                y,
                &format!("and {}", counted(panel.arrows_left_out, "more arrow")),
            );
        }
    }
}
