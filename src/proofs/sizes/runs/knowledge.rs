//! Knowledge at every size: `K` is eliminated in favour of thresholds on what the agent sees.
//!
//! An agent fails to know a fact if some run with its view falsifies it. For each sight, that is
//! a question of giving kinds to the members of each class, which the census answers. The result is
//! a diagram like any other, so knowledge nests. It is exact on initial runs, and arbitrary elsewhere.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::eval::DiagramEval;
use super::state::IndexValue;
use super::system::DiagramRuns;
use super::view::{DiagramView, NamedObserver, Setting};
use crate::base::error::Span;
use crate::base::limits;
use crate::language::model::{AgentId, Group, GroupKnows, GroupPart, Knowing, Knows, Value};
use crate::proofs::sizes::census::{Children, Diagram, MemberRole, Variable};
use crate::proofs::sizes::refusal::{Covered, Outside};

impl DiagramEval<'_> {
    pub fn knows(&mut self, knows: &Knows) -> Covered<Diagram> {
        let Knows {
            agent,
            index,
            mode,
            body,
            free: _,
        } = knows;
        let own = match index {
            Some(index) if *agent == self.runs.family.agent => Some(self.fixed_member(index)?),
            Some(index) => Some(self.fixed_index(index)?),
            None => None,
        };
        let body = self.bounded_at(body, self.time)?;
        let values = match mode {
            Knowing::That => vec![1],
            Knowing::Whether | Knowing::Value(_) => self.diagrams().values(body),
        };
        let mut known = Diagram::FALSE;
        for value in values {
            let fact = self.diagrams().equals(body, value);
            let knows_it = self.knows_that(*agent, own, fact)?;
            known = self.diagrams().or(known, knows_it);
        }
        Ok(known)
    }

    /// Only the knower and the members that the fact speaks of keep their names.
    fn knows_that(
        &mut self,
        agent: AgentId,
        own: Option<IndexValue>,
        fact: Diagram,
    ) -> Covered<Diagram> {
        let knower = match own {
            Some(IndexValue::Member(role)) => Some(role),
            Some(IndexValue::Value(index)) if self.model[agent].indices.contains(&index) => None,
            Some(IndexValue::Value(_)) => return Err(Outside::NumberedMember.at(&self.span)),
            None => None,
        };
        let role = |variable| {
            if let Variable::Local(role, _) = variable {
                Some(role)
            } else {
                None
            }
        };
        let spoken_of = self.diagrams().support(fact).into_iter().filter_map(role);
        let named = knower.into_iter().chain(spoken_of).unique().collect_vec();
        let fact = self.diagrams().recast(fact, |role| {
            MemberRole(named.iter().take_while(|&&other| other != role).count())
        });
        let own = if knower.is_some() {
            Some(IndexValue::Member(MemberRole(0)))
        } else {
            own
        };
        let observer = NamedObserver {
            agent,
            own,
            named: named.len(),
            time: self.time,
        };
        let known = self.runs.known(observer, fact, &self.span)?;
        Ok(self.diagrams().recast(known, |role| named[role.0]))
    }

    /// The greatest fixpoint of X = E(body and X), if one number of rounds reaches it at every size.
    pub fn group_knows(&mut self, group: &GroupKnows) -> Covered<Diagram> {
        let GroupKnows {
            kind,
            parts,
            body,
            free: _,
        } = group;
        let excuses_outsiders = match kind {
            Group::Common => false,
            Group::CommonBelief => true,
            Group::Distributed => return Err(Outside::DistributedKnowledge.at(&self.span)),
        };
        let fact = self.bounded_at(body, self.time)?;
        let mut common = Diagram::TRUE;
        for _ in 0..limits::COMMON_ROUNDS {
            let shared = self.diagrams().and(fact, common);
            let mut next = common;
            for part in parts {
                let is_doubted = self.someone_doubts(part, shared, excuses_outsiders)?;
                next = self.diagrams().and_not(next, is_doubted);
            }
            let lost = self.diagrams().and_not(common, next);
            if self.runs.sizes_with(lost, self.roles).is_empty() {
                return Ok(common);
            }
            common = next;
        }
        Err(Outside::EndlessCommonKnowledge.at(&self.span))
    }

    fn someone_doubts(
        &mut self,
        part: &GroupPart,
        fact: Diagram,
        excuses_outsiders: bool,
    ) -> Covered<Diagram> {
        let GroupPart {
            agent,
            binder,
            filter,
        } = part;
        let doubters = self.sum(binder, |eval| {
            let is_inside = eval.bounded_at(filter, eval.time)?;
            let assumed = if excuses_outsiders {
                is_inside
            } else {
                Diagram::TRUE
            };
            let fact = eval.diagrams().if_else(assumed, fact, Diagram::TRUE);
            let own = eval.model[*agent]
                .me
                .as_ref()
                .map(|_| eval.index_in(binder.slot));
            let knows = eval.knows_that(*agent, own, fact)?;
            Ok(eval.diagrams().and_not(is_inside, knows).into())
        })?;
        self.counted(|census| census.clamp(doubters, 0, 1))
    }
}

