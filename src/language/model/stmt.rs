//! Statements that cannot wait, which keep their structure.

use std::collections::BTreeSet;

use super::{Binder, Expr, Place, VarId};

/// A statement that takes no time.
#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Place, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// The filter is evaluated before each pass, and the body runs where it holds.
    For(Binder, Expr, Vec<Stmt>),
    /// Leaves the innermost `For`.
    Break,
}

impl Stmt {
    /// Calls `visit` on this statement and on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        match self {
            Stmt::If(_, then, otherwise) => then
                .iter()
                .chain(otherwise)
                .for_each(|stmt| stmt.walk(visit)),
            Stmt::For(_, _, body) => body.iter().for_each(|stmt| stmt.walk(visit)),
            Stmt::Assign(..) | Stmt::Break => {}
        }
    }

    /// The expressions of this statement itself.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Stmt::Assign(place, value) => place.indices.iter().chain([value]).collect(),
            Stmt::If(expr, ..) | Stmt::For(_, expr, _) => vec![expr],
            Stmt::Break => Vec::new(),
        }
    }

    /// The variables that it can assign to.
    pub fn assigned(&self) -> BTreeSet<VarId> {
        let mut vars = BTreeSet::new();
        self.walk(&mut |stmt| {
            if let Stmt::Assign(place, _) = stmt {
                vars.insert(place.var);
            }
        });
        vars
    }

    /// Whether it holds a `break` of a loop round it.
    pub fn breaks(&self) -> bool {
        match self {
            Stmt::Break => true,
            Stmt::If(_, then, otherwise) => then.iter().chain(otherwise).any(Stmt::breaks),
            Stmt::Assign(..) | Stmt::For(..) => false,
        }
    }
}
