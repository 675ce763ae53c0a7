//! The features from which predicates are built. They come from types and structure alone.
//!
//! Costs say what reads best: the cheapest exact formula is the one printed.

use std::sync::OnceLock;

use itertools::{Itertools, iproduct};

use super::terms::{Range, Term, terms};
use crate::engines::seam::Subject;
use crate::language::model::{
    Arith, Comparison, Expr, Model, ParamId, Quantifier, Semantics, Symmetry, Time, Type, Value,
};

/// Features kept in one tier, cheapest first.
const MOST: usize = 2_500;
/// Conditions on single terms. What is left out is still reached through the raw tier.
const MOST_ATOMS: usize = 6_000;
/// Terms that are compared with each other.
const PAIRED: usize = 40;
/// The highest constant that a count is compared with.
const COUNTED: usize = 6;
/// The latest time that a feature dates an observation by.
const DATED: Value = 8;
/// Families up to this size have their counts compared with parameters, which takes a full counter.
const FULLY_COUNTED: usize = 64;

const ATOM: u32 = 10;
const QUANTIFIER: u32 = 5;
const COUNT: u32 = 10;
const HISTORY: u32 = 6;

#[derive(Clone, Debug)]
pub struct Feature {
    pub expr: Expr,
    pub cost: u32,
}

fn feature(expr: Expr, cost: u32) -> Feature {
    Feature { expr, cost }
}

/// Tiers are tried in order, each with those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// Comparisons, quantifiers and counts over the present observation.
    Present,
    /// History, arithmetic, and two conditions under one quantifier.
    Rich,
    /// Every bit of the view. These always suffice.
    Raw,
}

pub struct Vocabulary {
    pub subject: Subject,
    /// The last time that a feature may name.
    last: Time,
    /// One predicate is wanted for several sizes, so a parameter is better than the number it happens to be.
    across_sizes: bool,
    tiers: [OnceLock<Vec<Feature>>; 2],
}

/// A condition on terms, with the indices that are still open.
struct Atom {
    feature: Feature,
    open: Vec<Range>,
    is_simple: bool,
}

impl Vocabulary {
    pub fn new(subject: Subject, last: Time, across_sizes: bool) -> Vocabulary {
        Vocabulary { subject, last, across_sizes, tiers: Default::default() }
    }

    /// The features that a lifted tier adds.
    pub fn tier(&self, model: &Model, tier: Tier) -> &[Feature] {
        let Some(cell) = self.tiers.get(tier as usize) else { return &[] };
        cell.get_or_init(|| {
            let terms = terms(model, &self.subject);
            let all =
                if tier == Tier::Present { self.present(model, &terms) } else { self.rich(model, &terms) };
            all.into_iter().sorted_by_key(|feature| feature.cost).take(MOST).collect()
        })
    }

    /// The time and the integer parameters, with what it costs to compare against each.
    fn yardsticks(&self, model: &Model) -> Vec<(Expr, u32)> {
        let params = (0..model.params.len()).map(ParamId).filter(|&id| !model[id].is_bool).map(Expr::Param);
        let cost = if self.across_sizes { 0 } else { 4 };
        let mut yardsticks = vec![(Expr::Time, 2)];
        for param in params.clone() {
            yardsticks.extend([(param.clone(), cost), (param.arith(Arith::Sub, Expr::Int(1)), cost + 1)]);
        }
        for [a, b] in params.array_combinations().take(if self.across_sizes { 6 } else { 0 }) {
            yardsticks.extend([Arith::Add, Arith::Sub].map(|op| (a.clone().arith(op, b.clone()), 2)));
        }
        yardsticks
    }

    fn present(&self, model: &Model, terms: &[Term]) -> Vec<Feature> {
        let mut features = Vec::new();
        for Atom { feature, open, is_simple } in self.atoms(model, terms) {
            if let ([range], true) = (&open[..], is_simple) {
                features.extend(self.counts(model, range, &feature));
            }
            features.extend(quantified(&open, feature));
        }
        for (time, comparison) in iproduct!(1..=self.last.value(), [Comparison::Ge, Comparison::Eq]) {
            let cost = ATOM + 3 + u32::from(comparison == Comparison::Eq);
            features.push(feature(Expr::Time.compare(comparison, Expr::Int(time)), cost));
        }
        for (yardstick, cost) in self.yardsticks(model).into_iter().skip(1) {
            let comparisons = [Comparison::Gt, Comparison::Ge, Comparison::Eq];
            features.extend(
                comparisons.map(|c| feature(Expr::Time.compare(c, yardstick.clone()), ATOM + 1 + cost)),
            );
        }
        for (a, b) in
            self.subject.scope.iter().array_combinations().map(|[a, b]| (a, b)).filter(|(a, b)| a.ty == b.ty)
        {
            features.push(feature(b.expr().compare(Comparison::Eq, a.expr()), ATOM + 2));
            if let (Type::Member(family), true) = (a.ty, self.subject.symmetry != Symmetry::All) {
                let next_to =
                    |steps| b.expr().compare(Comparison::Eq, Expr::Turn(family, steps, Box::new(a.expr())));
                features.extend([-1, 1].map(|steps| feature(next_to(steps), ATOM + 5)));
            }
        }
        features
    }

