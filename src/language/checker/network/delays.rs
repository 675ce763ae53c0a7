//! Channels with bounded delay.
//!
//! Each link has a row of slots, and slot k holds the message that is due in k ticks. A slot that holds
//! none is empty, so states differ only by what is really under way.

use itertools::Itertools;

use super::parts::{place, when};
use crate::base::error::{Result, Span, both};
use crate::base::limits;
use crate::language::checker::scope::{Checker, Context, Names};
use crate::language::model::{
    Arith, ChoiceId, Delay, Expr, Form, Inbox, Model, Role, Stmt, Type, Value, Var, VarId,
};
use crate::language::syntax::ast::InboxDecl;

/// Gives the inbox that was declared last the delay that `decl` asks for, if it asks for one.
pub fn declare_delay(model: &mut Model, names: &Names, decl: &InboxDecl) -> Result<()> {
    let Some((least, most)) = decl.delay.as_deref() else {
        return Ok(());
    };
    let most = most.as_ref().unwrap_or(least);
    let span = least.span.to(&most.span);
    let mut checker = Checker::new(model, names, Context::Constant);
    let (least, most) = both(checker.integer(least), checker.integer(most))?;
    let Some(mut inbox) = model.inboxes.pop() else {
        return Ok(());
    };
    let delay = add_slots(model, &inbox, least, most, &span);
    let outcome = delay.map(|delay| inbox.delay = Some(delay));
    model.inboxes.push(inbox);
    outcome
}

/// Adds the slots for an inbox whose messages take from `least` to `most` ticks.
fn add_slots(
    model: &mut Model,
    inbox: &Inbox,
    least: Value,
    most: Value,
    span: &Span,
) -> Result<Delay> {
    if least < 1 || most < least || most > limits::HORIZON as Value {
        let message = format!(
            "a delay of {least}..{most} ticks is not within 1..{}",
            limits::HORIZON
        );
        return Err(span
            .error(message)
            .help("a message without a delay takes 1 tick"));
    }
    let ends = model[inbox.arrived].dims.len();
    let mut slots_for = |var: VarId| {
        let part = if var == inbox.arrived {
            "due"
        } else {
            "carrying"
        };
        let name = format!(
            "{}.{}.{part}",
            model[inbox.receiver].name,
            model[var].title()
        );
        let mut dims = model[var].dims.clone();
        dims.insert(ends, Type::Int(1, most));
        let Var { ty, empty, .. } = model[var];
        let span = span.clone();
        model.vars.push(Var {
            name,
            owner: None,
            dims,
            ty,
            role: Role::InFlight,
            empty,
            span,
            form: Form::default(),
        });
        VarId(model.vars.len() - 1)
    };
    let slots = [inbox.arrived]
        .into_iter()
        .chain(inbox.contents())
        .map(&mut slots_for)
        .collect();
    Ok(Delay {
        least,
        most,
        slots,
        choice: None,
    })
}

impl Checker<'_> {
    /// Puts this tick's messages into their slots, and delivers those that are due. Gives the choice of the delay too.
    pub fn delaying(&mut self, inbox: &Inbox, delay: &Delay) -> Result<(Vec<Stmt>, ChoiceId)> {
        let choice = ChoiceId(self.added.choices.len());
        let stmts = self.for_members(inbox.receiver, |checker, to| {
            checker.for_members(inbox.sender, |checker, from| {
                checker.link_delayed(inbox, delay, &to.into_iter().chain(from).collect_vec())
            })
        })?;
        Ok((stmts, choice))
    }

    fn link_delayed(&mut self, inbox: &Inbox, delay: &Delay, ends: &[Expr]) -> Result<Vec<Stmt>> {
        let span = &self.model[delay.slots[0]].span;
        let message = [inbox.arrived]
            .into_iter()
            .chain(inbox.contents())
            .collect_vec();
        let slot = |ticks: Expr| [ends, &[ticks]].concat();
        let ticks = self.choice(
            Type::Int(delay.least, delay.most),
            (delay.least..=delay.most).collect(),
            span,
        )?;

        let is_sent = Expr::Read(place(inbox.arrived, ends, span));
        let posting = self.copying(&delay.slots, &slot(ticks), &message, ends)?;
        let is_due = Expr::Read(place(delay.slots[0], &slot(Expr::Int(1)), span));
        let delivery = self.copying(&message, ends, &delay.slots, &slot(Expr::Int(1)))?;
        let mut stmts = vec![
            when(is_sent, posting),
            Stmt::If(is_due, delivery, self.dropping(inbox, ends, span)?),
        ];

        if delay.most > 1 {
            stmts.extend(
                self.for_each(Type::Int(1, delay.most - 1), |checker, ticks| {
                    let later = ticks.expr.clone().arith(Arith::Add, Expr::Int(1));
                    checker.copying(
                        &delay.slots,
                        &slot(ticks.expr.clone()),
                        &delay.slots,
                        &slot(later),
                    )
                })?,
            );
        }
        for &var in &delay.slots {
            stmts.extend(self.emptying(place(var, &slot(Expr::Int(delay.most)), span))?);
        }
        Ok(stmts)
    }

    /// Gives each of `targets` at `at` what the source in the same position holds at `from`.
    fn copying(
        &mut self,
        targets: &[VarId],
        at: &[Expr],
        sources: &[VarId],
        from: &[Expr],
    ) -> Result<Vec<Stmt>> {
        let mut stmts = Vec::new();
        for (&target, &source) in targets.iter().zip(sources) {
            let span = &self.model[target].span;
            stmts.extend(
                self.each_element(place(target, at, span), &mut |_, element| {
                    let indices = [from, &element.indices[at.len()..]].concat();
                    Ok(Expr::Read(place(source, &indices, span)))
                })?,
            );
        }
        Ok(stmts)
    }
}
