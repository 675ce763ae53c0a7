//! Looks for two courses of views that end in different values of a target, and agree in some variables throughout.
//!
//! The search goes back from the target's time with a set of views for each side, all of which have shown the
//! same since then. A branch ends when one side has no view left, and succeeds at the first time that is recalled.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::states::EDGE_WORK;
use crate::language::model::Value;

/// The views of the runs on which the target is true, and of those on which it is false.
pub type Sides = [Vec<u32>; 2];

/// The views at each recalled time, which are known by their positions.
pub struct ClashSearch<'a> {
    /// The values of the variables in a view, by the layer and the view.
    pub shown: &'a dyn Fn(usize, u32) -> Vec<Value>,
    /// The views of the layer before that lead to it.
    pub parents: &'a dyn Fn(usize, u32) -> Vec<u32>,
    pub budget: &'a Budget,
    /// The layers and sides that have been searched in vain.
    pub failed: FxHashSet<(usize, Sides)>,
    /// Roughly the bytes that those take.
    pub held: usize,
}

impl ClashSearch<'_> {
    /// For each side, a view at each layer up to `layer`. The last is one of `sides`.
    pub fn find(&mut self, layer: usize, sides: &Sides) -> Result<Option<Sides>> {
        self.budget
            .spend(sides[0].len() + sides[1].len(), 8 * EDGE_WORK)?;
        let mut alike: BTreeMap<Vec<Value>, Sides> = BTreeMap::new();
        for (side, views) in sides.iter().enumerate() {
            for &view in views {
                alike.entry((self.shown)(layer, view)).or_default()[side].push(view);
            }
        }
        for sides in alike
            .into_values()
            .filter(|sides| !sides.iter().any(Vec::is_empty))
        {
            if layer == 0 {
                return Ok(Some(sides.map(|views| vec![views[0]])));
            }
            let parents = |views: &Vec<u32>| {
                let all: BTreeSet<u32> = views
                    .iter()
                    .flat_map(|&view| (self.parents)(layer, view))
                    .collect();
                all.into_iter().collect_vec()
            };
            let earlier = sides.each_ref().map(parents);
            if !self.failed.insert((layer - 1, earlier.clone())) {
                continue;
            }
            self.held += 64 + 4 * (earlier[0].len() + earlier[1].len());
            self.budget.hold(self.held, 1)?;
            let Some(mut courses) = self.find(layer - 1, &earlier)? else {
                continue;
            };
            for (course, views) in courses.iter_mut().zip(&sides) {
                let before = course[layer - 1];
                course.extend(
                    views
                        .iter()
                        .find(|&&view| (self.parents)(layer, view).contains(&before)),
                );
            }
            return Ok(Some(courses));
        }
        Ok(None)
    }
}
