//! The circuit against plain arithmetic, and the solver's cores and proofs.

use std::sync::Arc;

use itertools::Itertools;
use varisat::ExtendFormula;

use super::*;
use crate::base::budget::{Budget, Resource};
use crate::base::planted::Planted;
use crate::base::tuning::sat::{LARGE_CIRCUIT, LONG_COUNT};
use crate::engines::symbolic::Gates;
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
    (0..1u32 << count)
        .map(move |bits| Assignment((0..count).map(|at| bits >> at & 1 == 1).collect()))
}

fn value_of(circuit: &Circuit, number: &Number, run: &Assignment) -> Value {
    let values = circuit.values(number.lits(), run);
    let value = number.value(|position| values[position]);
    assert!(
        (number.lo()..=number.hi()).contains(&value),
        "{value} is outside {number:?}"
    );
    value
}

/// Numbers of both forms, narrow and wide, of either sign, and far apart.
fn assorted_numbers(circuit: &mut Circuit, bits: &[Lit]) -> Vec<Number> {
    let count = circuit.count(&bits[..4], 0, 4);
    let mut numbers = vec![
        Number::constant(7),
        Number::constant(-300),
        Number::binary(5, 8, &bits[..2]),
    ];
    numbers
        .extend([-2, 1].map(|shift| circuit.arith(Arith::Add, &count, &Number::constant(shift))));
    numbers.extend([-100, 1, 20_000].map(|lo| Number::binary(lo, lo + 255, &bits[..8])));
    numbers.push(Number::binary(3, 130, &bits[5..12]));
    numbers.push(circuit.select(bits[11], &Number::constant(-1_000), &count));
    numbers
}

#[test]
fn arithmetic_and_comparisons_match_the_integers_in_both_forms() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 12);
    let numbers = assorted_numbers(&mut circuit, &bits);
    let mut random = fastrand::Rng::with_seed(0);
    let mut runs = (0..20)
        .map(|_| Assignment((0..12).map(|_| random.bool()).collect()))
        .collect_vec();
    runs.extend([false, true].map(|all| Assignment(vec![all; 12])));
    for (a, b) in itertools::iproduct!(&numbers, &numbers) {
        let mut ops = vec![Arith::Add, Arith::Sub, Arith::Mul, Arith::Min, Arith::Max];
        ops.extend([Arith::Div, Arith::Mod].into_iter().filter(|_| b.lo() > 0));
        let results = ops.iter().map(|&op| circuit.arith(op, a, b)).collect_vec();
        let compared = Comparison::ALL.map(|comparison| circuit.compare(comparison, a, b));
        let selected = circuit.select(bits[9], a, b);
        let magnitude = circuit.magnitude(a);
        for run in &runs {
            let [x, y] = [a, b].map(|number| value_of(&circuit, number, run));
            for (op, result) in ops.iter().zip(&results) {
                assert_eq!(
                    value_of(&circuit, result, run),
                    op.apply(x, y),
                    "{x} {op:?} {y}"
                );
            }
            assert_eq!(
                circuit.values(&compared, run),
                Comparison::ALL.map(|c| c.holds(x, y)),
                "{x} and {y}"
            );
            assert_eq!(
                value_of(&circuit, &selected, run),
                if circuit.value(bits[9], run) { x } else { y }
            );
            assert_eq!(value_of(&circuit, &magnitude, run), x.abs());
        }
    }
}

#[test]
fn wide_arithmetic_takes_gates_by_the_digit() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 24);
    let [a, b] = [&bits[..12], &bits[12..]].map(|digits| Number::binary(1, 4096, digits));
    let product = circuit.arith(Arith::Mul, &a, &b);
    assert_eq!((product.lo(), product.hi()), (1, 1 << 24));
    assert!(circuit.size() < 2_000, "{}", circuit.size());
}

/// Lists this long share a counter, which the small random programs never exercise.
#[test]
fn counts_that_share_a_counter_are_right() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 8);
    let all_but = |skipped: usize| {
        bits.iter()
            .enumerate()
            .map(|(at, &bit)| if at == skipped { Lit::FALSE } else { bit })
            .collect_vec()
    };
    let mut lists = (0..=8).map(all_but).collect_vec();
    lists.extend([
        bits[2..].to_vec(),
        [&bits[1..], &[Lit::TRUE, bits[3]]].concat(),
        [&bits[2..], &[!bits[1]]].concat(),
    ]);
    for (list, (lo, hi)) in itertools::iproduct!(&lists, [(0, 9), (2, 4), (-1, 1), (7, 12)]) {
        let (count, binary) = (
            circuit.count(list, lo, hi),
            circuit.binary_count(list.iter().copied()),
        );
        for run in every_assignment(8) {
            let expected = circuit
                .values(list, &run)
                .into_iter()
                .filter(|&value| value)
                .count() as Value;
            assert_eq!(value_of(&circuit, &count, &run), expected.clamp(lo, hi));
            assert_eq!(
                circuit
                    .values(&binary, &run)
                    .into_iter()
                    .rfold(0, |sum, bit| 2 * sum + Value::from(bit)),
                expected
            );
        }
    }
}

