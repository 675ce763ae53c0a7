//! Checked statements, before they are laid out as a graph.
//!
//! A statement that cannot wait is always `Instant`, unless it holds a `break` of a loop round it.

use std::collections::BTreeSet;

use super::{Binder, Expr, Stmt, VarId};
use crate::base::error::Span;

/// A checked statement that may take time.
#[derive(Debug)]
pub enum Timed {
    Instant(Stmt),
    If(Expr, Vec<Timed>, Vec<Timed>),
    While(Expr, Vec<Timed>, Span),
    For(Binder, Expr, Vec<Timed>, Span),
    Wait(u32, Span),
    Break(Span),
}

impl Timed {
    /// An `if`, which is instant if its branches are.
    pub fn branch(condition: Expr, then: Vec<Timed>, otherwise: Vec<Timed>) -> Timed {
        match instant(&then, false).zip(instant(&otherwise, false)) {
            Some((then, otherwise)) => Timed::Instant(Stmt::If(condition, then, otherwise)),
            None => Timed::If(condition, then, otherwise),
        }
    }

    /// The variables that it can assign to.
    pub fn assigned(&self) -> BTreeSet<VarId> {
        match self {
            Timed::Instant(stmt) => stmt.assigned(),
            Timed::If(_, then, otherwise) => then
                .iter()
                .chain(otherwise)
                .flat_map(Timed::assigned)
                .collect(),
            Timed::While(_, body, _) | Timed::For(_, _, body, _) => {
                body.iter().flat_map(Timed::assigned).collect()
            }
            Timed::Wait(..) | Timed::Break(_) => BTreeSet::new(),
        }
    }
}

/// The statements themselves if none of them waits, with `break` bound to a loop round them.
pub fn instant(block: &[Timed], may_break: bool) -> Option<Vec<Stmt>> {
    let convert = |timed: &Timed| match timed {
        Timed::Instant(stmt) => Some(stmt.clone()),
        Timed::Break(_) if may_break => Some(Stmt::Break),
        Timed::If(condition, a, b) if may_break => Some(Stmt::If(
            condition.clone(),
            instant(a, true)?,
            instant(b, true)?,
        )),
        _ => None,
    };
    block.iter().map(convert).collect()
}
