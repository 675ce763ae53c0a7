//! A page's parts, for a front end that lays them out and draws the runs by itself.
//!
//! They are noted as the text is written, so the two cannot say different things.

use crate::analysis::Witness;
use crate::records::{Counterexample, Exhibit, Refutation, RunRecord, TestResult};

/// One part of a page. Its text is not wrapped, and its tones are as [`super::Page::pieces`] reads them.
#[derive(Clone)]
#[cfg_attr(not(any(feature = "playground", test)), expect(dead_code))]
pub enum Block {
    /// A paragraph, or a line of a table.
    Line(String),
    /// A formula, after what leads up to it.
    Formula(String, String),
    Predicates(Vec<TestResult>),
    Drawing(Box<Drawing>),
}

/// Runs that the report can draw.
#[derive(Clone)]
#[cfg_attr(not(any(feature = "playground", test)), expect(dead_code))]
pub enum Drawing {
    Refutation(Refutation),
    Witness(Witness),
    Exhibit(Box<Exhibit>),
    /// Two runs, each with its name.
    Pair(Box<[(String, Witness); 2]>),
}

impl From<Drawing> for Block {
    fn from(drawing: Drawing) -> Block {
        Block::Drawing(Box::new(drawing))
    }
}

/// A run by itself, up to the end of the last tick in which something happens.
pub fn alone(run: &RunRecord) -> Witness {
    let end = run.ticks.last().map_or(0, |tick| tick.time + 1);
    let example = Counterexample {
        run: run.clone(),
        ..Counterexample::default()
    };
    Witness::finite(end, None, example)
}
