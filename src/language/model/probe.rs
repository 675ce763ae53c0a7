//! Which indices in a formula must be in range.
//!
//! Knowledge and the past evaluate a formula on other runs and at other times, where the guards round
//! it say nothing. An index that leaves its range there is no violation. It is one on the run and at
//! the time where the formula is asked. A formula's *probe* makes just those reads: it has no
//! knowledge, past or future, so it can be evaluated as a program's expression is, and its value
//! means nothing.

use super::{Comparison, Expr, Quantifier, Ranges};

impl Ranges<'_> {
    /// The probe of `formula`, unless the ranges show that it could find nothing.
    pub fn probe(&self, formula: &Expr) -> Option<Expr> {
        self.may_leave_range(formula).then(|| reads_here(formula))
    }

    /// Whether the types leave it open that an index in `expr` leaves its range.
    pub fn may_leave_range(&self, expr: &Expr) -> bool {
        if let Expr::Read(place) = expr {
            let dims = self.model[place.var]
                .dims
                .iter()
                .map(|&dim| self.model.reach(dim));
            if dims
                .zip(&place.indices)
                .any(|(dim, index)| !dim.covers(self.of(index)))
            {
                return true;
            }
        }
        expr.parts()
            .into_iter()
            .enumerate()
            .any(|(position, part)| match expr.binder_in_part(position) {
                None => self.may_leave_range(part),
                binder => self.inside(binder).may_leave_range(part),
            })
    }
}

fn is_plain(expr: &Expr) -> bool {
    !expr.contains(&Expr::is_modal)
}

/// A formula that makes the reads of `expr` on this run and at this time. It leaves out those behind a
/// guard that is not plain, since it cannot tell whether they are made.
fn reads_here(expr: &Expr) -> Expr {
    if is_plain(expr) {
        return expr.clone().compare(Comparison::Eq, Expr::Int(0));
    }
    match expr {
        Expr::Prev(_) | Expr::Ago(..) | Expr::Future(..) | Expr::Until(..) => Expr::TRUE,
        Expr::And(parts) => Expr::And(up_to_first_modal(parts)),
        Expr::Or(parts) => Expr::Or(up_to_first_modal(parts)),
        Expr::If(condition, ..) if !is_plain(condition) => reads_here(condition),
        Expr::If(condition, a, b) => (**condition).clone().select(reads_here(a), reads_here(b)),
        Expr::Last { value, when, .. } => {
            reads_here(&Expr::And(vec![(**when).clone(), reads_here(value)]))
        }
        // What has held since the start is not asked at the time of the start.
        Expr::Since(held, start) => {
            reads_here(&Expr::Or(vec![(**start).clone(), (**held).clone()]))
        }
        Expr::Over {
            binder,
            filter,
            body,
            ..
        }
        | Expr::Fold {
            binder,
            filter,
            body,
            ..
        } => {
            let each = reads_here(&Expr::And(vec![(**filter).clone(), reads_here(body)]));
            Expr::over(Quantifier::Forall, binder.clone(), Expr::TRUE, each)
        }
        Expr::Let { value, .. } if !is_plain(value) => reads_here(value),
        Expr::Let {
            binder,
            value,
            body,
        } => Expr::Let {
            binder: binder.clone(),
            value: value.clone(),
            body: Box::new(reads_here(body)),
        },
        // The other forms evaluate all their parts, as `Iff` does.
        _ => {
            let of_part = |(position, part)| match expr.binder_in_part(position) {
                Some(binder) => Expr::over(
                    Quantifier::Forall,
                    binder.clone(),
                    Expr::TRUE,
                    reads_here(part),
                ),
                None => reads_here(part),
            };
            let parts = expr.parts().into_iter().enumerate().map(of_part);
            parts
                .reduce(|a, b| Expr::Iff(Box::new(a), Box::new(b)))
                .unwrap_or(Expr::TRUE)
        }
    }
}

/// The parts of a conjunction or disjunction, ending with the reads of the first that is not plain.
fn up_to_first_modal(parts: &[Expr]) -> Vec<Expr> {
    let plain = parts.iter().take_while(|part| is_plain(part)).count();
    parts[..plain]
        .iter()
        .cloned()
        .chain(parts.get(plain).map(reads_here))
        .collect()
}