/// If this starts to fail, varisat is mended and `Solver::core` can drop its second solve.
#[test]
fn varisat_can_report_a_satisfiable_core() {
    let lits = |numbers: &[isize]| {
        numbers
            .iter()
            .map(|&number| varisat::Lit::from_dimacs(number))
            .collect_vec()
    };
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

/// Whether a random series of queries gets the answers and the cores that trying all assignments gives.
/// The circuit becomes large after so many of them.
fn queries_are_answered(seed: u64, large_after: usize) -> bool {
    let (mut random, mut circuit) = (fastrand::Rng::with_seed(seed), Circuit::default());
    let (mut lits, mut required) = (inputs(&mut circuit, 7), Vec::new());
    let mut solver = Solver::new(&Arc::default());
    (0..12).all(|query| {
        if query == large_after {
            inputs(&mut circuit, LARGE_CIRCUIT);
        }
        let mut some = |count| {
            (0..count)
                .map(|_| lits[random.usize(..lits.len())].is(random.bool()))
                .collect_vec()
        };
        let (operands, fact, assumptions) = (some(2), some(1)[0], some(3));
        lits.push(circuit.or(operands[0], operands[1]));
        if random.u32(..4) == 0 {
            required.push(fact);
            solver.require(&circuit, fact).unwrap();
        }
        let core = solver.core(&circuit, &assumptions).unwrap();
        let asked = core.as_deref().unwrap_or(&assumptions);
        let cone = Cone::new(&circuit, &[asked, &required].concat());
        core.is_some() == every_assignment(7).all(|run| cone.values(&run).contains(&false))
    })
}

#[test]
fn cores_are_unsatisfiable_and_an_unchecked_core_is_caught() {
    let are_answered = || (0..600).all(|seed| queries_are_answered(seed, usize::MAX));
    assert!(are_answered());
    assert!(!Planted::UncheckedCore.during(are_answered));
}

#[cfg(feature = "batsat")]
#[test]
fn a_change_of_solver_changes_no_answer() {
    let are_answered = || (0..600).all(|seed| queries_are_answered(seed, seed as usize % 8));
    assert!(are_answered());
    assert!(!Planted::UnnegatedCore.during(are_answered));
    assert!(!Planted::ForgottenRequirement.during(are_answered));
}

#[test]
fn a_hard_solve_stops_when_its_budget_is_spent() {
    let mut circuit = Circuit::default();
    let mut bits = inputs(&mut circuit, 200);
    let in_order = circuit.odd(&bits);
    fastrand::Rng::with_seed(1).shuffle(&mut bits);
    let shuffled = circuit.odd(&bits);
    let budget = Budget::limited(Arc::default(), Resource::Work, 10_000_000);
    let outcome = Solver::new(&budget.effort()).solve(&circuit, &[in_order, !shuffled]);
    assert!(outcome.is_err_and(|error| budget.has_stopped(&error)));
}

/// Whether a long list is counted right up to a random ceiling, on runs that have few or many of it true.
fn long_count_is_right(seed: u64) -> bool {
    let (mut random, mut circuit) = (fastrand::Rng::with_seed(seed), Circuit::default());
    let bits = inputs(&mut circuit, LONG_COUNT + random.usize(..50));
    let most = 1 << random.u32(..10);
    let count = Gates::count(&mut circuit, &bits, 0, most);
    (0..10).all(|rarity| {
        let values = bits.iter().map(|_| random.u32(..1 << rarity) == 0);
        let mut run = Assignment::default();
        let mut expected = 0;
        for (&bit, value) in bits.iter().zip(values) {
            run.set(circuit.as_input(bit).unwrap(), value);
            expected += Value::from(value);
        }
        value_of(&circuit, &count, &run) == expected.min(most)
    })
}

#[test]
fn long_lists_are_counted_right() {
    let are_right = || (0..30).all(long_count_is_right);
    assert!(are_right());
    assert!(!Planted::UnsortedPair.during(are_right));
}

/// Whether the solver and simulation agree on a random parity of parities, under every assignment.
fn parity_is_solved_as_built(seed: u64) -> bool {
    let (mut random, mut circuit) = (fastrand::Rng::with_seed(seed), Circuit::default());
    let bits = inputs(&mut circuit, 4);
    let mut lits = [&bits[..], &[Lit::TRUE, circuit.and(bits[0], bits[1])]].concat();
    for _ in 0..5 {
        let terms = (0..random.usize(2..6))
            .map(|_| lits[random.usize(..lits.len())].is(random.bool()))
            .collect_vec();
        lits.push(circuit.odd(&terms));
    }
    let mut solver = Solver::new(&Arc::default());
    every_assignment(4).all(|run| {
        let values = circuit.values(&lits, &run);
        let as_built = lits.iter().zip(values).map(|(lit, value)| lit.is(value));
        let solution = solver.solve(&circuit, &as_built.collect_vec());
        solution.unwrap().is_some()
    })
}

#[test]
fn cancelling_terms_keeps_a_parity() {
    let are_kept = || (0..200).all(parity_is_solved_as_built);
    assert!(are_kept());
    assert!(!Planted::UnsignedTerm.during(are_kept));
}

#[test]
fn the_parity_of_a_ring_of_shared_bits_takes_no_search() {
    let mut circuit = Circuit::default();
    let coins = inputs(&mut circuit, 500);
    let pairs = coins.iter().circular_tuple_windows();
    let mut said = pairs.map(|(&a, &b)| circuit.xor(a, b)).collect_vec();
    fastrand::Rng::with_seed(1).shuffle(&mut said);
    let parity = circuit.odd(&said);
    let budget = Budget::limited(Arc::default(), Resource::Work, 1_000_000);
    let solution = Solver::new(&budget.effort()).solve(&circuit, &[parity]);
    assert!(solution.unwrap().is_none());
}

#[test]
fn only_unsatisfiable_queries_are_certified() {
    let mut circuit = Circuit::default();
    let bits = inputs(&mut circuit, 9);
    let (forwards, reversed) = (
        circuit.odd(&bits),
        circuit.odd(&bits.iter().rev().copied().collect_vec()),
    );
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
