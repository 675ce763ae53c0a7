//! Holds the checked model against the interpreter of the manual: its runs, what each agent can tell apart,
//! the outcomes of its tests, and where its formulas are true.
//!
//! The reference stands for the checked model here. `compare` holds the engines against the reference.

use std::rc::Rc;

use itertools::Itertools;

use super::behaviour::{Behaviour, Labels, Outcomes, Past, named_cells};
use super::findings::{Result, Tally};
use super::interpreter::{self, Outcome, Recall, System, Violation};
use super::programs::{self, Program};
use super::{check_all, check_all_of, seeds};
use crate::base::error::Source;
use crate::jobs::load;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Semantics, Value};
use crate::language::syntax::ast::{Decl, StmtKind};
use crate::language::syntax::walk::Node;

/// Built-in protocols, each with what makes its runs few.
const SMALL_BUILT_INS: &[(&str, &str)] = &[
    ("2pc-byz", "agents d = 3; horizon 7;"),
    ("2pc-lossy", "agents d = 2; horizon 5;"),
    ("alternating-bit", "horizon 4;"),
    ("dining-cryptographers", "agents n = 3;"),
    ("dwork-moses", "agents n = 2; param t = 1;"),
    ("early-stopping", "agents n = 2; param t = 1;"),
    ("floodset", "agents n = 3; param t = 1;"),
    ("heartbeat", "param d = 2; horizon 4;"),
    ("muddy-children", "agents n = 3;"),
    ("omission-agreement", "agents n = 2; param t = 1;"),
    ("opt0", "agents n = 2; param t = 1;"),
    ("prisoners", "agents n = 3; horizon 4;"),
    ("ring-election", "agents n = 3;"),
    ("robot", "horizon 3;"),
];

/// The program means what the manual says.
pub fn agrees(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    model_agrees(&*program.checked()?, tally)
}

fn model_agrees(checked: &Checked, tally: &mut Tally) -> Result {
    let model = &*checked.model;
    let interpreted = interpreted(checked);
    let may_be_sound = interpreted
        .as_ref()
        .is_err_and(|violation| violation.is_optional);
    let (by_manual, optional) = interpreted.unwrap_or_default();
    let by_reference = Behaviour::without_tests(model, model, &str::to_owned, &optional)?;
    if may_be_sound && by_reference.is_sound() {
        tally.note("left open by the manual");
        return Ok(());
    }
    by_reference.must_equal(&by_manual)?;
    let outcome = if by_reference.is_sound() {
        "agreed"
    } else {
        "refused by both"
    };
    tally.note(format!("{outcome} under {}", model.semantics));
    Ok(())
}

/// The behaviour by the interpreter, and the tests that need not be reached where it reaches them.
/// The checked model only names what to look at.
fn interpreted(checked: &Checked) -> std::result::Result<(Behaviour, Labels), Violation> {
    let recall = if checked.model.semantics == Semantics::Clock {
        Recall::Clock
    } else {
        Recall::Perfect
    };
    let horizon = checked.model.horizon.unwrap_or_default().index();
    let model = Rc::new(interpreter::Model::new(&checked.decls, recall, horizon));
    let mut system = System::start(&model)?;
    let names = named_cells(&checked.model, &str::to_owned).into_keys();
    let elements = names
        .map(|name| {
            system.element(
                name.owner.as_deref(),
                &name.title,
                &name.indices,
                name.is_arrival,
            )
        })
        .collect_vec();

    let mut behaviour = Behaviour::default();
    let mut tests: Vec<Vec<(Past, Outcomes)>> = Vec::new();
    let mut optional = Labels::new();
    let mut pasts = vec![Past::default()];
    loop {
        let time = system.time;
        pasts = system.origins.iter().map(|&origin| pasts[origin]).collect();
        for run in system.runs() {
            pasts[run] = pasts[run].then(elements.iter().map(|element| system.value(run, element)));
        }
        behaviour.note_runs(time, system.runs().map(|run| pasts[run]));
        for (name, agent) in system.agents() {
            let views = system.views(agent);
            let index = agent.index.unwrap_or(0) as Value;
            behaviour.note_views(
                time,
                name,
                index,
                system.runs().map(|run| (views[run], pasts[run])),
            );
        }
        let (made, longer) = system.tick()?;
        let outcomes = made.iter().flat_map(|(_, outcomes)| outcomes);
        optional.extend(
            outcomes
                .filter(|test| test.is_optional)
                .map(|test| test.label.to_owned()),
        );
        let named = |test: &Outcome| {
            (
                test.label.to_owned(),
                test.tester.index.unwrap_or(0) as Value,
                test.value,
            )
        };
        tests.push(
            made.iter()
                .map(|(run, outcomes)| (pasts[*run], outcomes.iter().map(named).collect()))
                .collect(),
        );
        if time == horizon {
            for (time, made) in tests.into_iter().enumerate() {
                behaviour.note_tests(time, made.into_iter(), &optional);
            }
            note_formulas(&model, system, &pasts, &mut behaviour);
            return Ok((behaviour, optional));
        }
        system = longer;
    }
}

