//! Recognises the expressions whose values a member sees, though it may not see what they read.
//!
//! Expressions are compared in a normal form: indices with known values are filled in, constants are
//! worked out, and the other indices are numbered by depth. Equal forms have equal values.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Binder, Binding, Expr, Member, Model, Slot};

/// Formulas that are known to be true, in normal form and with conjunctions taken apart.
pub type Guards = Vec<Expr>;

/// The expressions that one member sees.
pub struct Glimpses<'a> {
    model: &'a Model,
    /// For each normal form, the sets of guards under any of which it is seen.
    seen: FxHashMap<Expr, Vec<Guards>>,
}

impl<'a> Glimpses<'a> {
    /// What the derived variables of `member` show it.
    pub fn of(model: &'a Model, member: Member) -> Glimpses<'a> {
        let mut glimpses = Glimpses { model, seen: FxHashMap::default() };
        let own = model.derived.iter().filter(|(var, _)| model[**var].owner == Some(member.agent));
        for (&var, derived) in own {
            for cell in model.cells(var).filter(|&cell| model.owner(cell) == Some(member)) {
                let binding = Binding::of(&derived.scope, &model.indices(cell));
                let each = derived.conditions.iter().flat_map(|one| glimpses.guards(one, &binding));
                let guards = each.collect_vec();
                let seen = || derived.value.clone();
                for value in [seen(), seen().negated(), seen().negated_inwards()] {
                    let form = glimpses.normal_form(&value, &binding, &[]);
                    glimpses.seen.entry(form).or_default().push(guards.clone());
                }
            }
        }
        glimpses
    }

    /// Whether the member sees no expression at all.
    pub fn is_empty(&self) -> bool {
        self.seen.is_empty()
    }

    /// Whether the member sees the value of `expr` wherever `known` hold.
    pub fn shows(&self, expr: &Expr, binding: &Binding, known: &Guards) -> bool {
        let ways = self.seen.get(&self.normal_form(expr, binding, &[]));
        ways.into_iter().flatten().any(|needed| needed.iter().all(|guard| known.contains(guard)))
    }

    /// What is known where `condition` is true.
    pub fn guards(&self, condition: &Expr, binding: &Binding) -> Guards {
        match condition {
            _ if condition.fold(self.model, binding) == Some(1) => Vec::new(),
            Expr::And(parts) => parts.iter().flat_map(|part| self.guards(part, binding)).collect(),
            Expr::Old(inner) => self.guards(inner, binding),
            Expr::Not(inner) if matches!(**inner, Expr::And(_) | Expr::Or(_)) => {
                self.guards(&(**inner).clone().negated_inwards(), binding)
            }
            _ => vec![self.normal_form(condition, binding, &[])],
        }
    }

    /// `open` lists the indices bound inside the whole expression, outermost first.
    fn normal_form(&self, expr: &Expr, binding: &Binding, open: &[Slot]) -> Expr {
        let numbered = |depth: usize| Slot(usize::MAX - depth);
        if let Some(value) = expr.fold(self.model, binding) {
            return Expr::Int(value);
        }
        if let Expr::Let { binder, value, body } = expr
            && let Some(value) = value.fold(self.model, binding)
        {
            return self.normal_form(body, &binding.with(binder.slot, value), open);
        }
        match expr {
            Expr::Old(inner) | Expr::Cast(inner) => return self.normal_form(inner, binding, open),
            Expr::Bound(slot) => {
                return Expr::Bound(open.iter().rposition(|bound| bound == slot).map_or(*slot, numbered));
            }
            _ => {}
        }
        let mut binders = (0..).map(|position| expr.binder_in_part(position));
        let mut form = expr.map_parts(|part| match binders.next().flatten() {
            Some(Binder { slot, .. }) => {
                self.normal_form(part, &binding.without(*slot), &[open, &[*slot]].concat())
            }
            None => self.normal_form(part, binding, open),
        });
        if let Expr::Over { binder, .. } | Expr::Fold { binder, .. } | Expr::Let { binder, .. } = &mut form {
            binder.slot = numbered(open.len());
            binder.name.clear();
        }
        // A `let` that the checker wrote may have a wider type than its printed text gets.
        if let Expr::Let { binder, .. } = &mut form {
            binder.ty = super::Type::Bool;
        }
        form
    }
}
