//! The pieces from which the moves of the network are built.

use crate::base::error::{Result, Span};
use crate::language::checker::scope::Checker;
use crate::language::model::{AgentId, Expr, Inbox, Place, Stmt, VarId};

/// The element of `var` at `indices`, or as much of it as they fix.
pub fn place(var: VarId, indices: &[Expr], span: &Span) -> Place {
    Place {
        var,
        indices: indices.to_vec(),
        span: span.clone(),
    }
}

/// `body`, if `condition` holds.
pub fn when(condition: Expr, body: Vec<Stmt>) -> Stmt {
    Stmt::If(condition, body, Vec::new())
}

impl Checker<'_> {
    /// The statements of `body` for every member of a family, or once for a lone agent, which has no index.
    pub fn for_members(
        &mut self,
        agent: AgentId,
        body: impl FnOnce(&mut Self, Option<Expr>) -> Result<Vec<Stmt>>,
    ) -> Result<Vec<Stmt>> {
        match &self.model[agent].me {
            Some(me) => self.for_each(me.ty, |checker, member| {
                body(checker, Some(member.expr.clone()))
            }),
            None => body(self, None),
        }
    }

    /// Takes back the message that was sent in this tick between `ends`: the receiver, then the sender.
    pub fn dropping(&mut self, inbox: &Inbox, ends: &[Expr], span: &Span) -> Result<Vec<Stmt>> {
        let mut stmts = Vec::new();
        for var in inbox.contents() {
            let is_kept = !self.model[var].role.is_fleeting();
            stmts.extend(
                self.each_element(place(var, ends, span), &mut |checker, element| {
                    Ok(if is_kept {
                        Expr::Old(Box::new(Expr::Read(element.clone())))
                    } else {
                        checker.empty(var)
                    })
                })?,
            );
        }
        stmts.push(Stmt::Assign(place(inbox.arrived, ends, span), Expr::FALSE));
        Ok(stmts)
    }
}
