//! Writes `send` and `drop` out as assignments to the receiver's inbox.
//!
//! A message's content may be evaluated once for each receiver. It has the same value each time, since no
//! agent sees an inbox change within a tick, and a choice or a test in it is made once.

use super::scope::{Checker, Whom};
use crate::base::error::{Result, Span};
use crate::language::model::{AgentId, Binder, Comparison, Expr, Inbox, Place, Role, Stmt, Type, VarId};
use crate::language::syntax::ast::{self, Name, Recipients};

impl<'a> Checker<'a> {
    /// `send name(content) to ..`.
    pub fn send(
        &mut self,
        name: &Name,
        content: Option<&ast::Expr>,
        to: &Recipients,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        let model = self.model;
        let Some(sender) = self.actor else {
            let error = span.error("the environment does not send messages");
            return Err(error.help("it can assign to any variable"));
        };
        let whom = if let Recipients::Named(tree) = to { Some(self.whom(tree)?) } else { None };
        let inboxes = self.inboxes_named(name, sender, whom.as_ref())?;
        let (value, elements) = self.content(inboxes[0], content, name)?;
        let named = whom.and_then(|whom| whom.index);
        let me = model[sender].me.as_ref().map(Binder::expr);
        let each = inboxes.into_iter().map(|inbox| {
            let family = model[inbox.receiver].me.as_ref().filter(|_| named.is_none());
            let everyone = family.map(|member| self.unnamed_binder(member.ty, 0));
            let receiver = named.clone().or(everyone.as_ref().map(Binder::expr));
            let ends: Vec<Expr> = receiver.iter().chain(&me).cloned().collect();
            let body = write(inbox, &ends, &elements, |_| value.clone(), true, span);
            let skips_self = matches!(to, Recipients::Others) && inbox.receiver == sender;
            let filter = match receiver.zip(me.clone()) {
                _ if !skips_self => Expr::TRUE,
                Some((receiver, me)) => receiver.compare(Comparison::Ne, me),
                None => Expr::FALSE,
            };
            match everyone {
                Some(binder) => Stmt::For(binder, filter, body),
                None => Stmt::If(filter, body, Vec::new()),
            }
        });
        Ok(each.collect())
    }

