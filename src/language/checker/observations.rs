//! What an agent observes: its own variables but the hidden ones, and what it lists.
//!
//! `hides` speaks only of the agent's own copy, and no pattern for many members shows that copy
//! again. So the order of the items matters only between `hides x` and an `observes` of that very `x`.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::patterns::{Elements, Index, Pattern};
use super::scope::{Checker, Context};
use crate::base::error::{Errors, Result, Span};
use crate::base::planted::Planted;
use crate::language::model::{
    AgentId, Binder, Comparison, Derived, Expr, Observation, Quantifier, Role, Selector, Semantics,
    Type, VarId,
};
use crate::language::syntax::ast::{self, Item, Name};

/// All that one agent observes.
#[derive(Default)]
pub struct Sights {
    pub elements: Vec<Observation>,
    /// The expressions, each with the place where it is written. They need variables of their own.
    pub derived: Vec<(Derived, Span)>,
    /// The own variables that some `hides` names.
    hidden: BTreeSet<VarId>,
    /// Those among them that a `hides` further down names.
    hidden_later: BTreeSet<VarId>,
}

/// One pattern of an `observes`, with all that governs it.
struct ObservedPattern<'t> {
    pattern: Pattern,
    /// The index of the `for`, if the pattern uses it.
    binder: Option<Binder>,
    /// It is seen where all of these hold.
    conditions: Vec<Expr>,
    span: &'t Span,
}

