//! Recognises the expressions whose values a member sees, though it may not see what they read.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::normal::NormalForm;
use super::{Binding, Expr, Member, Model};

/// Formulas that are known to be true, with conjunctions taken apart.
pub type Guards = Vec<NormalForm>;

/// The expressions that one member sees.
pub struct ObservedExprs<'a> {
    model: &'a Model,
    /// For each expression, the sets of guards under any of which it is seen.
    seen: FxHashMap<NormalForm, Vec<Guards>>,
}

impl<'a> ObservedExprs<'a> {
    /// What the derived variables of `member` show it.
    pub fn of(model: &'a Model, member: Member) -> ObservedExprs<'a> {
        let mut observed = ObservedExprs {
            model,
            seen: FxHashMap::default(),
        };
        let own = model
            .derived
            .iter()
            .filter(|(var, _)| model[**var].owner == Some(member.agent));
        for (&var, derived) in own {
            for cell in model
                .cells(var)
                .filter(|&cell| model.owner(cell) == Some(member))
            {
                let binding = Binding::of(&derived.scope, &model.indices(cell));
                let each = derived
                    .conditions
                    .iter()
                    .flat_map(|one| observed.guards(one, &binding));
                let guards = each.collect_vec();
                let form = NormalForm::of(model, &derived.value, &binding).unsigned();
                observed.seen.entry(form).or_default().push(guards);
            }
        }
        observed
    }

    /// Whether the member sees no expression at all.
    pub fn is_empty(&self) -> bool {
        self.seen.is_empty()
    }

    /// Whether the member sees the value of `expr` wherever `known` hold.
    pub fn shows(&self, expr: &Expr, binding: &Binding, known: &Guards) -> bool {
        let form = NormalForm::of(self.model, expr, binding).unsigned();
        let mut ways = self.seen.get(&form).into_iter().flatten();
        form.is_constant() || ways.any(|needed| needed.iter().all(|guard| known.contains(guard)))
    }

    /// What is known where `condition` is true.
    pub fn guards(&self, condition: &Expr, binding: &Binding) -> Guards {
        NormalForm::of(self.model, condition, binding).conjuncts()
    }
}