    /// The inboxes that a message goes to. There is at least one, and all have the same shape.
    fn inboxes_named(&self, name: &Name, sender: AgentId, whom: Option<&Whom>) -> Result<Vec<&'a Inbox>> {
        let model = self.model;
        let is_usable =
            |inbox: &&Inbox| inbox.sender == sender && whom.is_none_or(|whom| whom.agent == inbox.receiver);
        let usable = model.inboxes.iter().filter(is_usable);
        let inboxes: Vec<&Inbox> =
            usable.clone().filter(|inbox| model[inbox.content].name == name.text).collect();
        let Some(first) = inboxes.first() else {
            let from = &model[sender].name;
            let receiver =
                whom.map_or("no agent".to_owned(), |whom| format!("`{}` never", model[whom.agent].name));
            let shape = if model[sender].me.is_some() {
                format!("[{from}]: ...")
            } else {
                format!(": ... from {from}")
            };
            let error = name.span.error(format!("{receiver} receives `{}` from `{from}`", name.text));
            let error = error.suggest(&name.text, usable.map(|inbox| &model[inbox.content].name));
            return Err(
                error.or_help(format!("declare it in the receiver: `receives {}{shape};`", name.text))
            );
        };
        let shape = |inbox: &Inbox| (inbox.is_signal, model[inbox.content].ty, self.content_dims(inbox));
        if inboxes.iter().any(|inbox| shape(inbox) != shape(first)) {
            return Err(name.span.error(format!("the receivers give `{}` different types", name.text)));
        }
        Ok(inboxes)
    }

    fn content_dims(&self, inbox: &Inbox) -> &'a [Type] {
        &self.model[inbox.content].dims[self.model[inbox.arrived].dims.len()..]
    }

    /// One index for each dimension of an array that is sent whole.
    fn elements(&self, inbox: &Inbox) -> Vec<Binder> {
        self.content_dims(inbox)
            .iter()
            .enumerate()
            .map(|(at, &dim)| self.unnamed_binder(dim, 1 + at))
            .collect()
    }

    /// The value that is sent, and the indices over its elements if it is an array.
    fn content(
        &mut self,
        inbox: &Inbox,
        tree: Option<&ast::Expr>,
        name: &Name,
    ) -> Result<(Expr, Vec<Binder>)> {
        let ty = self.model[inbox.content].ty;
        let elements = self.elements(inbox);
        let value = match tree {
            None if inbox.is_signal => Expr::TRUE,
            None => {
                let error = name.span.error(format!("`{}` carries {}", name.text, self.model.type_name(ty)));
                return Err(error.help(format!("write `send {}(value) to ...`", name.text)));
            }
            Some(tree) if inbox.is_signal => {
                let error = tree.span.error(format!("`{}` carries no value", name.text));
                return Err(error.help("give it a type where it is declared with `receives`"));
            }
            Some(tree) if elements.is_empty() => self.expect(tree, ty)?,
            Some(tree) => {
                let mut array = self.partial_place(tree)?;
                let var = &self.model[array.var];
                if var.dims[array.indices.len()..] != *self.content_dims(inbox) || var.ty != ty {
                    return Err(tree
                        .span
                        .error(format!("this array has not the shape and type of `{}`", name.text)));
                }
                array.indices.extend(elements.iter().map(Binder::expr));
                Expr::Read(array)
            }
        };
        Ok((value, elements))
    }

    /// The inbox that `tree` names, and the flag that says whether its message arrived.
    pub fn arrival(&mut self, tree: &ast::Expr) -> Result<(&'a Inbox, Place)> {
        let place = self.partial_place(tree)?;
        let inbox = self.model.inboxes.iter().find(|inbox| inbox.content == place.var);
        let inbox = inbox.ok_or_else(|| tree.span.error("this is not a message declared with `receives`"))?;
        if place.indices.len() != self.model[inbox.arrived].dims.len() {
            return Err(tree
                .span
                .error("name one message")
                .help("give the receiver and the sender, as in `c.ack[j]`"));
        }
        Ok((inbox, Place { var: inbox.arrived, ..place }))
    }

    /// `drop inbox;`, which puts the inbox back as it would be had nothing been sent.
    pub fn drop(&mut self, tree: &ast::Expr, actor: Option<AgentId>) -> Result<Vec<Stmt>> {
        if actor.is_some() {
            return Err(tree
                .span
                .error("only the environment drops messages")
                .help("move this into `environment`"));
        }
        let (inbox, flag) = self.arrival(tree)?;
        let var = &self.model[inbox.content];
        let before = |place: &Place| match var.role {
            Role::Inbox { kept: true } => Expr::Old(Box::new(Expr::Read(place.clone()))),
            _ => Expr::constant(var.ty, var.empty),
        };
        if flag.indices.iter().any(|index| index.contains(&|part| matches!(part, Expr::Read(_)))) {
            return Err(tree
                .span
                .error("the indices of a dropped message cannot depend on the state")
                .help("go through them with `for`, and drop under an `if`"));
        }
        Ok(write(inbox, &flag.indices, &self.elements(inbox), before, false, &tree.span))
    }
}

/// Sets the arrival flag, and each element of the content, of the message between `ends`.
fn write(
    inbox: &Inbox,
    ends: &[Expr],
    elements: &[Binder],
    value: impl Fn(&Place) -> Expr,
    arrived: bool,
    span: &Span,
) -> Vec<Stmt> {
    let place = |var: VarId, rest: &[Binder]| {
        let indices = ends.iter().cloned().chain(rest.iter().map(Binder::expr)).collect();
        Place { var, indices, span: span.clone() }
    };
    let target = place(inbox.content, elements);
    let assign = Stmt::Assign(target.clone(), value(&target));
    let fill =
        elements.iter().rev().fold(assign, |body, binder| Stmt::For(binder.clone(), Expr::TRUE, vec![body]));
    vec![fill, Stmt::Assign(place(inbox.arrived, &[]), Expr::Bool(arrived))]
}
