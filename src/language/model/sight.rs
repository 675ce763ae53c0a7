//! Predicates that read what is observed only sometimes, without asking first.
//!
//! With `observes x if open`, the predicate `x > 1` stands for `(if open then x else 0) > 1`, which the view
//! always settles. It *presumes* `open`, and is accepted only if that holds on every run that reaches its test.

use super::{Binder, Derived, Expr, Model, Quantifier, Slot, TestId, Type, Value, observe};

/// An expression with each read behind its condition.
pub struct Presuming {
    pub guarded: Expr,
    /// Where this holds, every read that is made is of something observed.
    pub presumed: Expr,
}

impl Presuming {
    pub fn nothing(expr: Expr) -> Presuming {
        Presuming {
            guarded: expr,
            presumed: Expr::TRUE,
        }
    }
}

impl Model {
    /// What the agent of a test observes under a condition.
    fn conditional_sights(&self, test: TestId) -> impl Iterator<Item = &Derived> {
        let own = self.derived.iter().filter(move |(var, derived)| {
            self[**var].owner == Some(self[test].agent) && !derived.conditions.is_empty()
        });
        own.map(|(_, derived)| derived)
    }

    /// Whether the agent of a test observes anything only sometimes.
    pub fn sees_sometimes(&self, test: TestId) -> bool {
        self.conditional_sights(test).next().is_some()
    }

    /// A predicate for one member or for each, with its reads of the present put behind their conditions.
    pub fn presuming(&self, test: TestId, member: Option<Value>, predicate: &Expr) -> Presuming {
        let mut guarder = Guarder {
            model: self,
            test,
            member,
            inside: Vec::new(),
        };
        guarder.guard(predicate)
    }
}

struct Guarder<'a> {
    model: &'a Model,
    test: TestId,
    member: Option<Value>,
    /// The indices that the predicate binds round this point, each with its filter.
    inside: Vec<(Binder, Expr)>,
}

impl Guarder<'_> {
    fn guard(&mut self, expr: &Expr) -> Presuming {
        // That a run reaches the test says nothing of what was observed earlier.
        if expr.is_past() {
            return Presuming::nothing(expr.clone());
        }
        if let Some(presuming) = self.behind_its_condition(expr) {
            return presuming;
        }
        let mut parts: Vec<Presuming> = Vec::new();
        for (position, part) in expr.parts().into_iter().enumerate() {
            let outer = self.inside.len();
            if let Some(binder) = expr.binder_in_part(position) {
                let is_filtered = position > 0 && !matches!(expr, Expr::Let { .. });
                let filter = if is_filtered {
                    &parts[0].guarded
                } else {
                    &Expr::TRUE
                };
                self.inside.push((binder.clone(), filter.clone()));
            }
            parts.push(self.guard(part));
            self.inside.truncate(outer);
        }
        let mut guarded = parts.iter().map(|part| part.guarded.clone());
        Presuming {
            guarded: expr.map_parts(|part| guarded.next().unwrap_or_else(|| part.clone())),
            presumed: presumed_by(expr, &parts),
        }
    }

    /// `expr` behind the conditions under which it is observed, if it is observed only under some.
    fn behind_its_condition(&self, expr: &Expr) -> Option<Presuming> {
        let own_indices = usize::from(self.model[self.model[self.test].agent].me.is_some());
        let mut ways = Vec::new();
        let mut lowest = Expr::FALSE;
        for derived in self.model.conditional_sights(self.test) {
            let indices = &derived.scope[own_indices..];
            let negated = || {
                let negation = (derived.ty == Type::Bool).then(|| derived.value.clone().negated());
                negation?.arguments_for(indices, expr)
            };
            let Some(arguments) = derived.value.arguments_for(indices, expr).or_else(negated)
            else {
                continue;
            };
            let slots = indices.iter().map(|index| index.slot);
            let names: Vec<(Slot, Expr)> = slots.zip(arguments).collect();
            let unused = unused_slot(expr).max(self.model[self.test].scope.len());
            ways.push(filled_in(
                &Expr::all(derived.conditions.clone()),
                &names,
                unused,
            ));
            lowest = Expr::constant(derived.ty, self.model.bounds(derived.ty).0);
        }
        if ways.is_empty() || self.is_always_observed(expr) {
            return None;
        }
        let cases = ways.iter().map(|way| (way.clone(), expr.clone()));
        Some(Presuming {
            guarded: Expr::first_of(cases.collect(), lowest),
            presumed: Expr::any(ways),
        })
    }

    fn is_always_observed(&self, expr: &Expr) -> bool {
        let for_each = |body, (binder, filter): &(Binder, Expr)| {
            Expr::over(Quantifier::Forall, binder.clone(), filter.clone(), body)
        };
        let closed = self.inside.iter().rfold(expr.clone(), for_each);
        observe::check_predicate(self.model, self.test, self.member, &closed).is_ok()
    }
}

