//! Puts other values into the slots of a view that no message has filled.
//!
//! An empty inbox reads as 0, and so does the input of a member that the agent has not heard of. A predicate
//! that leans on this is exact, but a reader takes that 0 for a real one. It fails on the varied views.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::example::Example;
use crate::engines::seam::View;
use crate::language::model::{Model, VarId};

pub struct EmptySlots {
    /// The variables whose default is also a value that messages carry. Any other default means "nothing yet".
    ambiguous: BTreeSet<VarId>,
}

/// The positions in a view of a slot, and of the flag that says whether it is filled.
struct FlaggedSlot {
    slot: usize,
    flag: usize,
}

impl EmptySlots {
    /// `None` if the examples show no default that could mislead.
    pub fn of<'e>(
        worlds: &[Arc<Model>],
        examples: impl Iterator<Item = &'e Example>,
    ) -> Option<EmptySlots> {
        let mut ambiguous = BTreeSet::new();
        let by_cohort = examples.into_group_map_by(|example| (example.world, example.point.member));
        for ((world, _), examples) in by_cohort {
            let model = &worlds[world];
            let cells = &examples[0].view.cells;
            for FlaggedSlot { slot, flag } in flagged_slots(model, &examples[0].view) {
                let var = cells[slot].var;
                let mut rows = examples.iter().flat_map(|example| &example.view.rows);
                if rows.any(|values| values[flag] != 0 && values[slot] == model[var].empty) {
                    ambiguous.insert(var);
                }
            }
        }
        (!ambiguous.is_empty()).then_some(EmptySlots { ambiguous })
    }

    /// The example with arbitrary values in its empty slots, if that makes it another. They are the same each time.
    pub fn varied(&self, model: &Model, example: &Example) -> Option<Example> {
        let values = example.view.rows.iter().flatten();
        let seed = values.fold(0, |seed: u64, &value| {
            seed.wrapping_mul(31).wrapping_add(value as u64)
        });
        let mut random = fastrand::Rng::with_seed(seed);
        let mut varied = example.clone();
        for FlaggedSlot { slot, flag } in flagged_slots(model, &example.view) {
            let var = example.view.cells[slot].var;
            let rows = varied.view.rows.iter_mut();
            for values in rows.filter(|values| values[flag] == 0 && self.ambiguous.contains(&var)) {
                values[slot] = random.i32(model.values(model[var].ty));
            }
        }
        (varied != *example).then_some(varied)
    }
}

fn flagged_slots(model: &Model, view: &View) -> Vec<FlaggedSlot> {
    let flagged = |(slot, &cell)| {
        let flag = view.cells.binary_search(&model.filling_flag(cell)?).ok()?;
        Some(FlaggedSlot { slot, flag })
    };
    view.cells.iter().enumerate().filter_map(flagged).collect()
}
