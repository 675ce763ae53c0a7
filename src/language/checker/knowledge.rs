//! Knowledge of agents and groups. Belief, possibility and "everyone knows" are written out with `K`.
//!
//! Each `Knows` lists exactly the indices that it mentions, and is evaluated only for a member that exists.

use std::sync::Arc;

use super::patterns::Elements;
use super::scope::{Checker, Context, Meaning, Typed, Whom};
use super::temporal::quantify;
use crate::base::error::{Result, Span};
use crate::language::model::{
    AgentId, Binder, Comparison, Expr, Group, GroupKnows, GroupPart, Knowing, Knows, Place,
    Quantifier, Ranges, Type,
};
use crate::language::syntax::ast::{self, ExprKind, Modality, Name};

const FORMULAS: [Context; 5] = [
    Context::Test,
    Context::Premise,
    Context::Announcement,
    Context::Goal,
    Context::Spec,
];

/// `K(a) or K(not a)` is knowing whether, which is cheaper to settle in one piece.
pub fn disjunction(parts: Vec<Expr>) -> Expr {
    if let [Expr::Knows(a), Expr::Knows(b)] = &parts[..]
        && matches!(a.mode, Knowing::That | Knowing::Whether)
        && **b
            == (Knows {
                body: a.body.clone().negated(),
                ..(**a).clone()
            })
    {
        return Expr::Knows(Arc::new(Knows {
            mode: Knowing::Whether,
            ..(**a).clone()
        }));
    }
    Expr::Or(parts)
}

