//! What an agent observes: its own variables, but for those that it hides, and what it lists.

use super::eval::Eval;
use super::model::{Meaning, Origin, Recall, VIEW};
use super::places::{Part, Parts};
use super::scope::{Agent, Scope};
use super::state::Observation;
use super::value::Value;
use crate::language::syntax::ast::{Binder, Expr, ExprKind, Item};
use crate::language::syntax::walk::Node;

/// The agent that is looking, and the own variables that it hides.
struct Observer<'a> {
    agent: Agent,
    /// Each with the position of a `hides` among the agent's items.
    hidden: Vec<(&'a str, usize)>,
    /// The position of the `observes` that is being read.
    position: usize,
}

type Sights<'a> = Vec<Option<Value<'a>>>;

impl<'a> Eval<'a, '_> {
    /// All that an agent observes in the present state, but for the views that it holds.
    pub fn observation(&mut self, agent: Agent) -> Observation<'a> {
        let mut observer = Observer {
            agent,
            hidden: self.hidden(agent),
            position: 0,
        };
        let mut values = Vec::new();
        for (number, variable) in self.model.variables.iter().enumerate() {
            let is_hidden = observer
                .hidden
                .iter()
                .any(|(name, _)| *name == variable.name);
            let is_of_views =
                variable.name == VIEW && self.model.view_variable(agent.declaration).is_some();
            if variable.owner == Some(agent.declaration) && !is_hidden && !is_of_views {
                let own = self.whole(number).of(agent);
                values.push(Some(self.read(&own)));
            }
        }
        for (position, item) in self.model.families[agent.declaration]
            .decl
            .items
            .iter()
            .enumerate()
        {
            let Item::Observes(patterns, binder, condition) = item else {
                continue;
            };
            observer.position = position;
            values.extend(self.observes(
                &observer,
                patterns,
                binder.as_deref(),
                condition.as_ref(),
            ));
        }
        let local = &self.state().agents[&agent];
        let chosen = if self.model.recall == Recall::Perfect {
            local.chosen.clone()
        } else {
            Vec::new()
        };
        Observation {
            control: local.control.clone(),
            chosen,
            values,
        }
    }

    /// The names in each `hides` of an agent whose condition holds, with its position.
    pub fn hidden(&mut self, agent: Agent) -> Vec<(&'a str, usize)> {
        let mut hidden = Vec::new();
        for (position, item) in self.model.families[agent.declaration]
            .decl
            .items
            .iter()
            .enumerate()
        {
            if let Item::Hides(names, condition) = item
                && condition
                    .as_ref()
                    .is_none_or(|condition| self.holds(condition, &Scope::of(Some(agent))))
            {
                hidden.extend(names.iter().map(|name| (&*name.text, position)));
            }
        }
        hidden
    }

    fn observes(
        &mut self,
        observer: &Observer<'a>,
        patterns: &'a [Expr],
        binder: Option<&'a Binder>,
        condition: Option<&'a Expr>,
    ) -> Sights<'a> {
        let scope = &Scope::of(Some(observer.agent));
        let meets = |eval: &mut Self, scope: &Scope<'a>| {
            condition.is_none_or(|condition| eval.holds(condition, scope))
        };
        let uses_index =
            |expr: &'a Expr| binder.is_some_and(|binder| names(expr, &binder.name.text));
        let last_use = patterns.iter().rposition(uses_index);
        let mut sights = Sights::new();
        for (position, pattern) in patterns.iter().enumerate() {
            let mut look = |eval: &mut Self, scope: &Scope<'a>, is_seen: bool| {
                sights.push(Some(Value::Bool(is_seen)));
                if is_seen {
                    sights.extend(eval.sights(observer, pattern, scope));
                }
            };
            let is_listed_before = last_use.is_some_and(|last| position < last);
            match binder {
                Some(binder) if uses_index(pattern) => {
                    for index in self.range_of(binder, scope).0 {
                        let inside = &scope.with(&binder.name.text, index);
                        let is_in_range = binder
                            .filter
                            .as_ref()
                            .is_none_or(|filter| self.holds(filter, inside));
                        let is_seen = is_in_range && meets(self, inside);
                        look(self, inside, is_seen);
                    }
                }
                Some(binder) if !is_listed_before => {
                    let is_seen = self
                        .each(binder, scope, |eval, inside, _| meets(eval, inside))
                        .contains(&true);
                    look(self, scope, is_seen);
                    // A condition that is not about the index is seen even where there is no index.
                    if !condition.is_some_and(uses_index) {
                        sights.push(Some(Value::Bool(meets(self, scope))));
                    }
                }
                _ => {
                    let is_seen = condition.is_some_and(uses_index) || meets(self, scope);
                    look(self, scope, is_seen);
                }
            }
        }
        sights
    }

    /// What one pattern shows.
    fn sights(
        &mut self,
        observer: &Observer<'a>,
        pattern: &'a Expr,
        scope: &Scope<'a>,
    ) -> Sights<'a> {
        let Some(parts) = self.parts_in_pattern(pattern, scope) else {
            return vec![Some(self.value(pattern, scope))];
        };
        let names_own_copy = self.names_own_copy(pattern, scope);
        let mut sights = Sights::new();
        for part in parts {
            let variable = &self.model.variables[part.place.variable];
            let is_own = variable.owner == Some(observer.agent.declaration)
                && observer
                    .agent
                    .member()
                    .is_none_or(|me| part.place.path[0] == me);
            // Only naming the own copy itself, further down, undoes a `hides`.
            let hides = |&(name, position): &(&str, usize)| {
                name == variable.name && (position > observer.position || !names_own_copy)
            };
            if is_own && observer.hidden.iter().any(hides) {
                sights.push(None);
                continue;
            }
            sights.push(Some(self.read(&part)));
            if names_own_copy && let Some(arrival) = self.arrival_of_whole(&part) {
                sights.push(Some(self.read(&arrival)));
            }
        }
        sights
    }

    /// As [`Eval::parts`], where `j in s` is an element of `s`.
    fn parts_in_pattern(&mut self, pattern: &'a Expr, scope: &Scope<'a>) -> Option<Parts<'a>> {
        if let Some((body, inside)) = self.written_out(pattern, scope) {
            return self.parts_in_pattern(body, &inside);
        }
        let ExprKind::In(element, set) = &pattern.kind else {
            return self.parts(pattern, scope);
        };
        let set = self.parts(set, scope)?.pop()?;
        let element = set.step(&self.value(element, scope));
        element.exists.then(|| [element].into())
    }

    /// Whether its messages have arrived, if `part` is an inbox or a whole message in one.
    fn arrival_of_whole(&mut self, part: &Part<'a>) -> Option<Part<'a>> {
        let Origin::Inbox(inbox) = self.model.variables[part.place.variable].origin else {
            return None;
        };
        let owner = self.model.variables[part.place.variable].owner?;
        let ends = usize::from(self.model.families[owner].decl.index.is_some())
            + usize::from(inbox.from.is_none());
        (part.place.path.len() <= ends).then(|| self.arrival(part))
    }

    /// Whether a pattern is in the agent's own `x`, written as `x`, or with the agent's own name before it.
    fn names_own_copy(&self, pattern: &'a Expr, scope: &Scope<'a>) -> bool {
        if let Some((body, inside)) = self.written_out(pattern, scope) {
            return self.names_own_copy(body, &inside);
        }
        match &pattern.kind {
            ExprKind::Name(name) => match self.meaning(name, scope) {
                Some(Meaning::Variable(variable)) => self.model.variables[variable].owner.is_some(),
                Some(Meaning::Agent(named)) => {
                    scope.home.is_some_and(|home| home.declaration == named)
                }
                _ => false,
            },
            ExprKind::Index(base, index) if self.family_named(base, scope).is_some() => {
                self.is_own_index(index, scope)
            }
            ExprKind::Index(base, _) | ExprKind::Field(base, _) | ExprKind::In(_, base) => {
                self.names_own_copy(base, scope)
            }
            _ => false,
        }
    }

    pub fn is_own_index(&self, index: &'a Expr, scope: &Scope<'a>) -> bool {
        match (self.written_out(index, scope), &index.kind) {
            (Some((body, inside)), _) => self.is_own_index(body, &inside),
            (None, ExprKind::Name(name)) => {
                matches!(self.meaning(name, scope), Some(Meaning::OwnIndex))
            }
            _ => false,
        }
    }
}

/// Whether `name` stands in the text of `expr`.
fn names(expr: &Expr, name: &str) -> bool {
    let mut is_found = false;
    Node::Expr(expr).walk(&mut |_, node| {
        is_found |= matches!(node, Node::Expr(Expr { kind: ExprKind::Name(found), .. }) if found == name);
    });
    is_found
}
