//! The values that an agent can name, read off its observations and their types.

use itertools::{Itertools, iproduct};

use crate::engines::seam::Subject;
use crate::language::model::{
    Binder, Comparison, Expr, Model, Observation, Place, Role, Selector, Slot, Symmetry, Type,
};

/// Dimensions up to this size are also spelt out element by element.
const SPELT_OUT: usize = 8;
/// Terms taken from one observation.
const MOST_PER_OBSERVATION: usize = 200;

/// An index left open for a quantifier, with its filter.
pub type Range = (Binder, Expr);

#[derive(Clone, Debug)]
pub struct Term {
    pub expr: Expr,
    pub ty: Type,
    /// What it adds to the cost of a feature: the plainer, the less.
    pub cost: u32,
    pub open: Vec<Range>,
}

/// One way to fill in a dimension.
#[derive(Clone)]
enum Filling {
    Fixed(Expr, u32),
    Open(Selector),
}

pub fn terms(model: &Model, subject: &Subject) -> Vec<Term> {
    let observed = model[subject.agent].observes.iter().flat_map(|seen| terms_of(model, subject, seen));
    let indices = subject
        .scope
        .iter()
        .filter(|binder| !matches!(binder.ty, Type::Member(_)) || subject.symmetry == Symmetry::None);
    let indices =
        indices.map(|binder| Term { expr: binder.expr(), ty: binder.ty, cost: 3, open: Vec::new() });
    observed.chain(indices).collect()
}

fn terms_of(model: &Model, subject: &Subject, observation: &Observation) -> Vec<Term> {
    let var = &model[observation.var];
    let base = match var.role {
        Role::Plain | Role::Inbox { .. } | Role::Table | Role::Derived | Role::Graph => 0,
        Role::Held | Role::Ended | Role::InFlight => 14,
        Role::Arrival => 3,
        Role::Choice => 12,
        Role::Pc => 14,
    };
    let ways = var
        .dims
        .iter()
        .zip(&observation.selectors)
        .map(|(&dim, selector)| fillings(model, subject, dim, selector));
    let terms = ways.multi_cartesian_product().take(50 * MOST_PER_OBSERVATION).filter_map(|fillings| {
        let (mut indices, mut open, mut cost) = (Vec::new(), Vec::new(), base);
        for (filling, &ty) in fillings.into_iter().zip(&var.dims) {
            match filling {
                Filling::Fixed(index, extra) => {
                    indices.push(index);
                    cost += extra;
                }
                Filling::Open(selector) => {
                    let name = ["j", "k"].get(open.len())?.to_string();
                    let binder = Binder { slot: Slot(subject.scope.len() + open.len()), name, ty };
                    let filter = match &selector {
                        Selector::Others => binder.expr().compare(Comparison::Ne, Expr::Bound(Slot(0))),
                        Selector::Among(slot, filter) => filter.reslotted(*slot, binder.slot),
                        _ => Expr::TRUE,
                    };
                    // An agent rarely writes to itself, so its own slot in an inbox says nothing.
                    let is_less_natural = (selector == Selector::Others) == (var.role == Role::Plain);
                    cost += u32::from(ty == Type::Member(subject.agent) && is_less_natural);
                    indices.push(binder.expr());
                    open.push((binder, filter));
                }
            }
        }
        let expr = Expr::Read(Place { var: observation.var, indices, span: var.span.clone() });
        Some(Term { expr, ty: var.ty, cost, open })
    });
    terms.take(MOST_PER_OBSERVATION).collect()
}

fn fillings(model: &Model, subject: &Subject, dim: Type, selector: &Selector) -> Vec<Filling> {
    let is_own_family = dim == Type::Member(subject.agent);
    let indices = || subject.scope.iter().filter(|binder| binder.ty == dim);
    // Of the others, an agent is only sure to observe its own neighbours.
    let has_neighbours =
        |binder: &&Binder| *selector == Selector::Every || (binder.slot == Slot(0) && model.size(dim) > 1);
    let neighbours =
        iproduct!(indices().filter(has_neighbours), [-1, 1]).filter_map(|(binder, steps)| match dim {
            Type::Member(family) if subject.symmetry != Symmetry::All => {
                Some(Filling::Fixed(Expr::Turn(family, steps, Box::new(binder.expr())), 3))
            }
            _ => None,
        });
    let mut ways = match selector {
        Selector::Only(index) => return vec![Filling::Fixed(index.clone(), 0)],
        Selector::Among(..) => return vec![Filling::Open(selector.clone())],
        Selector::Others => vec![Filling::Open(Selector::Others)],
        Selector::Every => {
            let named = indices().map(|binder| Filling::Fixed(binder.expr(), 0));
            let may_spell = model.size(dim) <= SPELT_OUT
                && (subject.symmetry == Symmetry::None || !matches!(dim, Type::Member(_)));
            let extra = if matches!(dim, Type::Member(_)) { 9 } else { 1 };
            let spelt = model
                .values(dim)
                .filter(|_| may_spell)
                .map(|value| Filling::Fixed(Expr::constant(dim, value), extra));
            let open = [Selector::Every].into_iter().chain(is_own_family.then_some(Selector::Others));
            named.chain(open.map(Filling::Open)).chain(spelt).collect()
        }
    };
    ways.extend(neighbours);
    ways
}
