//! Where a piece of a checked model stands in its source. Only variables remember their places.

use crate::base::error::Span;
use crate::language::model::{Expr, Stmt};

/// Where the first variable in an expression stands.
pub fn first_place(expr: &Expr) -> Option<&Span> {
    match expr {
        Expr::Read(place) => Some(&place.span),
        _ => expr.parts().into_iter().find_map(first_place),
    }
}

/// Where a statement stands, as nearly as the variables in it tell.
pub fn first_span(stmt: &Stmt) -> Option<&Span> {
    let mut first = None;
    stmt.walk(&mut |stmt| {
        let target = if let Stmt::Assign(place, _) = stmt {
            Some(&place.span)
        } else {
            None
        };
        first = first
            .or(target)
            .or_else(|| stmt.exprs().into_iter().find_map(first_place));
    });
    first
}
