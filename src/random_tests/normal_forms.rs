//! Formulas with one normal form have one value. The check of what an agent observes rests on that.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::load;
use crate::language::model::{
    Binder, Binding, Comparison, Expr, NormalForm, Quantifier, Slot, Type, Value,
};

/// The free names are a truth and two numbers. The fourth slot is for a quantifier.
const FLAG: Slot = Slot(0);
const INDEX: Slot = Slot(3);

fn number(random: &mut Rng, is_quantified: bool) -> Expr {
    match random.usize(..3 + usize::from(is_quantified)) {
        0 => Expr::Int(random.i32(0..3)),
        slot => Expr::Bound(Slot(slot)),
    }
}

fn formula(random: &mut Rng, depth: u32, is_quantified: bool) -> Expr {
    let kind = if depth == 0 {
        random.u32(..3)
    } else {
        random.u32(..10)
    };
    let comparison = Comparison::ALL[random.usize(..Comparison::ALL.len())];
    let quantifier = [Quantifier::Exists, Quantifier::Forall, Quantifier::Odd][random.usize(..3)];
    let is_quantified_inside = is_quantified || kind == 9;
    let mut part = || formula(random, depth.saturating_sub(1), is_quantified_inside);
    match kind {
        0 => Expr::Bound(FLAG),
        1 => Expr::Bool(random.bool()),
        2 => number(random, is_quantified).compare(comparison, number(random, is_quantified)),
        3 => Expr::Not(Box::new(part())),
        4 => Expr::And(vec![part(), part()]),
        5 => Expr::Or(vec![part(), part()]),
        6 | 7 => Expr::Iff(Box::new(part()), Box::new(part())),
        8 => part().select(part(), part()),
        _ => {
            let binder = Binder {
                slot: INDEX,
                name: "k".to_owned(),
                ty: Type::Int(0, 2),
            };
            Expr::over(quantifier, binder, part(), part())
        }
    }
}

/// How many formulas have the form of an earlier one that is written otherwise, and how many of them differ from it.
fn alike_and_wrong() -> (usize, usize) {
    let checked =
        load::protocol_from(Source::new("m.kbp", "agent a { }"), Default::default()).unwrap();
    let model = &*checked.model;
    let binding = |(flag, x, y)| {
        Binding::default()
            .with(FLAG, flag)
            .with(Slot(1), x)
            .with(Slot(2), y)
    };
    let bindings = iproduct!(0..2, 0..3, 0..3).map(binding).collect_vec();
    let values = |expr: &Expr| -> Vec<Value> {
        bindings
            .iter()
            .map(|binding| expr.fold(model, binding).expect("every name has a value"))
            .collect()
    };
    let mut random = Rng::with_seed(0);
    let formulas = std::iter::repeat_with(|| formula(&mut random, 3, false))
        .take(20_000)
        .unique();
    let mut first_with_form: FxHashMap<NormalForm, Vec<Value>> = FxHashMap::default();
    let mut alike = 0;
    let mut wrong = 0;
    for expr in formulas {
        let form = NormalForm::of(model, &expr, &Binding::default());
        alike += usize::from(first_with_form.contains_key(&form));
        wrong += usize::from(
            *first_with_form.entry(form).or_insert_with(|| values(&expr)) != values(&expr),
        );
    }
    (alike, wrong)
}

#[test]
fn equal_forms_have_equal_values() {
    let (alike, wrong) = alike_and_wrong();
    assert!(
        alike > 2_000 && wrong == 0,
        "{alike} are alike, and {wrong} of them wrongly"
    );
}

#[test]
fn a_negation_that_is_lost_in_a_chain_is_caught() {
    assert!(Planted::UnsignedChain.during(alike_and_wrong).1 > 0);
}
