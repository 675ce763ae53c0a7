//! Finds the observed expressions in an agent's code, since it is given their values and not what they read.

use itertools::Itertools;

use crate::language::model::{
    AgentId, Binder, Binding, Comparison, Derived, Expr, Model, NormalForm, Place, Role, VarId,
};

/// An index of at most so many values is tried as each of them, besides the names that stand in the expression.
const FEW_VALUES: usize = 64;

/// The element that is observed, if that is all. The agent is then given the element itself.
pub fn element(derived: &Derived) -> Option<&Place> {
    match &derived.value {
        Expr::Read(place) if !place.indices.iter().any(Expr::reads_state) => Some(place),
        _ => None,
    }
}

/// What an agent observes besides whole elements.
pub struct Sights<'a> {
    model: &'a Model,
    agent: AgentId,
    own: Vec<(VarId, &'a Derived)>,
}

/// An observed expression that another one comes to.
struct Match {
    read: Expr,
    is_negated: bool,
    is_always_seen: bool,
    /// What it reads as while it is not seen.
    unseen: Expr,
}

impl<'a> Sights<'a> {
    pub fn of(model: &'a Model, agent: AgentId) -> Sights<'a> {
        let all = model.derived.iter().map(|(&var, derived)| (var, derived));
        let own = all
            .filter(|&(var, _)| model[var].owner == Some(agent))
            .collect();
        Sights { model, agent, own }
    }

    /// Whether the agent is ever given an element of a variable.
    pub fn may_get(&self, var: VarId) -> bool {
        let is_shown = |(_, derived): &(VarId, &Derived)| {
            element(derived).is_some_and(|place| place.var == var)
        };
        self.own.is_empty()
            || self.model[var].role == Role::Table
            || self.model[var].owner == Some(self.agent) && self.model[var].role != Role::Plain
            || self.model[self.agent]
                .observes
                .iter()
                .any(|seen| seen.var == var)
            || self.own.iter().any(is_shown)
    }

    /// The parts of a conjunction or a disjunction, with those that are observed together as one.
    pub fn grouped(
        &self,
        scope: &[Binder],
        mut parts: &[Expr],
        join: fn(Vec<Expr>) -> Expr,
    ) -> Vec<Expr> {
        let mut grouped = Vec::new();
        while !parts.is_empty() {
            let longest = if self.own.is_empty() { 0 } else { parts.len() };
            let together = |length: usize| {
                Some((
                    length,
                    self.value_of(scope, &join(parts[..length].to_vec()))?,
                ))
            };
            let (length, part) = (2..=longest)
                .rev()
                .find_map(together)
                .unwrap_or_else(|| (1, parts[0].clone()));
            grouped.push(part);
            parts = &parts[length..];
        }
        grouped
    }

    /// `expr` in terms of what is observed, if it needs to be and is observed as a whole.
    pub fn value_of(&self, scope: &[Binder], expr: &Expr) -> Option<Expr> {
        let is_hidden =
            |part: &Expr| matches!(part, Expr::Read(place) if !self.is_plainly_seen(place));
        if self.own.is_empty() || matches!(expr, Expr::Old(_)) || !expr.contains(&is_hidden) {
            return None;
        }
        let whole = self
            .own
            .iter()
            .filter(|(_, derived)| element(derived).is_none());
        let matches = whole.filter_map(|&(var, derived)| self.matching(scope, expr, var, derived));
        let mut matches = matches.sorted_by_key(|one| !one.is_always_seen);
        let first = matches.next()?;
        // Of several that are seen at different times, one that has another value than an unseen one is right.
        let alike =
            matches.filter(|other| !first.is_always_seen && other.is_negated == first.is_negated);
        let value = alike.fold(first.read.clone(), |rest, other| {
            other
                .read
                .clone()
                .compare(Comparison::Ne, other.unseen)
                .select(other.read, rest)
        });
        Some(if first.is_negated {
            value.negated()
        } else {
            value
        })
    }

    fn is_plainly_seen(&self, place: &Place) -> bool {
        self.model[place.var].role == Role::Table || self.model.plainly_sees(self.agent, place)
    }

    fn matching(
        &self,
        scope: &[Binder],
        expr: &Expr,
        var: VarId,
        derived: &Derived,
    ) -> Option<Match> {
        let model = self.model;
        let me = model[self.agent].me.as_ref().map(Binder::expr);
        let further = derived.scope[usize::from(me.is_some())..].iter();
        let ways = further
            .map(|binder| candidates(model, scope, expr, binder))
            .multi_cartesian_product();
        let mut ways = ways.map(|indices| me.iter().cloned().chain(indices).collect_vec());
        ways.find_map(|indices| {
            let is_negated = self.sign(scope, expr, derived, &indices)?;
            let span = model[var].span.clone();
            Some(Match {
                read: Expr::Read(Place { var, indices, span }),
                is_negated,
                is_always_seen: derived.conditions.is_empty(),
                unseen: Expr::constant(derived.ty, model.bounds(derived.ty).0),
            })
        })
    }

    /// Whether `expr` is the negation of the observed expression, if it is that or the expression itself for
    /// every member and every value of the indices.
    fn sign(
        &self,
        scope: &[Binder],
        expr: &Expr,
        derived: &Derived,
        indices: &[Expr],
    ) -> Option<bool> {
        let model = self.model;
        let inner = scope
            .iter()
            .skip(usize::from(model[self.agent].me.is_some()));
        let mentioned = inner
            .filter(|binder| expr.mentions(binder.slot))
            .cloned()
            .collect_vec();
        let values = mentioned
            .iter()
            .map(|binder| model.values(binder.ty))
            .multi_cartesian_product();
        let mut sign = None;
        for (member, values) in model.members(self.agent).cartesian_product(values) {
            let binding = model
                .own_binding(member)
                .and(&Binding::of(&mentioned, &values));
            let at: Vec<_> = indices
                .iter()
                .map(|index| index.fold(model, &binding))
                .collect::<Option<_>>()?;
            if derived
                .scope
                .iter()
                .zip(&at)
                .any(|(binder, at)| !model.values(binder.ty).contains(at))
            {
                continue;
            }
            let own = NormalForm::of(model, expr, &binding);
            let observed = NormalForm::of(model, &derived.value, &Binding::of(&derived.scope, &at));
            let is_negated = own != observed;
            if own.unsigned() != observed.unsigned()
                || *sign.get_or_insert(is_negated) != is_negated
            {
                return None;
            }
        }
        sign
    }
}

/// What an index of an observed expression may stand for in `expr`.
fn candidates(model: &Model, scope: &[Binder], expr: &Expr, index: &Binder) -> Vec<Expr> {
    let names = scope
        .iter()
        .filter(|binder| expr.mentions(binder.slot))
        .map(Binder::expr);
    let written = expr
        .present_reads()
        .into_iter()
        .flat_map(|place| place.indices.clone());
    let values = model
        .values(index.ty)
        .filter(|_| model.size(index.ty) <= FEW_VALUES);
    let constants = values.map(|value| Expr::constant(index.ty, value));
    names
        .chain(written.filter(|index| !index.reads_state()))
        .chain(constants)
        .unique()
        .collect()
}