/// What `expr` presumes, given its parts. A part counts only where it is evaluated.
fn presumed_by(expr: &Expr, parts: &[Presuming]) -> Expr {
    if parts.iter().all(|part| part.presumed == Expr::TRUE) {
        return Expr::TRUE;
    }
    let then = |part: &Presuming, value: bool, rest: Expr| {
        let holds = part.guarded.clone();
        let goes_on = if value { holds } else { holds.negated() };
        Expr::all([part.presumed.clone(), goes_on.implies(rest)])
    };
    let in_turn = |value| {
        parts
            .iter()
            .rfold(Expr::TRUE, |rest, part| then(part, value, rest))
    };
    let presumed = |position: usize| parts[position].presumed.clone();
    match expr {
        Expr::And(_) => in_turn(true),
        Expr::Or(_) => in_turn(false),
        Expr::If(..) => Expr::all([
            then(&parts[0], true, presumed(1)),
            then(&parts[0], false, presumed(2)),
        ]),
        Expr::Over { binder, .. } | Expr::Fold { binder, .. } => {
            let each = then(&parts[0], true, presumed(1));
            Expr::over(Quantifier::Forall, binder.clone(), Expr::TRUE, each)
        }
        Expr::Let { binder, .. } => {
            let body = Expr::Let {
                binder: binder.clone(),
                value: Box::new(parts[0].guarded.clone()),
                body: Box::new(presumed(1)),
            };
            Expr::all([presumed(0), body])
        }
        _ => Expr::all((0..parts.len()).map(presumed)),
    }
}

/// The first slot past all that `expr` mentions.
fn unused_slot(expr: &Expr) -> usize {
    let own = if let Expr::Bound(slot) = expr {
        slot.0 + 1
    } else {
        0
    };
    expr.parts()
        .into_iter()
        .map(unused_slot)
        .fold(own, usize::max)
}

/// A condition with values for some indices. Those that it binds itself move to `unused` and beyond.
fn filled_in(condition: &Expr, names: &[(Slot, Expr)], unused: usize) -> Expr {
    if let Expr::Bound(slot) = condition {
        let value = names.iter().rfind(|(name, _)| name == slot);
        return value.map_or(condition, |(_, value)| value).clone();
    }
    let mut binders = (0..).map(|position| condition.binder_in_part(position));
    let mut filled = condition.map_parts(|part| match binders.next().flatten() {
        Some(binder) => {
            let moved = [(binder.slot, Expr::Bound(Slot(unused)))];
            filled_in(part, &[names, &moved].concat(), unused + 1)
        }
        None => filled_in(part, names, unused),
    });
    if let Some(binder) = filled.binder_mut() {
        binder.slot = Slot(unused);
    }
    filled
}

impl Expr {
    /// Each way to take one condition away from what it may guard.
    pub fn with_a_guard_dropped(&self) -> Vec<Expr> {
        let without =
            |parts: &[Expr], position: usize| [&parts[..position], &parts[position + 1..]].concat();
        let mut ways = match self {
            _ if self.is_past() => return Vec::new(),
            Expr::If(_, then, _) => vec![(**then).clone()],
            Expr::And(parts) => (1..parts.len())
                .map(|next| Expr::all(without(parts, next - 1)))
                .collect(),
            Expr::Or(parts) => (1..parts.len())
                .map(|next| Expr::any(without(parts, next - 1)))
                .collect(),
            _ => Vec::new(),
        };
        for (position, part) in self.parts().into_iter().enumerate() {
            for way in part.with_a_guard_dropped() {
                let mut positions = 0..;
                let replaced = |old: &Expr| {
                    if positions.next() == Some(position) {
                        &way
                    } else {
                        old
                    }
                    .clone()
                };
                ways.push(self.map_parts(replaced));
            }
        }
        ways
    }
}
