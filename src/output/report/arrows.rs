//! Places and draws the messages of one tick. They are simultaneous, so those that do not overlap
//! share a level.

use std::ops::Range;

use itertools::Itertools;

use super::html::{Html, put};
use super::lettering::{clipped, pixels, room};
use super::scene::{Arrow, Emphasis};

/// The width of the loop from a lifeline to itself.
const LOOP: usize = 30;

/// An arrow with its place across the chart.
pub struct Placed<'a> {
    arrow: &'a Arrow,
    label: String,
    label_x: usize,
    /// What the line and the label cover.
    extent: Range<usize>,
}

/// The arrows of each level, for lifelines at `xs` in a chart that is `width` wide.
pub fn levels<'a>(arrows: &'a [Arrow], xs: &[usize], width: usize) -> Vec<Vec<Placed<'a>>> {
    let mut levels: Vec<Vec<Placed>> = Vec::new();
    for new in arrows.iter().map(|arrow| Placed::new(arrow, xs, width)) {
        let is_clear =
            |old: &Placed| old.extent.end < new.extent.start || new.extent.end < old.extent.start;
        match levels.iter_mut().find(|level| level.iter().all(is_clear)) {
            Some(level) => level.push(new),
            None => levels.push(vec![new]),
        }
    }
    levels
}

impl<'a> Placed<'a> {
    fn new(arrow: &'a Arrow, xs: &[usize], width: usize) -> Placed<'a> {
        let partial = if arrow.is_partial { ", some" } else { "" };
        let lost = if arrow.is_lost { ", lost" } else { "" };
        let remarks = format!("{partial}{lost}");
        let label = clipped(&arrow.message, room(width - 8) - remarks.len()) + &remarks;
        let length = pixels(&label);
        let tail = xs[arrow.from];
        let heads = arrow.to.iter().map(|&to| {
            if to == arrow.from {
                tail + LOOP
            } else {
                xs[to]
            }
        });
        let left = heads.clone().fold(tail, usize::min);
        let right = heads.fold(tail, usize::max);
        // The label stands beside the tail, on the side that the arrow goes to.
        let wanted = if left < tail {
            tail.saturating_sub(length + 8)
        } else {
            tail + 8
        };
        let label_x = wanted.min(width.saturating_sub(length + 2)).max(2);
        Placed {
            arrow,
            label,
            label_x,
            extent: left.min(label_x)..right.max(label_x + length) + 8,
        }
    }

    /// Draws it at height `y`. `viewer` is the lane of the agent whose test it is.
    pub fn draw(&self, html: &mut Html, xs: &[usize], viewer: Option<usize>, y: usize) {
        let arrow = self.arrow;
        let tail = xs[arrow.from];
        put!(
            html,
            r#"<g class="message{}{}">"#,
            arrow.emphasis.class(),
            if arrow.is_lost { " lost" } else { "" }
        );
        if !self.label.starts_with(&arrow.message) {
            put!(html, "<title>{}</title>", arrow.message);
        }
        // Only the way to the viewer is in its colour, so that is drawn last.
        for &to in arrow.to.iter().sorted_by_key(|&&to| Some(to) == viewer) {
            let is_onward = arrow.emphasis == Emphasis::Seen && Some(to) != viewer;
            put!(
                html,
                r#"<g class="leg{}">"#,
                if is_onward { " onward" } else { "" }
            );
            leg(html, tail, xs[to], y, arrow.is_lost);
            put!(html, "</g>");
        }
        put!(html, r#"<circle cx="{}" cy="{}" r="3"/>"#, tail, y);
        put!(
            html,
            r#"<text x="{}" y="{}">{}</text></g>"#,
            self.label_x,
            y - 6,
            self.label
        );
    }
}

/// A line to one lifeline, or a loop back to its own. A lost message stops short, at a cross.
fn leg(html: &mut Html, tail: usize, head: usize, y: usize, is_lost: bool) {
    let short = if is_lost { 16 } else { 2 };
    let end = if head > tail {
        head - short
    } else {
        head + short
    };
    let back = if head > tail { -8 } else { 8 };
    let end_y = if head == tail { y + 8 } else { y };
    if head == tail {
        put!(
            html,
            r#"<path class="shaft" d="M{} {}h{}a4 4 0 0 1 0 8H{}"/>"#,
            tail,
            y,
            LOOP - 4,
            end
        );
    } else {
        put!(html, r#"<path class="shaft" d="M{} {}H{}"/>"#, tail, y, end);
    }
    if is_lost {
        put!(
            html,
            r#"<path class="cross" d="M{} {}l8 8m0 -8l-8 8"/>"#,
            end - 4,
            end_y - 4
        );
    } else {
        put!(
            html,
            r#"<path class="tip" d="M{} {}l{} -4v8z"/>"#,
            end,
            end_y,
            back
        );
    }
}
