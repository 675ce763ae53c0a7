//! Definitions that call themselves, against the interpreter of the manual, which simply makes the calls.

use fastrand::Rng;

use super::compare::compare;
use super::findings::Tally;
use super::manual::agrees;
use super::planted::assert_caught_in;
use super::programs::{self, Program};
use super::{check_all_of, seeds};
use crate::base::planted::Planted;
use crate::language::model::{Expr, Semantics};

/// Bodies of `f(m in p, r in 0..2)` over the formulas `A` and `B`.
const ABOUT_KNOWLEDGE: [&str; 6] = [
    "if r == 0 then A else K[m](f(m, r - 1))",
    "r > 0 and (B or prev(f(m, r - 1))) or r == 0 and A",
    "if r > 0 then forall(o != m: M[o](f(o, r - 1))) else A",
    "A or exists(q in 0..r - 1: f(m, q) xor B)",
    "r >= 1 => (f(m, r / 2) <=> B)",
    "count(q in 0..2 where q < r: not f(m, q)) == 1 or A and B",
];

/// A definition over `x` and `link`, and a formula in which `CALL` stands for a call of it.
const ABOUT_STATES: [(&str, &str); 6] = [
    (
        "if r == 0 then x[m] else f(m, r - 1) xor exists(o != m: link[o] and f(o, r - 1))",
        "CALL",
    ),
    (
        "if r < 2 then (if x[m] then r else 2) else (f(m, r - 1) + f(right(m), r - 2)) % 3",
        "CALL == 1",
    ),
    (
        "if r == 0 then {o in p: x[o] and o != m} else p - f(left(m), r - 1) + {o in p: link[o] and m in f(o, r - 1)}",
        "|CALL| == 1",
    ),
    (
        "if r > 0 then f(m, r - 1) + {o in p: link[o] and o not in f(right(m), r - 1)} else {m}",
        "CALL == p",
    ),
    (
        "r == 0 and x[m] or r > 0 and (if link[m] then f(m, r - 1) else not f(right(m), r - 1))",
        "CALL",
    ),
    (
        "if r == 0 then x[m] else (if link[m] then prev(f(m, r - 1)) else f(left(m), max(r - 3, 0)))",
        "CALL",
    ),
];

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

/// A random program, with a specification that recurs over its own facts.
fn with_knowledge(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let mut program = programs::small(seed);
    let [a, b] = &program.facts;
    let body = pick(&mut random, &ABOUT_KNOWLEDGE)
        .replace('B', "$2")
        .replace('A', &format!("({a})"))
        .replace("$2", &format!("({b})"));
    let depth = pick(&mut random, &["2", "t", "min(time, 2)"]);
    program.text += &format!(
        "def f(m in p, r in 0..2) = {body};\nspec recurs: G(exists(w in p: f(w, {depth})));\n"
    );
    program
}

/// A program with few runs, whose statements, test and guess call one definition. It may be deep enough to be shared.
fn with_states(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let (body, formula) = ABOUT_STATES[seed as usize % ABOUT_STATES.len()];
    let depth = pick(&mut random, &[2, 7, 8]);
    let mut call = |member: &str| {
        let count = pick(
            &mut random,
            &[
                "DEPTH",
                "DEPTH - time",
                "DEPTH - (if link[i] then 1 else 0)",
            ],
        );
        let count = count.replace("DEPTH", &depth.to_string());
        formula.replace("CALL", &format!("f({member}, {count})"))
    };
    let [assigned, tested, guess] = ["i", "right(i)", "i"].map(&mut call);
    let is_past = body.contains("prev");
    let assigned = if is_past { "true" } else { &assigned };
    let text = format!(
        "horizon 1;
        var x[p]: bool = any;
        var link[j in p]: bool = j == 1 or any;
        def f(m in p, r in 0..{depth}) = {body};
        agent p[i in 1..2] {{
            var said: bool = false;
            observes x[*], link[*];
            program {{ while true {{ said := ({assigned}) xor [t: K[i]({tested})]; wait; }} }}
        }}
        environment {{ x[1] := p[2].said; }}"
    );
    Program {
        text,
        base: None,
        semantics: Semantics::PerfectRecall,
        guesses: vec![("t".to_owned(), guess)],
        facts: Default::default(),
    }
}

#[test]
fn recursion_over_knowledge_and_the_past_means_what_the_manual_says() {
    check_all_of(with_knowledge, seeds(40), agrees);
}

#[test]
fn recursion_means_the_same_in_place_and_shared() {
    let tally = check_all_of(
        with_states,
        seeds(18),
        |program: &Program, seed, tally: &mut Tally| {
            let is_name =
                |part: &Expr| matches!(part, Expr::Let { binder, .. } if binder.name == "v0");
            let checked = program.checked()?;
            let mut tests = checked.model.tests.iter();
            let is_shared = tests.any(|test| test.formula.contains(&is_name));
            tally.note(if is_shared { "shared" } else { "in place" });
            agrees(program, seed, tally)?;
            compare(program, seed, tally)
        },
    );
    tally.assert_common("shared", "programs", 20);
    tally.assert_common("in place", "programs", 20);
}

#[test]
fn faults_in_recursion_are_caught() {
    for fault in [Planted::LateCase, Planted::SharedByCount] {
        assert_caught_in(with_states, fault, agrees, |_| true);
    }
}
