//! The terms that the search is given: what is observed, bound names, definitions and the user's offers.
//!
//! A leaf is only a proposal. One that reads what is not observed has no column, and is dropped then.

use itertools::{Itertools, iproduct};

use super::{GivenTerm, Grammar, QuantifierScope, TermSort, variables};
use crate::base::tuning::search::{LISTED, SMALL_TYPE};
use crate::language::model::{
    Arith, Binder, Binding, Comparison, Expr, Observation, ParamId, Place, Selector, Slot,
    Symmetry, Type, VarId,
};

impl Grammar {
    /// The leaves that mention a scope's innermost index, cheapest first.
    pub fn leaves<'g>(&self, scope: &'g QuantifierScope) -> &'g [GivenTerm] {
        scope.leaves.get_or_init(|| {
            let binders = self.binders(scope);
            let mut exprs = Vec::new();
            if scope.outer.is_none() {
                exprs.extend(self.hints.offered.iter().cloned());
            }
            for seen in self.observations() {
                exprs.extend(self.reads(scope, seen));
            }
            exprs.extend(self.calls(scope));
            exprs.extend(binders.iter().map(Binder::expr));
            exprs.extend(self.adjacencies(&binders));
            exprs.push(Expr::Time);
            if scope.outer.is_none() {
                let is_unseen = |part: &Expr| self.is_unseen(part);
                let elements = self
                    .text
                    .elements()
                    .filter(|element| self.is_own_or_shared(element));
                let written = self.text.asked.iter().chain(elements);
                let written = written
                    .filter(|term| !term.contains(&is_unseen) && !variables(term).is_empty());
                exprs.extend(written.cloned());
            }
            self.as_leaves(scope, exprs)
        })
    }

    /// Those of `exprs` that belong to a scope, each member also as a number where members are told apart.
    pub fn as_leaves(&self, scope: &QuantifierScope, exprs: Vec<Expr>) -> Vec<GivenTerm> {
        let binders = self.binders(scope);
        let is_allowed = |expr: &Expr| {
            belongs(scope, expr)
                && !(self.model().is_clockless() && expr.counts_ticks())
                && self.hints.allow_all_of(expr)
                && (self.hints.offered.contains(expr)
                    || Symmetry::of_form(expr) >= self.subject.symmetry)
        };
        let mut leaves = Vec::new();
        for expr in exprs.into_iter().filter(is_allowed).unique() {
            let sort = TermSort::of(self.model(), &binders, &expr);
            let cost = self.cost(&expr);
            let is_numbered =
                matches!(sort, TermSort::Member(_)) && self.subject.symmetry == Symmetry::None;
            let numbered = is_numbered.then(|| Expr::Cast(Box::new(expr.clone())));
            leaves.push(GivenTerm { expr, sort, cost });
            leaves.extend(numbered.map(|expr| GivenTerm {
                expr,
                sort: TermSort::Int,
                cost: cost + 1,
            }));
        }
        leaves.sort_by_key(|leaf| leaf.cost);
        leaves
    }

    fn reads(&self, scope: &QuantifierScope, seen: &Observation) -> Vec<Expr> {
        let var = &self.model()[seen.var];
        let ways = var
            .dims
            .iter()
            .zip(&seen.selectors)
            .map(|(&dim, selector)| match selector {
                Selector::Only(index) => vec![index.clone()],
                _ => self.indices(scope, dim),
            });
        let read = |indices| {
            Expr::Read(Place {
                var: seen.var,
                indices,
                span: var.span.clone(),
            })
        };
        self.cheapest(scope, ways.multi_cartesian_product().map(read))
    }

    /// The definitions that read only variables of which the agent sees something, with all likely arguments.
    fn calls(&self, scope: &QuantifierScope) -> Vec<Expr> {
        let is_unseen = |part: &Expr| self.is_unseen(part);
        let mut calls = Vec::new();
        for definition in &self.model().wording.definitions {
            if definition
                .owner
                .is_some_and(|owner| owner != self.subject.agent)
                || definition.body.contains(&is_unseen)
            {
                continue;
            }
            let ways = definition
                .params
                .iter()
                .map(|param| self.indices(scope, param.ty));
            let call = |arguments: Vec<Expr>| {
                let names = definition
                    .params
                    .iter()
                    .map(|param| param.slot)
                    .zip(arguments)
                    .collect_vec();
                self.instance(scope, &definition.body, &names, &[])
            };
            calls.extend(self.cheapest(scope, ways.multi_cartesian_product().map(call)));
        }
        calls
    }

    pub(super) fn may_read(&self, var: VarId) -> bool {
        self.observations().any(|seen| seen.var == var)
    }

    fn is_unseen(&self, part: &Expr) -> bool {
        matches!(part, Expr::Read(place) if !self.may_read(place.var))
    }

    /// Whether the first slot, if an element has it for an index, can stand for the member itself.
    fn is_own_or_shared(&self, element: &Expr) -> bool {
        let agent = self.subject.agent;
        let is_own = |&var: &VarId| self.model()[var].dims[0] == Type::Member(agent);
        !element.mentions(Slot(0)) || variables(element).iter().all(is_own)
    }

    fn cheapest(&self, scope: &QuantifierScope, exprs: impl Iterator<Item = Expr>) -> Vec<Expr> {
        let own = exprs.take(20 * LISTED).filter(|expr| belongs(scope, expr));
        own.sorted_by_cached_key(|expr| self.cost(expr))
            .take(LISTED)
            .collect()
    }

    /// The ways to fill in an index or an argument, plainest first.
    fn indices(&self, scope: &QuantifierScope, dim: Type) -> Vec<Expr> {
        let model = self.model();
        let binders = self.binders(scope);
        let mut ways = binders
            .iter()
            .rev()
            // That one range lies inside another is an accident of one setting.
            .filter(|binder| {
                binder.ty == dim || self.worlds.len() == 1 || !matches!(dim, Type::Member(_))
            })
            .filter_map(|binder| self.fitted(binder.expr(), binder.ty, dim))
            .collect_vec();
        let is_plain_array = scope.outer.is_none() && !matches!(dim, Type::Member(_));
        if model.size(dim) <= if is_plain_array { LISTED } else { SMALL_TYPE } {
            ways.extend(model.values(dim).map(|value| Expr::constant(dim, value)));
        }
        if matches!(dim, Type::Int(..)) {
            let is_inside = |index: &&Expr| {
                let value = index.fold(model, &Binding::default());
                let is_number = matches!(index, Expr::Int(_) | Expr::Arith(..));
                is_number && value.is_some_and(|value| model.values(dim).contains(&value))
            };
            let written = self.text.indices().filter(is_inside).take(SMALL_TYPE);
            ways.extend(
                written
                    .filter(|index| !ways.contains(index))
                    .cloned()
                    .collect_vec(),
            );
        }
        let mut numbers = Vec::new();
        for binder in binders.iter().filter(|binder| binder.ty == dim) {
            match dim {
                Type::Member(family) => {
                    ways.extend(
                        [-1, 1].map(|steps| Expr::Turn(family, steps, Box::new(binder.expr()))),
                    );
                }
                Type::Int(..) => numbers.extend(
                    [Arith::Sub, Arith::Add].map(|op| binder.expr().arith(op, Expr::Int(1))),
                ),
                Type::Bool | Type::Enum(_) => {}
            }
        }
        let params = (0..model.params.len())
            .map(ParamId)
            .filter(|&id| !model[id].is_bool);
        numbers.extend(
            params
                .filter(|&id| model.values(dim).contains(&model[id].value))
                .map(Expr::Param),
        );
        match dim {
            Type::Int(..) => ways.extend(numbers.into_iter().chain([Expr::Time])),
            Type::Member(_) => ways.extend(
                numbers
                    .into_iter()
                    .map(|number| Expr::Cast(Box::new(number))),
            ),
            Type::Bool | Type::Enum(_) => {}
        }
        ways.extend(
            self.scalars()
                .into_iter()
                .filter_map(|(read, ty)| self.fitted(read, ty, dim)),
        );
        ways.retain(|index| Symmetry::of_form(index) >= self.subject.symmetry);
        ways
    }

    /// A term of type `ty` as an index into `dim`, if it is sure to be in range.
    fn fitted(&self, expr: Expr, ty: Type, dim: Type) -> Option<Expr> {
        let (lo, hi) = self.model().bounds(ty);
        let is_inside = [lo, hi]
            .iter()
            .all(|end| self.model().values(dim).contains(end));
        match (ty, dim) {
            _ if ty == dim => Some(expr),
            (Type::Int(..), Type::Int(..)) => is_inside.then_some(expr),
            (Type::Int(..), Type::Member(_)) | (Type::Member(_), Type::Int(..)) => {
                is_inside.then(|| Expr::Cast(Box::new(expr)))
            }
            _ => None,
        }
    }

    /// The declared variables of which the agent sees a single element, with their types.
    pub(super) fn scalars(&self) -> Vec<(Expr, Type)> {
        let scalar = |seen: &Observation| {
            let var = &self.model()[seen.var];
            let only = |selector: &Selector| {
                if let Selector::Only(index) = selector {
                    Some(index.clone())
                } else {
                    None
                }
            };
            let indices = seen.selectors.iter().map(only).collect::<Option<_>>()?;
            let read = Expr::Read(Place {
                var: seen.var,
                indices,
                span: var.span.clone(),
            });
            (self.cost_of_role(var.role) == 0).then_some((read, var.ty))
        };
        self.observations().filter_map(scalar).collect()
    }

    /// That one member is next to another on their ring.
    fn adjacencies(&self, binders: &[Binder]) -> Vec<Expr> {
        let pairs = binders
            .iter()
            .array_combinations()
            .filter(|[a, b]| a.ty == b.ty);
        let adjacency = |([a, b], steps): ([&Binder; 2], _)| match a.ty {
            Type::Member(family) => Some(b.expr().compare(
                Comparison::Eq,
                Expr::Turn(family, steps, Box::new(a.expr())),
            )),
            _ => None,
        };
        iproduct!(pairs, [-1, 1]).filter_map(adjacency).collect()
    }
}

/// A term belongs to the innermost scope whose index it mentions.
fn belongs(scope: &QuantifierScope, expr: &Expr) -> bool {
    scope
        .ranges
        .last()
        .is_none_or(|range| expr.mentions(range.binder.slot))
}
