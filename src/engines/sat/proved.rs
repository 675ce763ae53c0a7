//! The inner targets that are settled, and what follows from them without a solver.

use rustc_hash::FxHashMap;

use super::circuit::Lit;
use super::target::TargetGates;
use crate::base::planted::Planted;

#[derive(Default)]
pub struct Proved {
    /// The value of each. A view often stays the same from one time to the next.
    values: FxHashMap<TargetGates, Lit>,
    /// For a target without its view, the last view with which the agent was shown never to know.
    ignorant_views: FxHashMap<TargetGates, Vec<Lit>>,
}

impl Proved {
    pub fn insert(&mut self, gates: TargetGates, value: Lit) {
        if value == Lit::FALSE {
            self.ignorant_views
                .insert(without_view(&gates), gates.view.clone());
        }
        self.values.insert(gates, value);
    }

    /// Whether a target is sure to have this value. An agent that never knows a fact does not know it
    /// with a part of its view either, such as the part that it had earlier.
    pub fn shows(&self, gates: &TargetGates, value: Lit) -> bool {
        let has_seen_more = |view: &Vec<Lit>| {
            let is_less = Planted::LastingIgnorance.is_planted() && gates.view.starts_with(view);
            view.starts_with(&gates.view) || is_less
        };
        let ignorant_view = self.ignorant_views.get(&without_view(gates));
        self.values.get(gates) == Some(&value)
            || (value == Lit::FALSE && ignorant_view.is_some_and(has_seen_more))
    }
}

fn without_view(gates: &TargetGates) -> TargetGates {
    TargetGates {
        view: Vec::new(),
        asked: gates.asked.clone(),
        ..*gates
    }
}
