//! What an initial condition implies of the choices so far.
//!
//! Choices are tried one after another, and a condition prunes once all that it reads are made. A bound on a sum
//! would wait for the last summand. But if none is negative, the bound holds of each partial sum too.

use crate::language::model::{Arith, Binding, Comparison, Expr, Model, Ranges};

/// A longer sum gets no bounds on its parts, whose circuits grow with the square of its length.
const LONGEST_SUM: usize = 64;

/// `condition`, after the bounds on partial sums that follow from it.
pub fn with_implied(model: &Model, condition: &Expr) -> Expr {
    match condition {
        Expr::And(parts) => Expr::And(parts.iter().map(|part| with_implied(model, part)).collect()),
        Expr::Compare(comparison, a, b) => {
            let bounds = match comparison {
                Comparison::Le | Comparison::Lt | Comparison::Eq => partial_bounds(model, a, b),
                Comparison::Ge | Comparison::Gt => partial_bounds(model, b, a),
                Comparison::Ne => Vec::new(),
            };
            Expr::all(bounds.into_iter().chain([condition.clone()]))
        }
        _ => condition.clone(),
    }
}

fn partial_bounds(model: &Model, sum: &Expr, most: &Expr) -> Vec<Expr> {
    let Expr::Fold {
        op: Arith::Add,
        binder,
        filter,
        body,
        empty,
    } = sum
    else {
        return Vec::new();
    };
    // Any other index may leave its range, which must be found even where the sum is too large.
    let has_moving_index = |part: &Expr| {
        let is_read = |inner: &Expr| matches!(inner, Expr::Read(_));
        is_read(part) && part.parts().iter().any(|index| **index != binder.expr())
    };
    let never_falls = Ranges::of_scope(model, std::slice::from_ref(binder))
        .of(body)
        .lo
        >= 0;
    let is_plain =
        most.fold(model, &Binding::default()).is_some() && !sum.contains(&has_moving_index);
    if !never_falls || !is_plain || model.size(binder.ty) > LONGEST_SUM {
        return Vec::new();
    }
    let up_to = |last| {
        let is_early = binder.expr().compare(Comparison::Le, Expr::Int(last));
        let partial = Expr::Fold {
            op: Arith::Add,
            binder: binder.clone(),
            filter: Box::new(Expr::all([is_early, (**filter).clone()])),
            body: body.clone(),
            empty: *empty,
        };
        partial.compare(Comparison::Le, most.clone())
    };
    model.values(binder.ty).map(up_to).collect()
}
