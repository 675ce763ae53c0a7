//! The columns that have been worked out for operators of knowledge and time.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::states::table::{Column, IntColumn};
use crate::language::model::{Binding, Expr, Slot, Time, Value};

/// A formula with a value for each of its free indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LabelKey {
    formula: usize,
    indices: Vec<Option<Value>>,
}

/// For an operator of the past it holds what is remembered, from which its value follows.
#[derive(Clone, Default)]
pub struct LabelCache {
    /// Each with its free indices.
    formulas: IndexMap<Expr, Vec<Slot>, FxBuildHasher>,
    values: FxHashMap<(LabelKey, Time), IntColumn>,
    pub bytes: usize,
}

impl LabelCache {
    pub fn instance(&mut self, expr: &Expr, binding: &Binding) -> LabelKey {
        let formula = self.formulas.get_index_of(expr).unwrap_or_else(|| {
            let mut slots = Vec::new();
            collect_slots(expr, &mut slots);
            let free = slots
                .into_iter()
                .unique()
                .filter(|&slot| expr.mentions(slot));
            self.formulas.insert_full(expr.clone(), free.collect()).0
        });
        LabelKey {
            formula,
            indices: self.formulas[formula]
                .iter()
                .map(|&slot| binding.find(slot))
                .collect(),
        }
    }

    pub fn get(&self, instance: &LabelKey, time: Time) -> Option<&IntColumn> {
        self.values.get(&(instance.clone(), time))
    }

    pub fn forget_from(&mut self, first: Time) {
        self.values.retain(|(_, time), _| *time < first);
    }

    pub fn insert(&mut self, instance: LabelKey, time: Time, values: IntColumn) {
        self.bytes += 128
            + values
                .digits
                .iter()
                .filter_map(Column::varying)
                .map(|bits| bits.len() / 8)
                .sum::<usize>();
        self.values.insert((instance, time), values);
    }
}

fn collect_slots(expr: &Expr, slots: &mut Vec<Slot>) {
    if let Expr::Bound(slot) = expr {
        slots.push(*slot);
    }
    expr.parts()
        .into_iter()
        .for_each(|part| collect_slots(part, slots));
}