fn note_formulas<'a>(
    model: &interpreter::Model<'a>,
    mut system: System<'a>,
    pasts: &[Past],
    behaviour: &mut Behaviour,
) {
    let mut announces = false;
    for decl in &model.decls {
        Node::Decl(decl).walk(&mut |_, node| {
            announces |=
                matches!(node, Node::Stmt(stmt) if matches!(stmt.kind, StmtKind::Announce(_)));
        });
        let (name, binder, formula) = match decl {
            Decl::Spec(name, formula) => (name, None, formula),
            Decl::Goal {
                name,
                binder,
                formula,
                ..
            } => (name, binder.as_deref(), formula),
            _ => continue,
        };
        for time in 0..=system.time {
            let truths = system
                .runs()
                .map(|run| (pasts[run], system.holds_oddly(run, time, binder, formula)));
            behaviour.note_truths(time, &name.text, truths.collect());
        }
    }
    if announces {
        return;
    }
    let fair = system.assume_fairness();
    for decl in &model.decls {
        let Decl::Spec(name, formula) = decl else {
            continue;
        };
        let truths = system
            .runs()
            .map(|run| (pasts[run], !fair[run] || system.holds(run, 0, formula)));
        behaviour.note_fair_truths(&name.text, truths.collect());
    }
}

fn assert_mostly_compared(tally: &Tally) {
    tally.assert_common("agreed under perfect recall", "programs", 45);
    tally.assert_common("agreed under clock semantics", "programs", 20);
}

#[test]
fn programs_mean_what_the_manual_says() {
    assert_mostly_compared(&check_all(seeds(300), agrees));
}

#[test]
fn rich_programs_mean_what_the_manual_says() {
    assert_mostly_compared(&check_all_of(programs::rich, seeds(300), agrees));
}

/// The models of this project are written in ways that no generator thought of.
#[test]
fn the_built_ins_mean_what_the_manual_says() {
    let mut tally = Tally::default();
    for (name, declarations) in SMALL_BUILT_INS {
        for semantics in [Semantics::PerfectRecall, Semantics::Clock] {
            let source = Source::new("small.kbp", format!("extends \"{name}\"; {declarations}"));
            let checked = load::protocol_from(
                source,
                Settings {
                    semantics,
                    ..Settings::default()
                },
            )
            .unwrap();
            model_agrees(&checked, &mut tally)
                .unwrap_or_else(|found| panic!("{name}: {}", found.0));
        }
    }
    assert_eq!(
        tally.count("agreed under clock semantics"),
        SMALL_BUILT_INS.len()
    );
}

/// Random programs do not read the history in a view, since its fields depend on what else the model does.
#[test]
fn the_history_in_a_view_is_what_was_observed() {
    let text = "horizon 3; var lamp: 0..2 = 0; use omissions(p, 1);
        agent p[i in 1..2] { observes lamp; program { while true { send view to others; wait; } } }
        environment { if time < 2 { lamp := any(1, 2); } }
        spec told: sum(r in 0..3: sum(j in p: p[1].view.history.lamp[r][j])) % 3 == 1;";
    let checked =
        load::protocol_from(Source::new("history.kbp", text), Settings::default()).unwrap();
    let mut tally = Tally::default();
    model_agrees(&checked, &mut tally).unwrap_or_else(|found| panic!("{}", found.0));
    assert_eq!(tally.count("agreed under perfect recall"), 1);
}

/// The long run.
#[test]
#[ignore = "it takes a quarter of an hour"]
fn many_programs_mean_what_the_manual_says() {
    check_all_of(programs::small, seeds(50_000), agrees);
}

#[test]
fn the_interpreter_uses_nothing_but_the_syntax() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/random_tests/interpreter");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let text: String = files
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    let paths = text.split("crate::").skip(1).collect_vec();
    let is_syntax = |path: &&str| {
        ["ast", "walk"]
            .iter()
            .any(|part| path.starts_with(&format!("language::syntax::{part}::")))
    };
    assert!(!paths.is_empty() && paths.iter().all(is_syntax) && !text.contains("super::super"));
}
