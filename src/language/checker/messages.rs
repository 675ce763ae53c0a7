//! Writes `send` and `drop` out as assignments to the receiver's inbox.
//!
//! A message's content may be evaluated once for each receiver. It has the same value each time, since no
//! agent sees an inbox change within a tick, and a choice or a test in it is made once.

use itertools::Itertools;

use super::scope::{Checker, Context, Typed, Whom};
use super::shapes::Shape;
use super::values::{Set, Stored, Value};
use crate::base::error::{Error, Result, Span};
use crate::language::model::{AgentId, Binder, Comparison, Expr, Inbox, Place, Stmt};
use crate::language::syntax::ast::{self, Name, Recipients};

/// Those to whom a message goes, among all that have an inbox for it.
enum Audience {
    All,
    Others,
    Named(Whom),
    Among(AgentId, Set),
}

impl Audience {
    fn agent(&self) -> Option<AgentId> {
        match self {
            Audience::All | Audience::Others => None,
            Audience::Named(Whom { agent, .. }) | Audience::Among(agent, _) => Some(*agent),
        }
    }
}

impl<'a> Checker<'a> {
    /// `send name(content) to recipients;`. Every recipient gets the same content.
    pub fn send(
        &mut self,
        name: &Name,
        content: Option<&ast::Expr>,
        to: &Recipients,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        if self.context == Context::Receipt {
            let error = span.error("a step on receipt cannot send");
            return Err(
                error.help("reply in the program, where `arrived(..)` tells what has just come")
            );
        }
        let Some(sender) = self.actor else {
            let error = span.error("the environment does not send messages");
            return Err(
                error.help("it can assign to any variable, and `forge` what an agent sends")
            );
        };
        let audience = self.audience(to)?;
        let inboxes = self.inboxes_named(name, sender, audience.agent())?;
        let shape = self.content_shape(inboxes[0]);
        if inboxes.iter().any(|inbox| {
            inbox.is_signal != inboxes[0].is_signal || self.content_shape(inbox) != shape
        }) {
            return Err(name.span.error(format!(
                "the receivers give `{}` different types",
                name.text
            )));
        }
        let value = self.content(inboxes[0], &shape, content, name)?;
        let content_span = content.map_or(span, |tree| &tree.span);

        // The recipient's index is bound past those of the elements, so that no choice depends on it.
        let depth = shape
            .leaves()
            .iter()
            .map(|leaf| leaf.dims.len())
            .max()
            .unwrap_or(0);
        let mut stmts = Vec::new();
        for inbox in &inboxes {
            let recipient = self.model[inbox.receiver]
                .me
                .as_ref()
                .map(|me| self.unnamed_binder(me.ty, depth));
            let (everyone, index) = match &audience {
                Audience::Named(Whom {
                    index: Some(index), ..
                }) => (None, Some(index.clone())),
                _ => (recipient.clone(), recipient.as_ref().map(Binder::expr)),
            };
            let me = self.model[sender].me.as_ref().map(Binder::expr);
            let indices = index.iter().chain(&me).cloned().collect_vec();
            let target = Stored {
                shape: shape.clone(),
                vars: inbox.contents().collect(),
                indices,
                span: span.clone(),
            };
            let choices_before = self.added.choices.len();
            let mut body = self.written(&target, &value, content_span)?;
            if inboxes.len() > 1 && self.added.choices.len() > choices_before {
                let error = content_span
                    .error("this `any` would be chosen anew for each kind of recipient");
                return Err(error.help("choose it in a variable first"));
            }
            body.push(Stmt::Assign(
                Place {
                    var: inbox.arrived,
                    ..target.place()
                },
                Expr::TRUE,
            ));
            let filter = match (&audience, &everyone, me) {
                (Audience::Among(_, set), Some(binder), _) => {
                    self.is_in(&Typed::index(binder), set, span)?
                }
                (Audience::Others, ..) if inbox.receiver != sender => Expr::TRUE,
                (Audience::Others, Some(binder), Some(me)) => {
                    binder.expr().compare(Comparison::Ne, me)
                }
                (Audience::Others, ..) => Expr::FALSE,
                _ => Expr::TRUE,
            };
            stmts.push(match everyone {
                Some(binder) => Stmt::For(binder, filter, body),
                None => Stmt::If(filter, body, Vec::new()),
            });
        }
        Ok(stmts)
    }

    fn audience(&mut self, to: &Recipients) -> Result<Audience> {
        Ok(match to {
            Recipients::All => Audience::All,
            Recipients::Others => Audience::Others,
            Recipients::Named(tree) if self.is_set_of_agents(tree) => {
                let (family, set) = self.members(tree)?;
                Audience::Among(family, set)
            }
            Recipients::Named(tree) => Audience::Named(self.whom(tree)?),
        })
    }