impl Checker<'_> {
    /// A knowledge operator with its agents. Only `Kw` has more than one body.
    pub fn modal(
        &mut self,
        modality: Modality,
        who: &[ast::GroupPart],
        bodies: &[ast::Expr],
        span: &Span,
    ) -> Result<Expr> {
        self.allow("knowledge", &FORMULAS, span)?;
        let outer = std::mem::replace(&mut self.under_knowledge, true);
        let result = self.modal_inside(modality, who, bodies, span);
        self.under_knowledge = outer;
        result
    }

    fn modal_inside(
        &mut self,
        modality: Modality,
        who: &[ast::GroupPart],
        bodies: &[ast::Expr],
        span: &Span,
    ) -> Result<Expr> {
        let body = &bodies[0];
        match (modality, who) {
            (Modality::Knows, [ast::GroupPart::Whole(one)]) => {
                self.individual(one, |checker, whom| {
                    let fact = checker.condition(body)?;
                    Ok(checker.knows(whom, Knowing::That, fact, &[]))
                })
            }
            (Modality::Possible, [ast::GroupPart::Whole(one)]) => {
                self.individual(one, |checker, whom| {
                    let fact = checker.condition(body)?.negated();
                    Ok(checker.knows(whom, Knowing::That, fact, &[]).negated())
                })
            }
            (Modality::KnowsWhether, [ast::GroupPart::Whole(one)]) => {
                self.individual(one, |checker, whom| {
                    let each = bodies.iter().map(|body| checker.knows_value(whom, body));
                    Ok(Expr::all(each.collect::<Result<Vec<_>>>()?))
                })
            }
            (Modality::Knows | Modality::Possible | Modality::KnowsWhether, _) => {
                let error = span.error(format!("`{}` takes one agent", modality.word()));
                Err(error.help("for a group, use `E`, `D` or `C`"))
            }
            (Modality::Believes, [ast::GroupPart::Whole(one), group @ ..]) if !group.is_empty() => {
                self.note_belief(group);
                self.individual(one, |checker, whom| {
                    let is_inside = membership(&checker.group(group)?, whom);
                    let fact = is_inside.implies(checker.condition(body)?);
                    Ok(checker.knows(whom, Knowing::That, fact, &[]))
                })
            }
            (Modality::Believes, _) => {
                Err(span.error("`B` takes an agent and a group: `B[i, group](formula)`"))
            }
            (Modality::Everyone, _) => self.everyone(who, body, false),
            (Modality::EveryoneBelieves, _) => self.everyone(who, body, true),
            (Modality::Distributed, _) => self.collective(Group::Distributed, who, body),
            (Modality::Common, _) => self.collective(Group::Common, who, body),
            (Modality::CommonBelief, _) => self.collective(Group::CommonBelief, who, body),
        }
    }

    /// The formula that `build` makes of what the agent named by `one` knows.
    fn individual(
        &mut self,
        one: &ast::Expr,
        build: impl FnOnce(&mut Self, &Whom) -> Result<Expr>,
    ) -> Result<Expr> {
        let whom = self.whom(one)?;
        let depends_on_run = |part: &Expr| {
            !matches!(part, Expr::Bound(_) | Expr::Turn(..) | Expr::Cast(_))
                && !matches!(part, Expr::Int(_) | Expr::Param(_) | Expr::Arith(..))
        };
        let is_family = self.model[whom.agent].me.is_some();
        if is_family
            && whom
                .index
                .as_ref()
                .is_none_or(|index| index.contains(&depends_on_run))
        {
            let error = one
                .span
                .error("say which member knows, by an index that does not depend on the state");
            return Err(
                error.help("fix it first, as in `let j = leader in K[j](...)`, or use `E[p](...)`")
            );
        }
        let formula = self.known_to(vec![whom.clone()], |checker| build(checker, &whom))?;
        Ok(self.if_member_exists(&whom, formula, &one.span))
    }

    /// A member that does not exist is like an element that does not: it is a violation to ask what it
    /// knows, and the answer is false.
    fn if_member_exists(&self, whom: &Whom, formula: Expr, span: &Span) -> Expr {
        let Some(index) = &whom.index else {
            return formula;
        };
        // A proof for all sizes takes a member by its number only if every size has it.
        let members = self.model.reach(Type::Member(whom.agent));
        if members.covers(Ranges::of_scope(self.model, &self.binders).of(index)) {
            return formula;
        }
        let ends = [(Comparison::Ge, members.lo), (Comparison::Le, members.hi)];
        let exists = Expr::all(
            ends.map(|(comparison, end)| index.clone().compare(comparison, Expr::Int(end))),
        );
        let its_pc = Place {
            var: self.model[whom.agent].pc,
            indices: vec![index.clone()],
            span: span.clone(),
        };
        let stray_read = Expr::Read(its_pc).compare(Comparison::Lt, Expr::Int(0));
        Expr::Or(vec![
            Expr::And(vec![exists.clone().negated(), stray_read]),
            Expr::And(vec![exists, formula]),
        ])
    }

    /// That an agent knows the value of `tree`, or of every element if it names several.
    fn knows_value(&mut self, whom: &Whom, tree: &ast::Expr) -> Result<Expr> {
        let mut each = Vec::new();
        for pattern in self.patterns(tree)? {
            let Elements {
                value: Typed { expr, ty },
                open,
            } = self.opened(pattern, &tree.span);
            let mode = if ty == Type::Bool {
                Knowing::Whether
            } else {
                Knowing::Value(ty)
            };
            let binders: Vec<Binder> = open.iter().map(|(binder, _)| binder.clone()).collect();
            let known = self.knows(whom, mode, expr, &binders);
            let for_each =
                |body, (binder, filter)| Expr::over(Quantifier::Forall, binder, filter, body);
            each.push(open.into_iter().rfold(known, for_each));
        }
        Ok(Expr::all(each))
    }

    /// `inner` are the indices that the caller binds round the formula, besides those in force.
    fn knows(&self, whom: &Whom, mode: Knowing, body: Expr, inner: &[Binder]) -> Expr {
        let Whom { agent, index } = whom.clone();
        let mentioned = |binder: &&Binder| {
            index
                .iter()
                .chain([&body])
                .any(|part| part.mentions(binder.slot))
        };
        let free = self
            .binders
            .iter()
            .chain(inner)
            .filter(mentioned)
            .cloned()
            .collect();
        Expr::Knows(Arc::new(Knows {
            agent,
            index,
            mode,
            body,
            free,
        }))
    }

    /// The fact of a group's knowledge, in which each member may be the knower.
    fn fact_for(&mut self, parts: &[GroupPart], tree: &ast::Expr) -> Result<Expr> {
        let knowers = parts
            .iter()
            .map(|part| Whom {
                agent: part.agent,
                index: None,
            })
            .collect();
        self.known_to(knowers, |checker| checker.condition(tree))
    }

    fn everyone(
        &mut self,
        who: &[ast::GroupPart],
        tree: &ast::Expr,
        believes: bool,
    ) -> Result<Expr> {
        let parts = self.group(who)?;
        let body = self.fact_for(&parts, tree)?;
        self.charge(body.size().saturating_mul(parts.len() - 1), 0, &tree.span)?;
        let each = parts.into_iter().map(
            |GroupPart {
                 agent,
                 binder,
                 filter,
             }| {
                let assumption = if believes { filter.clone() } else { Expr::TRUE };
                let whom = Whom {
                    agent,
                    index: self.model[agent].me.as_ref().map(|_| binder.expr()),
                };
                let fact = assumption.implies(body.clone());
                let known = self.knows(&whom, Knowing::That, fact, std::slice::from_ref(&binder));
                quantify(Quantifier::Forall, binder, filter, known)
            },
        );
        Ok(Expr::all(each))
    }

    fn collective(
        &mut self,
        kind: Group,
        who: &[ast::GroupPart],
        tree: &ast::Expr,
    ) -> Result<Expr> {
        let parts = self.group(who)?;
        // Views that are put together may show an index that no one of them does.
        let knowers = if kind == Group::Distributed {
            &[]
        } else {
            &parts[..]
        };
        let mut body = self.fact_for(knowers, tree)?;
        // Only its members see that a run has ended, so a group without any would go on considering that run.
        let may_be_empty = parts.iter().all(|part| part.filter != Expr::TRUE);
        if kind == Group::Distributed && may_be_empty {
            body = self.unless_ended(body, &tree.span);
        }
        let mentioned = |binder: &&Binder| {
            parts
                .iter()
                .map(|part| &part.filter)
                .chain([&body])
                .any(|part| part.mentions(binder.slot))
        };
        let free = self.binders.iter().filter(mentioned).cloned().collect();
        Ok(Expr::Group(Arc::new(GroupKnows {
            kind,
            parts,
            body,
            free,
        })))
    }

    /// A group as one part for each agent or family in it. All parts bind the next free slot.
    pub fn group(&mut self, trees: &[ast::GroupPart]) -> Result<Vec<GroupPart>> {
        let mut merged: Vec<GroupPart> = Vec::new();
        for tree in trees {
            for part in self.group_parts(tree)? {
                match merged.iter_mut().find(|known| known.agent == part.agent) {
                    Some(known) => known.filter = Expr::any([known.filter.clone(), part.filter]),
                    None => merged.push(part),
                }
            }
        }
        Ok(merged)
    }

    fn group_parts(&mut self, tree: &ast::GroupPart) -> Result<Vec<GroupPart>> {
        match tree {
            ast::GroupPart::Some(tree) => self.ranging(tree, |_, binder, filter| match binder.ty {
                Type::Member(agent) => Ok(vec![GroupPart {
                    agent,
                    binder: binder.clone(),
                    filter,
                }]),
                _ => Err(tree
                    .name
                    .span
                    .error("a group ranges over a family of agents")),
            }),
            ast::GroupPart::Whole(tree) => self.named_parts(tree),
            ast::GroupPart::Where(tree, condition) => {
                let mut parts = self.named_parts(tree)?;
                let holds = self.condition(condition)?;
                self.charge(holds.size().saturating_mul(parts.len()), 0, &condition.span)?;
                for part in &mut parts {
                    part.filter = Expr::all([holds.clone(), part.filter.clone()]);
                }
                Ok(parts)
            }
        }
    }

    /// An agent, a whole family, a named group or a set of members.
    fn named_parts(&mut self, tree: &ast::Expr) -> Result<Vec<GroupPart>> {
        if let ExprKind::Name(text) = &tree.kind
            && let Some(Meaning::Group(parts)) = self.meaning(text)
        {
            let name = Name {
                text: text.clone(),
                span: tree.span.clone(),
            };
            let written_out =
                |checker: &mut Self| checker.unfold(&name, Vec::new(), |inner| inner.group(parts));
            return self.nested(&tree.span, written_out);
        }
        if self.is_set_of_agents(tree) {
            let (agent, set) = self.members(tree)?;
            let binder = self.unnamed_binder(Type::Member(agent), 0);
            let filter = self.is_in(&Typed::index(&binder), &set, &tree.span)?;
            return Ok(vec![GroupPart {
                agent,
                binder,
                filter,
            }]);
        }
        let Whom { agent, index } = self.whom(tree)?;
        let binder = self.unnamed_binder(self.index_type(agent), 0);
        let filter = index.map_or(Expr::TRUE, |index| {
            binder.expr().compare(Comparison::Eq, index)
        });
        Ok(vec![GroupPart {
            agent,
            binder,
            filter,
        }])
    }

    fn index_type(&self, agent: AgentId) -> Type {
        self.model[agent]
            .me
            .as_ref()
            .map_or(Type::Int(0, 0), |me| me.ty)
    }
}

/// The condition that an agent is in a group.
fn membership(parts: &[GroupPart], whom: &Whom) -> Expr {
    let Some(part) = parts.iter().find(|part| part.agent == whom.agent) else {
        return Expr::FALSE;
    };
    let is_it = whom.index.clone().map_or(Expr::TRUE, |index| {
        part.binder.expr().compare(Comparison::Eq, index)
    });
    Expr::over(
        Quantifier::Exists,
        part.binder.clone(),
        is_it,
        part.filter.clone(),
    )
}
