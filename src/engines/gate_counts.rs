//! The size of both engines' circuits, so that no change to the evaluator makes them grow unnoticed.

use std::sync::Arc;

use super::sat::circuit::Lit;
use super::sat::unroll::{Oracle, Unrolling};
use super::states::structure::{LiveVariables, Structure, TestGuard};
use crate::base::budget::Budget;
use crate::base::error::{Result, Source};
use crate::jobs::load;
use crate::language::model::{Binding, GroupKnows, Knows, Model, Site, Time};

/// The forms that the built-ins use little.
const RARE_FORMS: &str = r#"
    horizon 4;
    var board: 0..3 = 0;
    var slots[0..2]: -2..40 = 0;
    agent p[i in 1..3] {
        var x: 0..2 = any;
        var wide: 0..90 = 7;
        observes board;
        program {
            while true {
                for k in 0..2 { if k == x { break; } wide := (wide * 3 + k) % 91; }
                x := any(k in 0..2 where k != x);
                if x > 0 and time < 2 { board := 2; slots[x] := abs(x - 2); }
                wait;
            }
        }
    }
    spec "since": G(board == 2 since p[1].x == 0);
    spec "window": G(once(p[2].x == 1, 2) or prev^2(board == 0));
    spec "counted": G(times(p[1].x == 1) < 3 or once(p[3].x == 2));
    spec "latest": G(last(p[1].x when p[2].x == 0 else 1) != last(p[3].x when p[2].x == 1 else board));
    spec "tracked": G(track(s in 0..2 from 0: 1 if p[1].x == 1, 2 if s == 1 and board == 2) < 2);
"#;

/// Takes every test and all knowledge to be a new input, so that no branch is folded away.
struct Unconstrained;

fn new_input(system: &mut Unrolling) -> Result<Lit> {
    let input = system.circuit_mut().new_input();
    Ok(system.circuit().input(input))
}

impl Oracle for Unconstrained {
    fn test(&mut self, system: &mut Unrolling, _: Site, _: Lit) -> Result<Lit> {
        new_input(system)
    }

    fn knows(
        &mut self,
        system: &mut Unrolling,
        _: &Arc<Knows>,
        _: &Binding,
        _: Time,
    ) -> Result<Lit> {
        new_input(system)
    }

    fn group(
        &mut self,
        system: &mut Unrolling,
        _: &Arc<GroupKnows>,
        _: &Binding,
        _: Time,
    ) -> Result<Lit> {
        new_input(system)
    }
}

fn ticks(model: &Model) -> u32 {
    model.horizon.expect("each of these models has a horizon").0
}

/// The gates of the unrolled ticks, and how many more the specifications take.
fn unrolled_gates(model: &Arc<Model>) -> Result<[usize; 2]> {
    let mut system = Unrolling::new(model.clone())?;
    while system.assume_next_initially()?.is_some() {}
    for _ in 0..ticks(model) {
        system.advance(&mut Unconstrained)?;
    }
    let of_ticks = system.circuit().size();
    system.set_end(system.now());
    for spec in &model.specs {
        system.asked(
            &mut Unconstrained,
            &spec.formula,
            &Binding::default(),
            Time(0),
        )?;
    }
    Ok([of_ticks, system.circuit().size() - of_ticks])
}

/// The gates of all the ticks on sets of states, where each test has the value of its formula.
fn compiled_gates(model: &Arc<Model>) -> Result<usize> {
    let live = LiveVariables::for_model(model);
    let budget = Arc::new(Budget::new(Arc::default()));
    let mut structure = Structure::start(model.clone(), &live, budget)?
        .ok()
        .expect("the setup is sound");
    let mut by_definition = |structure: &mut Structure, site: Site, _: TestGuard| {
        structure.truth(
            &model[site.test].formula,
            &model.site_binding(&site),
            site.time,
        )
    };
    let mut gates = 0;
    for _ in 0..ticks(model) {
        let mut tick = structure.compile_tick(&mut by_definition)?;
        gates += tick.circuit.size();
        assert!(structure.advance(&mut tick, &live)?.is_none());
    }
    Ok(gates)
}

/// Each model, with the gates of its ticks and its specifications for SAT, and of its ticks on sets of states.
const PINNED: &[(&str, [usize; 3])] = &[
    ("2pc-byz", [178, 121, 123]),
    ("2pc-lossy", [374, 158, 670]),
    ("3pc", [66, 14, 111]),
    ("floodset", [168, 84, 216]),
    ("dwork-moses", [396, 70, 472]),
    ("alternating-bit", [103, 137, 166]),
    ("heartbeat", [160, 30, 310]),
    ("ring-election", [278, 93, 469]),
    ("dining-cryptographers", [29, 90, 22]),
    ("muddy-children", [24, 98, 29]),
    ("prisoners", [208, 16, 314]),
    ("robot", [174, 12, 204]),
    ("rare forms", [4567, 145, 6464]),
];

#[test]
fn the_circuits_have_the_sizes_that_are_pinned() {
    let measure = |&(name, _): &(&'static str, _)| {
        let checked = match name {
            "rare forms" => {
                load::protocol_from(Source::new("rare.kbp", RARE_FORMS), Default::default())
            }
            _ => load::protocol(name, Default::default()),
        };
        let model = &checked.unwrap().model.clone();
        let [ticks, specs] = unrolled_gates(model).unwrap();
        (name, [ticks, specs, compiled_gates(model).unwrap()])
    };
    assert_eq!(PINNED.iter().map(measure).collect::<Vec<_>>(), PINNED);
}
