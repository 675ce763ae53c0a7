//! When the passes of a loop over a family commute, so that the order of the members does not show.

use std::collections::BTreeMap;

use crate::base::planted::Planted;
use crate::language::model::{Arith, Binder, Expr, Model, Place, Role, Stmt, VarId};

/// What one loop does with one variable that it writes.
#[derive(Default)]
struct Uses<'a> {
    writes: Vec<(&'a Place, &'a Expr)>,
    reads: Vec<&'a Place>,
}

/// The ways to gather values in which their order is immaterial.
#[derive(PartialEq)]
enum Gathering {
    Sum,
    Least,
    Greatest,
    All,
    Any,
}

/// Whether the passes of `whole`, which is a loop over `binder`, commute.
pub fn order_is_immaterial(model: &Model, binder: &Binder, whole: &Stmt) -> bool {
    let mut uses: BTreeMap<VarId, Uses> = BTreeMap::new();
    let mut binders = Vec::new();
    whole.walk(&mut |stmt| {
        for read in stmt.exprs().into_iter().flat_map(Expr::present_reads) {
            uses.entry(read.var).or_default().reads.push(read);
        }
        match stmt {
            // An inner loop sets its ends before it reads them, and clears them afterwards.
            Stmt::Assign(place, value) if model[place.var].role != Role::Held => {
                uses.entry(place.var)
                    .or_default()
                    .writes
                    .push((place, value));
            }
            Stmt::For(inner, ..) => binders.push(inner),
            _ => {}
        }
    });
    let commutes =
        |uses: &Uses| uses.is_private(binder) || uses.is_gathered() || uses.is_one_step(&binders);
    Planted::AssumedOrderlessLoop.is_planted()
        || uses
            .values()
            .filter(|uses| !uses.writes.is_empty())
            .all(commutes)
}

impl Uses<'_> {
    /// Whether each pass touches only the elements at its own index.
    fn is_private(&self, binder: &Binder) -> bool {
        let places = || {
            self.writes
                .iter()
                .map(|(place, _)| place)
                .chain(&self.reads)
        };
        let dims = self.writes[0].0.indices.len();
        (0..dims).any(|at| places().all(|place| place.indices[at] == binder.expr()))
    }

    /// Whether every write is like `top := max(top, e)` with one operator, and nothing else reads the variable.
    fn is_gathered(&self) -> bool {
        let first = gathering(self.writes[0]);
        let are_alike =
            first.is_some() && self.writes.iter().all(|&write| gathering(write) == first);
        are_alike && self.reads.len() == self.writes.len()
    }

    /// Whether every write does the same, whichever pass makes it: `seen[j] := true`, or `x := (x + 1) % 3`.
    /// Then only the number of writes to an element matters.
    fn is_one_step(&self, binders: &[&Binder]) -> bool {
        let (first_place, step) = self.writes[0];
        let own_reads = step.present_reads();
        let is_fixed = !step.has_test_or_choice()
            && binders.iter().all(|binder| !step.mentions(binder.slot))
            && own_reads.iter().all(|read| *read == first_place);
        let is_alike = |&(place, value): &(&Place, &Expr)| {
            value == step && (own_reads.is_empty() || place == first_place)
        };
        is_fixed
            && self.writes.iter().all(is_alike)
            && self.reads.len() == own_reads.len() * self.writes.len()
    }
}

/// How a write joins something to what its place holds, if that is all it does.
fn gathering((place, value): (&Place, &Expr)) -> Option<Gathering> {
    let is_held = |part: &Expr| matches!(part, Expr::Read(read) if read == place);
    // A choice or a test after the place would be made or not, depending on the passes before.
    let joins = |parts: &[Expr]| parts.iter().any(is_held) && !value.has_test_or_choice();
    match value {
        Expr::Arith(Arith::Add, a, b) if is_held(a) || is_held(b) => Some(Gathering::Sum),
        Expr::Arith(Arith::Sub, a, _) if is_held(a) => Some(Gathering::Sum),
        Expr::Arith(Arith::Min, a, b) if is_held(a) || is_held(b) => Some(Gathering::Least),
        Expr::Arith(Arith::Max, a, b) if is_held(a) || is_held(b) => Some(Gathering::Greatest),
        Expr::And(parts) if joins(parts) => Some(Gathering::All),
        Expr::Or(parts) if joins(parts) => Some(Gathering::Any),
        _ => None,
    }
}
