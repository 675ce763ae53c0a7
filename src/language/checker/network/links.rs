//! Failures of whole links and of agents: `drop from`, `forge from` and `halt`.
//!
//! A link is all that one agent sends to another in this tick, in every inbox.

use itertools::{Itertools, iproduct};

use super::parts::{place, when};
use crate::base::error::{Result, Span};
use crate::language::checker::scope::{Checker, Context, Typed};
use crate::language::checker::values::Set;
use crate::language::model::{
    AgentId, Binder, Comparison, Expr, Inbox, Role, Slot, Stmt, Type, VarId,
};
use crate::language::syntax::ast::{self, Ends, LinkFault};

/// Some members of one agent or family.
struct Party {
    agent: AgentId,
    members: Members,
}

enum Members {
    All,
    One(Expr),
    Among(Set),
}

impl Checker<'_> {
    /// An agent, a family, or a set of members.
    fn party(&mut self, tree: &ast::Expr) -> Result<Party> {
        if !self.is_set_of_agents(tree) {
            let whom = self.whom(tree)?;
            return Ok(Party {
                agent: whom.agent,
                members: whom.index.map_or(Members::All, Members::One),
            });
        }
        let (agent, set) = self.members(tree)?;
        Ok(Party {
            agent,
            members: Members::Among(set),
        })
    }

    /// Whether `tree`, which stands for some agents, is a set rather than the name of an agent or a family.
    pub fn is_set_of_agents(&self, tree: &ast::Expr) -> bool {
        self.agent_named(tree).is_none() && self.is_compound(tree)
    }

    /// A set of members, and their family.
    pub fn members(&mut self, tree: &ast::Expr) -> Result<(AgentId, Set)> {
        let set = self.set(tree, None)?;
        match self.universe(&set, &tree.span)? {
            Some(Type::Member(family)) => Ok((family, set)),
            _ => {
                let error = tree.span.error("expected a set of members of one family");
                Err(error.help("for members by number, write `{j in p: j in {1, 2}}`"))
            }
        }
    }

    /// The statements of `body` for each member of a party. A lone agent has no index.
    fn for_party(
        &mut self,
        party: &Party,
        span: &Span,
        body: impl FnOnce(&mut Self, Option<Expr>) -> Result<Vec<Stmt>>,
    ) -> Result<Vec<Stmt>> {
        match &party.members {
            Members::All => self.for_members(party.agent, body),
            Members::One(index) => body(self, Some(index.clone())),
            Members::Among(set) => {
                self.for_each(Type::Member(party.agent), |checker, member: &Typed| {
                    let is_in = checker.is_in(member, set, span)?;
                    Ok(vec![when(is_in, body(checker, Some(member.expr.clone()))?)])
                })
            }
        }
    }

    fn parties(&mut self, ends: &Ends) -> Result<Vec<Party>> {
        let Ends::Named(tree) = ends else {
            return Ok(self
                .model
                .agent_ids()
                .map(|agent| Party {
                    agent,
                    members: Members::All,
                })
                .collect());
        };
        let party = self.party(tree)?;
        let is_unsteady = |part: &Expr| matches!(part, Expr::Read(place) if matches!(self.model[place.var].role, Role::Inbox { .. } | Role::Arrival | Role::Pc));
        let changes_on_the_way = match &party.members {
            Members::All => false,
            Members::One(index) => index.contains(&is_unsteady),
            Members::Among(set) => set.contains_part(&is_unsteady),
        };
        if changes_on_the_way {
            let error = tree
                .span
                .error("who fails cannot depend on a message or on `pc`");
            return Err(error.help("go through the agents with `for`, and put this under an `if`"));
        }
        Ok(vec![party])
    }

    /// Refuses an `action` that only the environment may take, anywhere else.
    pub fn only_in_environment(&self, action: &str, span: &Span) -> Result<()> {
        if self.context == Context::Environment {
            return Ok(());
        }
        Err(span
            .error(format!("only the environment {action}"))
            .help("move this into `environment`"))
    }

    /// `drop from senders to receivers`, or `forge` likewise.
    pub fn link_fault(
        &mut self,
        fault: LinkFault,
        from: &Ends,
        to: &Ends,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        self.only_in_environment("drops and forges messages", span)?;
        let is_optional = matches!(from, Ends::Any) || matches!(to, Ends::Any);
        let senders = self.parties(from)?;
        let receivers = self.parties(to)?;
        let mut stmts = Vec::new();
        for (sender, receiver) in iproduct!(&senders, &receivers) {
            let is_on_link =
                |inbox: &&Inbox| inbox.sender == sender.agent && inbox.receiver == receiver.agent;
            let inboxes = self.model.inboxes.iter().filter(is_on_link).collect_vec();
            if inboxes.is_empty() {
                continue;
            }
            stmts.extend(self.for_party(sender, span, |checker, from| {
                checker.for_party(receiver, span, |checker, to| {
                    let ends = to.into_iter().chain(from).collect_vec();
                    match fault {
                        LinkFault::Drop => checker.link_dropped(&inboxes, &ends, is_optional, span),
                        LinkFault::Forge => checker.link_forged(&inboxes, &ends, span),
                    }
                })
            })?);
        }
        Ok(stmts)
    }

    fn link_dropped(
        &mut self,
        inboxes: &[&Inbox],
        ends: &[Expr],
        is_optional: bool,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        let each: Vec<_> = inboxes
            .iter()
            .map(|inbox| self.dropping(inbox, ends, span))
            .try_collect()?;
        if !is_optional {
            return Ok(each.concat());
        }
        // An idle link leaves nothing to choose.
        let is_busy = Expr::any(
            inboxes
                .iter()
                .map(|inbox| Expr::Read(place(inbox.arrived, ends, span))),
        );
        let is_lost = self.choice(Type::Bool, vec![0, 1], span)?;
        Ok(vec![when(Expr::all([is_busy, is_lost]), each.concat())])
    }

    fn link_forged(&mut self, inboxes: &[&Inbox], ends: &[Expr], span: &Span) -> Result<Vec<Stmt>> {
        let mut stmts = Vec::new();
        for inbox in inboxes {
            if inbox.carries_view {
                let error = span.error("a whole view cannot be forged");
                return Err(error.help(
                    "with Byzantine agents, send what the protocol needs as a typed message",
                ));
            }
            let arrives = self.choice(Type::Bool, vec![0, 1], span)?;
            let mut forged = vec![Stmt::Assign(place(inbox.arrived, ends, span), Expr::TRUE)];
            for var in inbox.contents() {
                let ty = self.model[var].ty;
                forged.extend(
                    self.each_element(place(var, ends, span), &mut |checker, _| match inbox
                        .is_signal
                    {
                        true => Ok(Expr::TRUE),
                        false => checker.choice(ty, checker.model.values(ty).collect(), span),
                    })?,
                );
            }
            stmts.push(Stmt::If(arrives, forged, self.dropping(inbox, ends, span)?));
        }
        Ok(stmts)
    }

    /// `halt agents`: their programs and their steps on receipt never run again.
    pub fn halt(&mut self, tree: &ast::Expr, span: &Span) -> Result<Vec<Stmt>> {
        self.only_in_environment("halts an agent", span)?;
        let mut stmts = Vec::new();
        for party in self.parties(&Ends::Named(tree.clone()))? {
            self.added.halted.insert(party.agent);
            let pc = self.model[party.agent].pc;
            let halted = Expr::Int(
                self.halted_places
                    .get(party.agent.0)
                    .copied()
                    .unwrap_or_default(),
            );
            let held = self.held_by(party.agent);
            stmts.extend(self.for_party(&party, span, |checker, index| {
                let mut stmts = vec![Stmt::Assign(place(pc, index.as_slice(), span), halted)];
                // No loop is under way any longer, so the agent must not go on observing the range of one.
                for &var in &held {
                    stmts.extend(checker.emptying(place(var, index.as_slice(), span))?);
                }
                Ok(stmts)
            })?);
        }
        Ok(stmts)
    }

    /// Whose members `tree` names, and the condition that the member with the family's own index is one of them.
    pub fn named_members(&mut self, tree: &ast::Expr) -> Result<(AgentId, Expr)> {
        // Whatever `tree` binds must leave that index alone.
        self.binders.push(Binder {
            slot: Slot(0),
            name: "#member".to_owned(),
            ty: Type::Bool,
        });
        let Party { agent, members } = self.party(tree)?;
        let is_named = match (members, &self.model[agent].me) {
            (Members::One(index), Some(me)) => me.expr().compare(Comparison::Eq, index),
            (Members::Among(set), Some(me)) => {
                self.binders[0] = me.clone();
                self.is_in(&Typed::index(me), &set, &tree.span)?
            }
            _ => Expr::TRUE,
        };
        Ok((agent, is_named))
    }

    /// The variables in which the program of `agent` holds something for a while.
    fn held_by(&self, agent: AgentId) -> Vec<VarId> {
        let added = self
            .added
            .vars
            .iter()
            .positions(|var| var.role == Role::Held && var.owner == Some(agent));
        added
            .map(|position| VarId(self.model.vars.len() + position))
            .collect()
    }

    /// The condition that the environment has halted a member. A lone agent has no index.
    pub(super) fn is_halted(&self, agent: AgentId, index: Option<&Expr>, span: &Span) -> Expr {
        let agent = &self.model[agent];
        let halted = agent.flow.halted();
        if !self.model.values(self.model[agent.pc].ty).contains(&halted) {
            return Expr::FALSE;
        }
        Expr::Read(place(agent.pc, index.cloned().as_slice(), span))
            .compare(Comparison::Eq, Expr::Int(halted))
    }
}