    fn atoms(&self, model: &Model, terms: &[Term]) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for term in terms {
            if atoms.len() > MOST_ATOMS {
                break;
            }
            let mut add = |expr, extra, is_simple| {
                atoms.push(Atom {
                    feature: feature(expr, ATOM + term.cost + extra),
                    open: term.open.clone(),
                    is_simple,
                });
            };
            let compared = |comparison, value| numeric(term).compare(comparison, Expr::Int(value));
            let (values, is_small) = (model.values(term.ty), model.size(term.ty) <= 16);
            match term.ty {
                Type::Bool => add(term.expr.clone(), 0, true),
                Type::Enum(id) => values.for_each(|v| {
                    add(term.expr.clone().compare(Comparison::Eq, Expr::Symbol(id, v)), 0, is_small)
                }),
                Type::Int(..) | Type::Member(_) => {
                    // At either end of a range, `x == 0` reads better than `x < 1`.
                    let (lo, hi) = model.bounds(term.ty);
                    for value in values.clone().skip(1) {
                        add(
                            compared(Comparison::Ge, value),
                            2 * u32::from(value == lo + 1 || value == hi),
                            is_small,
                        );
                    }
                    for value in values.filter(|&value| value - lo < 256 || value == hi) {
                        add(compared(Comparison::Eq, value), u32::from(value != lo && value != hi), is_small);
                    }
                    for ((yardstick, cost), comparison) in iproduct!(self.yardsticks(model), ORDERINGS) {
                        add(numeric(term).compare(comparison, yardstick), 2 + cost, false);
                    }
                }
            }
        }
        for [a, b] in terms.iter().sorted_by_key(|term| term.cost).take(PAIRED).array_combinations() {
            let (a, b) = if a.open.is_empty() && !b.open.is_empty() { (b, a) } else { (a, b) };
            let comparisons: &[Comparison] = match (a.ty, b.ty) {
                _ if !b.open.is_empty() && a.open != b.open => continue,
                (Type::Enum(x), Type::Enum(y)) if x == y => &[Comparison::Eq, Comparison::Ne],
                (Type::Int(..) | Type::Member(_), Type::Int(..) | Type::Member(_)) => &ORDERINGS,
                _ => continue,
            };
            atoms.extend(comparisons.iter().map(|&comparison| Atom {
                feature: feature(numeric(a).compare(comparison, numeric(b)), ATOM + 3 + a.cost + b.cost),
                open: a.open.clone(),
                is_simple: false,
            }));
        }
        atoms
    }

    fn counts(&self, model: &Model, (binder, filter): &Range, atom: &Feature) -> Vec<Feature> {
        let size = model.size(binder.ty);
        let over = |quantifier, body: Expr| Expr::over(quantifier, binder.clone(), filter.clone(), body);
        let mut features = vec![feature(over(Quantifier::Odd, atom.expr.clone()), atom.cost + COUNT + 1)];
        for (body, cost) in
            [(atom.expr.clone(), atom.cost + COUNT), (atom.expr.clone().negated(), atom.cost + COUNT + 1)]
        {
            let count = || over(Quantifier::Count, body.clone());
            let highest = if self.across_sizes { COUNTED } else { size.min(COUNTED) } as Value;
            for number in 1..=highest {
                features.extend(
                    (number > 1).then(|| feature(count().compare(Comparison::Ge, Expr::Int(number)), cost)),
                );
                features.push(feature(count().compare(Comparison::Eq, Expr::Int(number)), cost + 3));
            }
            let usable =
                self.yardsticks(model).into_iter().filter(|(y, _)| size <= FULLY_COUNTED || *y == Expr::Time);
            for ((yardstick, extra), comparison) in iproduct!(usable, ORDERINGS) {
                let exactness = u32::from(comparison == Comparison::Eq);
                features.push(feature(count().compare(comparison, yardstick), cost + 1 + extra + exactness));
            }
            let agents =
                (0..model.params.len()).map(ParamId).filter(|&id| model[id].is_size && size <= FULLY_COUNTED);
            let half = |id| Expr::Param(id).arith(Arith::Div, Expr::Int(2));
            features.extend(agents.map(|id| feature(count().compare(Comparison::Gt, half(id)), cost + 7)));
        }
        features
    }

    fn rich(&self, model: &Model, terms: &[Term]) -> Vec<Feature> {
        let mut features = Vec::new();
        let atoms = self.atoms(model, terms);
        let simple = || atoms.iter().filter(|atom| atom.is_simple).sorted_by_key(|atom| atom.feature.cost);
        if model.semantics == Semantics::PerfectRecall {
            let is_about_view = |f: &&Feature| f.expr.contains(&|part| matches!(part, Expr::Read(_)));
            features.extend(
                self.tier(model, Tier::Present).iter().filter(is_about_view).take(MOST / 4).flat_map(past),
            );
            for (atom, time) in iproduct!(
                simple().filter(|atom| atom.open.is_empty()).take(PAIRED),
                1..=self.last.value().min(DATED)
            ) {
                for comparison in [Comparison::Ge, Comparison::Eq] {
                    let dated = Expr::all([
                        Expr::Time.compare(comparison, Expr::Int(time)),
                        atom.feature.expr.clone(),
                    ]);
                    features.push(feature(Expr::Once(Box::new(dated)), atom.feature.cost + HISTORY + ATOM));
                }
            }
            for atom in simple().filter(|atom| !atom.open.is_empty()).take(MOST / 10) {
                for remembered in past(&atom.feature) {
                    features.extend(
                        self.counts(model, &atom.open[0], &remembered)
                            .into_iter()
                            .filter(|_| atom.open.len() == 1)
                            .take(6),
                    );
                    features.extend(quantified(&atom.open, remembered));
                }
            }
        }
        for [a, b] in simple().filter(|atom| !atom.open.is_empty()).take(PAIRED).array_combinations() {
            for (p, q) in iproduct!([true, false], [true, false]).filter(|_| a.open == b.open) {
                let signed = |atom: &Atom, sign: bool| {
                    if sign { atom.feature.expr.clone() } else { atom.feature.expr.clone().negated() }
                };
                let both = Expr::all([signed(a, p), signed(b, q)]);
                let cost = a.feature.cost + b.feature.cost + u32::from(!p) + u32::from(!q);
                features.push(close(&a.open, &[Quantifier::Exists; 2], feature(both, cost)));
            }
        }
        let scalars =
            || terms.iter().filter(|term| term.open.is_empty()).sorted_by_key(|term| term.cost).take(PAIRED);
        for term in scalars().filter(|term| matches!(term.ty, Type::Int(..))) {
            let is_even =
                term.expr.clone().arith(Arith::Mod, Expr::Int(2)).compare(Comparison::Eq, Expr::Int(0));
            features.push(feature(is_even, ATOM + 8 + term.cost));
        }
        let time = Term { expr: Expr::Time, ty: Type::Int(0, self.last.value()), cost: 0, open: Vec::new() };
        for [a, b] in scalars().chain((self.last > Time(0)).then_some(&time)).array_combinations() {
            let cost = 2 * ATOM + a.cost + b.cost;
            match (a.ty, b.ty) {
                (Type::Bool, Type::Bool) => features
                    .push(feature(Expr::Iff(Box::new(a.expr.clone()), Box::new(b.expr.clone())), cost + 2)),
                (Type::Int(a_lo, a_hi), Type::Int(b_lo, b_hi))
                    if model.size(a.ty) * model.size(b.ty) <= 1024 =>
                {
                    for (op, lo, hi) in
                        [(Arith::Add, a_lo + b_lo, a_hi + b_hi), (Arith::Sub, a_lo - b_hi, a_hi - b_lo)]
                    {
                        let joined = || a.expr.clone().arith(op, b.expr.clone());
                        features.extend(
                            (lo + 1..=hi).map(|value| {
                                feature(joined().compare(Comparison::Ge, Expr::Int(value)), cost)
                            }),
                        );
                    }
                }
                _ => {}
            }
        }
        features
    }
}