impl Checker<'_> {
    /// Reads the `observes` and `hides` among an agent's items.
    pub fn observations(&mut self, agent: AgentId, items: &[Item]) -> Result<Sights> {
        let model = self.model;
        self.enter(Some(agent), model[agent].me.as_slice());
        self.context = Context::Observation;
        let mut sights = Sights::default();
        for var in model
            .var_ids()
            .filter(|&var| model[var].owner == Some(agent))
        {
            if model[var].role != Role::Choice || model.semantics == Semantics::PerfectRecall {
                sights.elements.push(self.own_copy(var));
            }
        }
        let mut hidden_by_item = Vec::new();
        for item in items {
            let hidden = self.hidden_by(item);
            hidden_by_item.push(self.added.errors.note(hidden).unwrap_or_default());
        }
        sights.hidden.extend(hidden_by_item.iter().flatten());
        for (position, item) in items.iter().enumerate() {
            let hidden = &hidden_by_item[position];
            sights
                .elements
                .retain(|seen| !(hidden.contains(&seen.var) && self.is_own(&seen.selectors)));
            if let Item::Observes(patterns, range, condition) = item {
                sights.hidden_later = hidden_by_item[position..]
                    .iter()
                    .flatten()
                    .copied()
                    .collect();
                let outcome =
                    self.observes(patterns, range.as_deref(), condition.as_ref(), &mut sights);
                self.added.errors.note(outcome);
            }
        }
        Ok(sights)
    }

    /// All of the agent's own copy of a variable.
    pub fn own_copy(&self, var: VarId) -> Observation {
        let mut selectors = self.me().map(Selector::Only).into_iter().collect_vec();
        selectors.resize(self.model[var].dims.len(), Selector::Every);
        Observation {
            var,
            selectors,
            condition: Expr::TRUE,
        }
    }

    /// Whether the selectors, for one of the agent's variables, name its own copy alone.
    fn is_own(&self, selectors: &[Selector]) -> bool {
        self.me()
            .is_none_or(|me| selectors[0] == Selector::Only(me))
    }

    /// The variables that an item hides. An inbox has two.
    fn hidden_by(&mut self, item: &Item) -> Result<Vec<VarId>> {
        let Item::Hides(names, condition) = item else {
            return Ok(Vec::new());
        };
        if condition
            .as_ref()
            .map(|condition| self.constant(condition, Type::Bool))
            .transpose()?
            == Some(0)
        {
            return Ok(Vec::new());
        }
        names
            .iter()
            .map(|name| self.own_vars_named(name))
            .flatten_ok()
            .collect()
    }

    fn own_vars_named(&self, name: &Name) -> Result<Vec<VarId>> {
        let is_it = |&var: &VarId| {
            let var = &self.model[var];
            let is_declared = matches!(var.role, Role::Plain | Role::Inbox { .. } | Role::Arrival);
            is_declared && var.owner == self.agent && var.name == name.text
        };
        let vars = self.model.var_ids().filter(is_it).collect_vec();
        if vars.is_empty() {
            self.names.refuse_broken(&name.text)?;
            return Err(name.span.error(format!(
                "`{}` is not a variable or message of this agent",
                name.text
            )));
        }
        Ok(vars)
    }

    /// `observes patterns for range if condition;`.
    fn observes(
        &mut self,
        patterns: &[ast::Expr],
        range: Option<&ast::Binder>,
        condition: Option<&ast::Expr>,
        sights: &mut Sights,
    ) -> Result<()> {
        self.shorthands.clear();
        match range {
            Some(range) => self.ranging(range, |checker, binder, filter| {
                checker.observes_within(patterns, Some((binder, filter)), condition, sights)
            }),
            None => self.observes_within(patterns, None, condition, sights),
        }
    }

    fn observes_within(
        &mut self,
        trees: &[ast::Expr],
        range: Option<(&Binder, Expr)>,
        condition: Option<&ast::Expr>,
        sights: &mut Sights,
    ) -> Result<()> {
        let condition = condition
            .map(|tree| self.condition(tree))
            .transpose()?
            .unwrap_or(Expr::TRUE);
        // The patterns may make no sense for the parameters that rule them out.
        if condition.settled(self.model) == Some(0) {
            return Ok(());
        }
        let mut patterns = Vec::new();
        let mut errors = Errors::default();
        for tree in trees {
            let written = errors.note(self.patterns(tree)).into_iter().flatten();
            let mut of_tree = written
                .map(|pattern| self.as_elements_if_hidden(pattern, &sights.hidden))
                .collect_vec();
            of_tree.extend(self.hidden_arrivals(&of_tree, &sights.hidden));
            patterns.extend(of_tree.into_iter().map(|pattern| (pattern, tree)));
        }
        errors.into_result()?;
        let uses_index = |pattern: &Pattern| {
            range
                .as_ref()
                .is_some_and(|(at, _)| pattern.mentions(at.slot))
        };
        let last_use = patterns
            .iter()
            .rposition(|(pattern, _)| uses_index(pattern));
        for (position, (pattern, tree)) in patterns.into_iter().enumerate() {
            let mut sight = ObservedPattern {
                pattern,
                binder: None,
                conditions: Vec::new(),
                span: &tree.span,
            };
            match &range {
                None => sight.conditions.push(condition.clone()),
                Some((binder, filter)) => {
                    let is_apart = last_use.is_some_and(|last| position < last);
                    self.govern(&mut sight, binder, filter, &condition, is_apart);
                }
            }
            self.leave_out_own_copy(&mut sight, &sights.hidden);
            self.add_sight(sight, sights)?;
        }
        Ok(())
    }

    /// Gives a pattern the conditions of a `for` and an `if`. If it does not use the index, it is seen
    /// where some index meets them, unless it `is_apart`: listed before one that does use it.
    fn govern(
        &mut self,
        sight: &mut ObservedPattern,
        binder: &Binder,
        filter: &Expr,
        condition: &Expr,
        is_apart: bool,
    ) {
        let mut on_index = vec![filter.clone()];
        let list = if condition.mentions(binder.slot) {
            &mut on_index
        } else {
            &mut sight.conditions
        };
        list.push(condition.clone());
        if sight.pattern.mentions(binder.slot) {
            sight.binder = Some(binder.clone());
            sight.conditions.extend(on_index);
            return;
        }
        let some_index = Expr::over(
            Quantifier::Exists,
            binder.clone(),
            Expr::TRUE,
            Expr::all(on_index),
        );
        if is_apart
            && self
                .values_for_members(&some_index)
                .any(|value| value != Some(1))
        {
            let text = sight.span.text();
            let index = &binder.name;
            let warning = sight.span.error(format!(
                "`{text}` is observed even where no `{index}` meets the condition"
            ));
            self.added
                .warnings
                .push(warning.help("give it an `observes` of its own, with or without the `for`"));
        }
        if !is_apart {
            sight.conditions.push(some_index);
        }
    }

    /// A definition that is short for a part of a hidden variable names that part, as if it were written out.
    fn as_elements_if_hidden(&self, pattern: Pattern, hidden: &BTreeSet<VarId>) -> Pattern {
        let Pattern::Value(Elements { value, open }) = &pattern else {
            return pattern;
        };
        match &value.expr {
            Expr::Read(place)
                if hidden.contains(&place.var) && self.model[place.var].role != Role::Arrival =>
            {
                let is_open = |at: &Expr| open.iter().any(|(binder, _)| *at == binder.expr());
                let index = |at: &Expr| {
                    if is_open(at) {
                        Index::Every
                    } else {
                        Index::At(at.clone())
                    }
                };
                Pattern::Of(place.var, place.indices.iter().map(index).collect())
            }
            _ => pattern,
        }
    }

    /// To show whole messages of an own inbox again is to show whether they have arrived.
    fn hidden_arrivals(&self, patterns: &[Pattern], hidden: &BTreeSet<VarId>) -> Option<Pattern> {
        let Pattern::Of(first, indices) = patterns.first()? else {
            return None;
        };
        let inbox = self
            .model
            .inboxes
            .iter()
            .find(|inbox| inbox.content == *first)?;
        let (ends, within) = indices.split_at(self.model[inbox.arrived].dims.len());
        let is_whole = patterns.len() == inbox.contents().count()
            && within.iter().all(|at| *at == Index::Every);
        let is_shown_again = hidden.contains(first) && self.names_own_copy(indices);
        (is_whole && is_shown_again).then(|| Pattern::Of(inbox.arrived, ends.to_vec()))
    }

    /// Whether the indices, for one of the agent's variables, name its own copy alone.
    fn names_own_copy(&self, indices: &[Index]) -> bool {
        self.me().is_none_or(|me| indices[0] == Index::At(me))
    }

    /// Keeps a pattern for other members from showing an own copy that is hidden.
    fn leave_out_own_copy(&self, sight: &mut ObservedPattern, hidden: &BTreeSet<VarId>) {
        let (Pattern::Of(var, indices), Some(me)) = (&mut sight.pattern, self.me()) else {
            return;
        };
        match indices.first() {
            _ if !hidden.contains(var) => {}
            Some(Index::Every) => indices[0] = Index::Others,
            Some(Index::At(member)) if *member != me => {
                sight
                    .conditions
                    .push(member.clone().compare(Comparison::Ne, me));
            }
            _ => {}
        }
    }

    fn add_sight(&mut self, mut sight: ObservedPattern, sights: &mut Sights) -> Result<()> {
        sight
            .conditions
            .retain(|condition| condition.settled(self.model) != Some(1));
        match self.fixed_elements(&sight)? {
            Some(observation) => sights.elements.push(observation),
            None => self.derive(sight, sights),
        }
        Ok(())
    }

    /// The elements that a pattern shows, if they are the same in every state.
    fn fixed_elements(&self, sight: &ObservedPattern) -> Result<Option<Observation>> {
        let Pattern::Of(var, indices) = &sight.pattern else {
            return Ok(None);
        };
        let binder = sight.binder.as_ref();
        if !sight
            .conditions
            .iter()
            .all(|condition| self.is_fixed(condition, binder))
        {
            return Ok(None);
        }
        let is_on_index = |expr: &Expr| binder.is_some_and(|binder| expr.mentions(binder.slot));
        let (on_index, on_member): (Vec<Expr>, Vec<Expr>) =
            sight.conditions.iter().cloned().partition(is_on_index);
        let condition = Expr::all(on_member);
        let mut among = binder.map(|binder| (binder, Expr::all(on_index)));
        let mut selectors = Vec::new();
        for (index, &dim) in indices.iter().zip(&self.model[*var].dims) {
            selectors.push(match index {
                Index::Every => Selector::Every,
                Index::Others => Selector::Others,
                Index::At(at) => {
                    match among.take_if(|(binder, _)| *at == binder.expr() && binder.ty == dim) {
                        Some((binder, filter)) => Selector::Among(binder.slot, filter),
                        None if is_on_index(at) || !self.is_fixed(at, None) => return Ok(None),
                        None => self.only(at, dim, &condition, sight.span)?,
                    }
                }
            });
        }
        Ok(Some(Observation {
            var: *var,
            selectors,
            condition,
        }))
    }

    /// A fixed index, which must be in range for each member that meets `condition`.
    fn only(&self, index: &Expr, dim: Type, condition: &Expr, span: &Span) -> Result<Selector> {
        let model = self.model;
        for member in self
            .agent
            .into_iter()
            .flat_map(|agent| model.members(agent))
        {
            let value = |expr: &Expr| expr.fold(model, &model.own_binding(member));
            if value(condition) == Some(1)
                && !value(index).is_some_and(|at| model.values(dim).contains(&at))
            {
                let message = format!(
                    "for {}, this is not a fixed index in range",
                    model.member_name(member)
                );
                return Err(span
                    .error(message)
                    .help("use `left`, `right`, `min` or `max`, or add an `if`"));
            }
        }
        Ok(Selector::Only(index.clone()))
    }

    /// The value of `expr` for each member of the agent, where its index settles it.
    fn values_for_members(&self, expr: &Expr) -> impl Iterator<Item = Option<i32>> {
        let members = self
            .agent
            .into_iter()
            .flat_map(|agent| self.model.members(agent));
        members.map(|member| expr.fold(self.model, &self.model.own_binding(member)))
    }

    /// Whether the agent's own index and that of `binder` settle `expr`.
    fn is_fixed(&self, expr: &Expr, binder: Option<&Binder>) -> bool {
        let may_be_unsettled = |part: &Expr| {
            matches!(
                part,
                Expr::Time | Expr::Read(_) | Expr::Over { .. } | Expr::Fold { .. }
            )
        };
        if !expr.contains(&may_be_unsettled) {
            return true;
        }
        let for_each = |binder: &Binder| {
            Expr::over(Quantifier::Count, binder.clone(), Expr::TRUE, expr.clone())
        };
        let closed = binder.map_or(expr.clone(), for_each);
        self.values_for_members(&closed)
            .all(|value| value.is_some())
    }

    /// Shows the agent a value, and each condition on it that depends on the state.
    fn derive(&mut self, sight: ObservedPattern, sights: &mut Sights) {
        let is_hidden_later = matches!(&sight.pattern, Pattern::Of(var, indices)
            if sights.hidden_later.contains(var) && self.names_own_copy(indices));
        let Elements { value, open } = self.opened(sight.pattern, sight.span);
        let own = self.agent.and_then(|agent| self.model[agent].me.clone());
        let indices = sight
            .binder
            .iter()
            .chain(open.iter().map(|(binder, _)| binder))
            .collect_vec();
        let mut show = |conditions: &[Expr], value: &Expr, ty| {
            let is_mentioned = |at: &&Binder| {
                conditions
                    .iter()
                    .chain([value])
                    .any(|e| e.mentions(at.slot))
            };
            let derived = Derived {
                scope: own
                    .iter()
                    .chain(indices.iter().copied().filter(is_mentioned))
                    .cloned()
                    .collect(),
                conditions: conditions.to_vec(),
                value: value.clone(),
                ty,
                shorthands: self.shorthands.clone(),
            };
            sights.derived.push((derived, sight.span.clone()));
        };
        for (position, condition) in sight.conditions.iter().enumerate() {
            if !self.is_fixed(condition, sight.binder.as_ref()) {
                show(&sight.conditions[..position], condition, Type::Bool);
            }
        }
        if is_hidden_later && !Planted::UnhiddenSight.is_planted() {
            return;
        }
        let filters = open
            .iter()
            .map(|(_, filter)| filter)
            .filter(|filter| **filter != Expr::TRUE);
        show(
            &sight
                .conditions
                .iter()
                .chain(filters)
                .cloned()
                .collect_vec(),
            &value.expr,
            value.ty,
        );
    }
}
