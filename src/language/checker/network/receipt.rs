//! Steps on receipt: `on m(v) from j { .. }` and `on receipt { .. }`.
//!
//! They run at the end of a tick, on the messages that arrive then. They write only the agent's own
//! variables, so the order of the agents does not matter.

use itertools::Itertools;

use super::parts::{place, when};
use crate::base::error::Result;
use crate::language::checker::scope::{Checker, Context};
use crate::language::checker::values::Stored;
use crate::language::model::{AgentId, Binder, Expr, Inbox, Stmt};
use crate::language::syntax::ast::{self, Awaited, ExprKind, Name, Receipt};

impl<'a> Checker<'a> {
    /// One step of a member of `agent`, in whose program's scope it stands.
    pub fn receipt(&mut self, agent: AgentId, receipt: &Receipt) -> Result<Vec<Stmt>> {
        self.enter(Some(agent), self.model[agent].me.as_slice());
        self.within(Context::Receipt, |checker| match &receipt.awaited {
            Some(awaited) => checker.on_message(agent, awaited, &receipt.body),
            None => checker.instant_block(&receipt.body),
        })
    }

    /// `steps` for each member of `agent` that has not been halted.
    pub fn for_receivers(&self, agent: AgentId, steps: Vec<Stmt>) -> Stmt {
        let me = self.model[agent].me.clone();
        let span = &self.model[self.model[agent].pc].span;
        let is_running = self
            .is_halted(agent, me.as_ref().map(Binder::expr).as_ref(), span)
            .negated();
        match me {
            Some(me) => Stmt::For(me, is_running, steps),
            None => when(is_running, steps),
        }
    }

    fn on_message(
        &mut self,
        agent: AgentId,
        awaited: &Awaited,
        body: &[ast::Stmt],
    ) -> Result<Vec<Stmt>> {
        let name = &awaited.inbox;
        let inbox = self.own_inbox(agent, name)?;
        let stored = self.stored(&ast::Expr {
            kind: ExprKind::Name(name.text.clone()),
            span: name.span.clone(),
        })?;
        if let Some(content) = awaited.content.as_ref().filter(|_| inbox.is_signal) {
            let error = content
                .span
                .error(format!("`{}` carries no value", name.text));
            return Err(error.help(format!("write `on {} {{ .. }}`", name.text)));
        }
        let senders = &self.model[inbox.sender];
        let Some(member) = &senders.me else {
            if let Some(other) = awaited
                .sender
                .as_ref()
                .filter(|sender| sender.text != senders.name)
            {
                return Err(other
                    .span
                    .error(format!("`{}` comes from `{}`", name.text, senders.name)));
            }
            return self.on_arrival(inbox, &stored, awaited, body);
        };
        let unnamed = Name {
            text: "#sender".to_owned(),
            span: name.span.clone(),
        };
        self.bind(
            awaited.sender.as_ref().unwrap_or(&unnamed),
            member.ty,
            |checker, sender| {
                let step =
                    checker.on_arrival(inbox, &stored.element(sender.expr()), awaited, body)?;
                Ok(vec![Stmt::For(sender.clone(), Expr::TRUE, step)])
            },
        )
    }

    /// The body, if the message in `stored` has arrived.
    fn on_arrival(
        &mut self,
        inbox: &Inbox,
        stored: &Stored,
        awaited: &Awaited,
        body: &[ast::Stmt],
    ) -> Result<Vec<Stmt>> {
        let has_arrived = Expr::Read(place(inbox.arrived, &stored.indices, &stored.span));
        let body = match &awaited.content {
            Some(content) => self.naming_value(content, stored.value(), |checker| {
                checker.instant_block(body)
            })?,
            None => self.instant_block(body)?,
        };
        Ok(vec![when(has_arrived, body)])
    }

    fn own_inbox(&self, agent: AgentId, name: &Name) -> Result<&'a Inbox> {
        let model = self.model;
        let own = model
            .inboxes
            .iter()
            .filter(|inbox| inbox.receiver == agent && !inbox.carries_view)
            .collect_vec();
        let title = |inbox: &Inbox| &model[inbox.content].name;
        own.iter()
            .copied()
            .find(|inbox| *title(inbox) == name.text)
            .ok_or_else(|| {
                let error = name.span.error(format!(
                    "`{}` receives no message `{}`",
                    model[agent].name, name.text
                ));
                error
                    .suggest(&name.text, own.iter().map(|inbox| title(inbox)))
                    .or_help("declare it with `receives`")
            })
    }
}
