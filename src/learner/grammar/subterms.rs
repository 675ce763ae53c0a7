//! What a term is made of.

use std::collections::BTreeSet;

use crate::language::model::{Expr, VarId};

/// The variables that a term reads.
pub fn variables(expr: &Expr) -> BTreeSet<VarId> {
    let own = if let Expr::Read(place) = expr {
        Some(place.var)
    } else {
        None
    };
    expr.parts()
        .into_iter()
        .flat_map(variables)
        .chain(own)
        .collect()
}

/// The conditions and terms in a formula that lie under no quantifier and no past operator, outermost first.
pub fn closed_parts(expr: &Expr) -> Vec<Expr> {
    let is_sealed = |part: &Expr| {
        part.binder_in_part(0).or(part.binder()).is_some()
            || part.is_past()
            || matches!(part, Expr::Read(_) | Expr::Cast(_))
    };
    let mut parts = Vec::new();
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        if !matches!(part, Expr::Not(_))
            && (matches!(part, Expr::Read(_)) || !part.parts().is_empty())
        {
            parts.push(part.clone());
        }
        if !is_sealed(part) {
            pending.extend(part.parts().into_iter().rev());
        }
    }
    parts
}
