//! The circuit against plain arithmetic, and the solver's cores and proofs.

use std::sync::Arc;

use itertools::Itertools;
use varisat::ExtendFormula;

use super::*;
use crate::base::planted::Planted;
use crate::language::model::{Arith, Comparison, Value};

fn inputs(circuit: &mut Circuit, count: usize) -> Vec<Lit> {
    (0..count)
        .map(|_| circuit.new_input())
        .collect_vec()
        .into_iter()
        .map(|input| circuit.input(input))
        .collect()
}

fn every_assignment(count: u32) -> impl Iterator<Item = Assignment> {
    (0..1u32 << count).map(move |bits| Assignment((0..count).map(|at| bits >> at & 1 == 1).collect()))
}

fn value_of(circuit: &Circuit, number: &Number, run: &Assignment) -> Value {
    (number.lo()..=number.hi()).rfind(|&value| circuit.value(number.at_least(value), run)).unwrap()
}

#[test]
fn arithmetic_and_comparisons_match_the_integers() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 7);
    let counts = [circuit.count(&bits[..4], 0, 4), circuit.count(&bits[4..], 0, 3)];
    let a = circuit.arith(Arith::Sub, &counts[0], &Number::constant(2)).unwrap();
    let b = circuit.arith(Arith::Add, &counts[1], &Number::constant(1)).unwrap();
    for run in every_assignment(7) {
        let [x, y] = [&a, &b].map(|number| value_of(&circuit, number, &run));
        for op in [Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Mod, Arith::Min, Arith::Max] {
            let result = circuit.arith(op, &a, &b).unwrap();
            assert_eq!(value_of(&circuit, &result, &run), op.apply(x, y), "{x} {op:?} {y}");
        }
        for comparison in Comparison::ALL {
            let lits =
                [circuit.compare(comparison, &a, &b), circuit.compare(comparison, &a, &Number::constant(y))];
            assert_eq!(circuit.values(&lits, &run), [comparison.holds(x, y); 2], "{x} {comparison:?} {y}");
        }
    }
}

/// Lists this long share a counter, which the small random programs never exercise.
#[test]
fn counts_that_share_a_counter_are_right() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 8);
    let all_but = |skipped: usize| {
        bits.iter().enumerate().map(|(at, &bit)| if at == skipped { Lit::FALSE } else { bit }).collect_vec()
    };
    let mut lists = (0..=8).map(all_but).collect_vec();
    lists.extend([
        bits[2..].to_vec(),
        [&bits[1..], &[Lit::TRUE, bits[3]]].concat(),
        [&bits[2..], &[!bits[1]]].concat(),
    ]);
    for (list, (lo, hi)) in itertools::iproduct!(&lists, [(0, 9), (2, 4), (-1, 1), (7, 12)]) {
        let (count, binary) = (circuit.count(list, lo, hi), circuit.binary_count(list.iter().copied()));
        for run in every_assignment(8) {
            let expected = circuit.values(list, &run).into_iter().filter(|&value| value).count() as Value;
            assert_eq!(value_of(&circuit, &count, &run), expected.clamp(lo, hi));
            assert_eq!(
                circuit.values(&binary, &run).into_iter().rfold(0, |sum, bit| 2 * sum + Value::from(bit)),
                expected
            );
        }
    }
}

/// If this starts to fail, varisat is mended and `Solver::core` can drop its second solve.
#[test]
fn varisat_can_report_a_satisfiable_core() {
    let lits =
        |numbers: &[isize]| numbers.iter().map(|&number| varisat::Lit::from_dimacs(number)).collect_vec();
    let mut solver = varisat::Solver::new();
    let solve = |solver: &mut varisat::Solver, assumptions: &[varisat::Lit]| {
        solver.assume(assumptions);
        solver.solve().unwrap()
    };
    solver.add_clause(&lits(&[7]));
    assert!(!solve(&mut solver, &lits(&[-7])));
    solver.add_clause(&lits(&[-3]));
    solver.add_clause(&lits(&[5, -2]));
    assert!(solve(&mut solver, &[]));
    assert!(!solve(&mut solver, &lits(&[-5, 8, 2])));
    let core = solver.failed_core().unwrap().to_vec();
    assert!(solve(&mut solver, &core));
}

/// Whether every core from a random series of queries is unsatisfiable, by trying all assignments.
fn cores_are_sound(seed: u64) -> bool {
    let (mut random, mut circuit) = (fastrand::Rng::with_seed(seed), Circuit::default());
    let (mut lits, mut required) = (inputs(&mut circuit, 7), Vec::new());
    let mut solver = Solver::new(&Arc::default());
    (0..12).all(|_| {
        let mut some =
            |count| (0..count).map(|_| lits[random.usize(..lits.len())].is(random.bool())).collect_vec();
        let (operands, fact, assumptions) = (some(2), some(1)[0], some(3));
        lits.push(circuit.or(operands[0], operands[1]));
        if random.u32(..4) == 0 {
            required.push(fact);
            solver.require(&circuit, fact).unwrap();
        }
        solver.core(&circuit, &assumptions).unwrap().is_none_or(|core| {
            let cone = Cone::new(&circuit, &[&core[..], &required].concat());
            every_assignment(7).all(|run| cone.values(&run).contains(&false))
        })
    })
}

#[test]
fn cores_are_unsatisfiable_and_an_unchecked_core_is_caught() {
    assert!((0..600).all(cores_are_sound));
    assert!(!Planted::UncheckedCore.during(|| (0..600).all(cores_are_sound)));
}

#[test]
fn only_unsatisfiable_queries_are_certified() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 9);
    let (forwards, reversed) = (circuit.odd(&bits), circuit.odd(&bits.iter().rev().copied().collect_vec()));
    assert!(certify(&circuit, &[forwards, !reversed]).unwrap());
    assert!(certify(&circuit, &[bits[0], !bits[0]]).unwrap());
    assert!(!certify(&circuit, &[forwards, reversed]).unwrap());
}

#[test]
fn a_proof_may_not_add_the_clauses_that_it_needs() {
    let x = varisat::Lit::from_dimacs(1);
    let mut formula = varisat::CnfFormula::new();
    formula.add_clause(&[x]);
    let proof_adding = |clause: &[varisat::Lit]| {
        let mut proof = Vec::new();
        let mut solver = varisat::Solver::new();
        solver.write_proof(&mut proof, varisat::ProofFormat::Varisat);
        solver.add_formula(&formula);
        assert!(solver.solve().unwrap());
        solver.add_clause(clause);
        assert!(!solver.solve().unwrap());
        solver.close_proof().unwrap();
        drop(solver);
        proof
    };
    assert!(!super::sat::is_refutation(&formula, &proof_adding(&[])));
    assert!(!super::sat::is_refutation(&formula, &proof_adding(&[!x])));
}