impl DiagramRuns {
    fn known(&mut self, observer: NamedObserver, fact: Diagram, span: &Span) -> Covered<Diagram> {
        if self.census.diagrams.value(fact).is_some() {
            return Ok(fact);
        } else if let Some(&known) = self.known.get(&(observer, fact)) {
            return Ok(known);
        }
        let view = self.view(observer)?;
        let mut by_sight = Children::new();
        for settings in &view.settings {
            self.check_budget(span)?;
            by_sight.push(self.has_twin(settings, fact, observer.named));
        }
        self.check_budget(span)?;
        let mut sizes = FxHashMap::default();
        for has_twin in &mut by_sight {
            *has_twin = self.on_runs(*has_twin, &view, &mut sizes, span)?;
        }
        let has_twin = self.census.diagrams.choose(view.sight.number, by_sight);
        let known = self.census.diagrams.not(has_twin);
        let known = self.census.updated(known);
        self.check_budget(span)?;
        self.known.insert((observer, fact), known);
        Ok(known)
    }

    /// Whether some run with one sight falsifies a fact, by the number of members in each class.
    fn has_twin(&mut self, settings: &[Setting], fact: Diagram, named: usize) -> Diagram {
        let is_false = self.census.diagrams.not(fact);
        let mut doubted = self.some_run(settings, is_false, named);
        if doubted == Diagram::FALSE {
            return doubted;
        }
        let possible = self.some_run(settings, Diagram::TRUE, named);
        // No run has the remaining views, so a class is left out wherever the answer can do without it.
        let diagrams = &mut self.census.diagrams;
        let mut known = diagrams.and_not(possible, doubted);
        if known == Diagram::FALSE {
            return Diagram::TRUE;
        }
        for class in diagrams.support(doubted) {
            let [wider_doubt, wider_known] =
                [doubted, known].map(|views| diagrams.exists(views, |other| other == class));
            if diagrams.and(wider_doubt, wider_known) == Diagram::FALSE {
                doubted = wider_doubt;
                known = wider_known;
            }
        }
        doubted
    }

    /// A function of the sizes of classes, as a function of runs. `sizes` keeps those that are worked out.
    fn on_runs(
        &mut self,
        by_classes: Diagram,
        view: &DiagramView,
        sizes: &mut FxHashMap<(Value, usize), Diagram>,
        span: &Span,
    ) -> Covered<Diagram> {
        for node in self.census.diagrams.reached(by_classes, |_| true) {
            let Some((Variable::Class(class), children)) = self.census.diagrams.root(node) else {
                continue;
            };
            let most = children.len() - 1;
            if let Entry::Vacant(entry) = sizes.entry((class, most)) {
                let is_in = self.census.diagrams.equals(view.class.number, class);
                let members = self.census.sum_over_others(is_in, view.named);
                let size = self.census.clamp(members, 0, most as Value);
                entry.insert(size.map_err(|why| Outside::Counting(why).at(span))?);
            }
        }
        Ok(self.census.diagrams.rewrite(
            by_classes,
            |diagrams, variable, children| match variable {
                Variable::Class(class) => {
                    diagrams.choose(sizes[&(class, children.len() - 1)], children)
                }
                _ => diagrams.select(variable, children),
            },
        ))
    }
}