    /// The inboxes of this name that `sender` writes to, at `receiver` or else at every agent. There is at least one.
    fn inboxes_named(
        &self,
        name: &Name,
        sender: AgentId,
        receiver: Option<AgentId>,
    ) -> Result<Vec<&'a Inbox>> {
        let model = self.model;
        let is_usable = |inbox: &&Inbox| {
            inbox.sender == sender && receiver.is_none_or(|to| to == inbox.receiver)
        };
        let usable = model.inboxes.iter().filter(is_usable);
        let inboxes = usable
            .clone()
            .filter(|inbox| model[inbox.content].name == name.text)
            .collect_vec();
        if inboxes.is_empty() {
            self.names.refuse_broken(&name.text)?;
            let error = self.not_received(name, sender, receiver);
            let known = usable.map(|inbox| &model[inbox.content].name);
            return Err(self
                .names
                .hinted(error, |error| error.suggest(&name.text, known)));
        }
        Ok(inboxes)
    }

    fn not_received(&self, name: &Name, sender: AgentId, receiver: Option<AgentId>) -> Error {
        let from = &self.model[sender];
        let nobody = receiver.map_or("no agent".to_owned(), |to| {
            format!("`{}` never", self.model[to].name)
        });
        let error = name.span.error(format!(
            "{nobody} receives `{}` from `{}`",
            name.text, from.name
        ));
        if self
            .model
            .inboxes
            .iter()
            .any(|inbox| inbox.carries_view && self.model[inbox.content].name == name.text)
        {
            return error.help("a view goes only to the members of the sender's own family");
        }
        let rest = if from.me.is_some() {
            format!("[{}]: ...", from.name)
        } else {
            format!(": ... from {}", from.name)
        };
        error.help(format!(
            "declare it in the receiver: `receives {}{rest};`",
            name.text
        ))
    }

    /// The shape of one message in `inbox`.
    fn content_shape(&self, inbox: &Inbox) -> Shape {
        let meaning = self.names.own[inbox.receiver.0].get(&self.model[inbox.content].name);
        let declared = meaning
            .filter(|_| !inbox.is_signal)
            .and_then(|meaning| meaning.storage(self.model));
        match declared {
            Some((Shape::Array(_, each), _)) if self.model[inbox.sender].me.is_some() => *each,
            Some((shape, _)) => shape,
            None => Shape::Single(self.model[inbox.content].ty),
        }
    }

    fn content(
        &mut self,
        inbox: &Inbox,
        shape: &Shape,
        tree: Option<&ast::Expr>,
        name: &Name,
    ) -> Result<Value> {
        match tree {
            None if inbox.is_signal => Ok(Value::Single(Typed::bool(Expr::TRUE))),
            None => {
                let error = name.span.error(format!(
                    "`{}` carries {}",
                    name.text,
                    shape.description(self.model)
                ));
                Err(error.help(format!("write `send {}(value) to ...`", name.text)))
            }
            Some(tree) if inbox.is_signal => {
                let error = tree.span.error(format!("`{}` carries no value", name.text));
                Err(error.help("give it a type where it is declared with `receives`"))
            }
            Some(tree) => self.value(tree, Some(shape)),
        }
    }

    /// The inbox that `tree` names, and the flag that says whether its message arrived.
    pub fn arrival(&mut self, tree: &ast::Expr) -> Result<(&'a Inbox, Place)> {
        let stored = self.stored(tree)?;
        let inbox = self
            .model
            .inboxes
            .iter()
            .find(|inbox| inbox.contents().eq(stored.vars.iter().copied()));
        let inbox = inbox.ok_or_else(|| {
            tree.span
                .error("this is not a message declared with `receives`")
        })?;
        if stored.indices.len() != self.model[inbox.arrived].dims.len() {
            let error = tree.span.error("name one message");
            return Err(error.help("give the receiver and the sender, as in `c.ack[j]`"));
        }
        Ok((
            inbox,
            Place {
                var: inbox.arrived,
                ..stored.place()
            },
        ))
    }

    /// `drop message;`.
    pub fn drop(&mut self, tree: &ast::Expr) -> Result<Vec<Stmt>> {
        self.only_in_environment("drops messages", &tree.span)?;
        let (inbox, flag) = self.fixed_arrival(tree, "dropped")?;
        self.dropping(inbox, &flag.indices, &tree.span)
    }

    /// `deliver message := content;`.
    pub fn deliver(&mut self, tree: &ast::Expr, content: &ast::Expr) -> Result<Vec<Stmt>> {
        self.only_in_environment("delivers messages", &tree.span)?;
        let (inbox, flag) = self.fixed_arrival(tree, "delivered")?;
        if inbox.is_signal || inbox.delay.is_some() {
            let error = tree.span.error("this message cannot be delivered");
            return Err(error.help("it must have a type, and no `delay`"));
        }
        self.added.relayed.insert(inbox.arrived);
        let target = self.stored(tree)?;
        let value = self.value(content, Some(&target.shape))?;
        let mut stmts = self.assignment(&target, &value, &content.span)?;
        stmts.push(Stmt::Assign(flag, Expr::TRUE));
        Ok(stmts)
    }

    /// As [`Checker::arrival`], for a message that is `handled` by several assignments.
    fn fixed_arrival(&mut self, tree: &ast::Expr, handled: &str) -> Result<(&'a Inbox, Place)> {
        let (inbox, flag) = self.arrival(tree)?;
        if flag.indices.iter().any(Expr::reads_state) {
            let error = tree.span.error(format!(
                "the indices of a {handled} message cannot depend on the state"
            ));
            return Err(error.help("go through them with `for`, and do this under an `if`"));
        }
        Ok((inbox, flag))
    }
}