/// With negation, these give all six comparisons.
const ORDERINGS: [Comparison; 3] = [Comparison::Le, Comparison::Lt, Comparison::Eq];

fn numeric(term: &Term) -> Expr {
    if matches!(term.ty, Type::Member(_)) {
        Expr::Cast(Box::new(term.expr.clone()))
    } else {
        term.expr.clone()
    }
}

fn past(present: &Feature) -> [Feature; 4] {
    let (expr, cost) = (|| Box::new(present.expr.clone()), present.cost + HISTORY);
    [
        feature(Expr::Once(expr()), cost),
        feature(Expr::Once(Box::new(expr().negated())), cost + 1),
        feature(Expr::Prev(expr()), cost + 2),
        feature(Expr::Prev(Box::new(Expr::Prev(expr()))), cost + 2 + HISTORY),
    ]
}

/// Every way to close the open indices with `exists` and `forall`.
fn quantified(open: &[Range], atom: Feature) -> Vec<Feature> {
    let ways = open.iter().map(|_| [Quantifier::Exists, Quantifier::Forall]).multi_cartesian_product();
    ways.map(|quantifiers| close(open, &quantifiers, atom.clone())).collect()
}

fn close(open: &[Range], quantifiers: &[Quantifier], atom: Feature) -> Feature {
    open.iter().zip(quantifiers).rev().fold(atom, |inner, ((binder, filter), &quantifier)| {
        feature(Expr::over(quantifier, binder.clone(), filter.clone(), inner.expr), inner.cost + QUANTIFIER)
    })
}
