//! Knowledge inside formulas against its definition, on every run of a small model.

use std::sync::Arc;

use crate::base::effort::Effort;
use crate::base::error::{Result, Source};
use crate::base::tuning::sat::all_in_binary;
use crate::engines::sat::SatEngine;
use crate::engines::seam::{Engine, Settler, SiteAnswer, Until, Visit};
use crate::jobs::load;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Binding, Semantics, Site, Symmetry, Time};
use crate::learner::Refiner;
use crate::reference::{Tests, Universe, all_runs};

/// Each member sees the others' cards, and at time 1 whether anyone holds a 2.
const CARDS: &str = "
    agents n = 3; horizon 1;
    var card[p]: 0..2 = any;
    var called: bool = false;
    initially count(j in p: card[j] == 0) <= 1;
    agent p[i in 1..n] { observes card[others], called; }
    environment { called := exists(j in p: card[j] == 2); }";

struct NoTests;

impl Settler for NoTests {
    fn settle(&mut self, _: &Site, _: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        unreachable!("these models have no test")
    }
}

fn checked(text: &str, semantics: Semantics) -> Arc<Checked> {
    load::protocol_from(
        Source::new("m.kbp", text),
        Settings {
            semantics,
            ..Settings::default()
        },
    )
    .unwrap()
}

fn engine(checked: &Checked, last: Time, effort: Arc<Effort>) -> SatEngine {
    let model = checked.model.clone();
    let symmetry = Symmetry::of_model(&model);
    let learner = Refiner::new(model.clone(), Vec::new(), effort.clone());
    let mut engine = SatEngine::new(model, symmetry, Arc::new(learner), effort).unwrap();
    engine
        .settle(
            Until {
                last,
                or_rest: false,
            },
            &mut NoTests,
        )
        .unwrap();
    engine
}

fn assert_agrees_with_the_definition(semantics: Semantics) {
    let checked = checked(CARDS, semantics);
    let runs = all_runs(&checked.model, Tests::ByDefinition, Time(1)).unwrap();
    let universe = Universe::new(&checked.model, &runs, Time(1));
    let mut engine = engine(&checked, Time(1), Arc::default());
    for text in [
        "exists(j in p: K[j](card[j] == 2))",
        "exists(j in p: Kw[j](card[j]))",
        "Kw[p[1]](card[1] + card[2] / 2 >= 1)",
        "Kw[p[2]](min(card[2], 1))",
        "forall(j in p, k != j: K[j](not Kw[k](card[k])))",
        "D[j in p where card[j] > 0](exists(k in p: card[k] == 0))",
        "C[p](exists(j in p: card[j] == 2))",
        "CB[j in p where card[j] != 1](called)",
    ] {
        let formula = checked.formula(&Source::new("", text)).unwrap().formula;
        let mut values = Vec::new();
        for (time, (number, run)) in
            itertools::iproduct!(Time(1).history(), runs.iter().enumerate())
        {
            let trace = run.picks().cloned().collect();
            let value = engine
                .holds_on(&formula, &Binding::default(), time, &trace)
                .unwrap();
            assert_eq!(
                value,
                universe.holds(number, &formula, &Binding::default(), time),
                "{text} at time {time}"
            );
            values.push(value);
        }
        assert!(
            values.contains(&true) && values.contains(&false),
            "{text} is the same on every run"
        );
    }
}

#[test]
fn each_kind_of_knowledge_agrees_with_its_definition() {
    assert_agrees_with_the_definition(Semantics::PerfectRecall);
    all_in_binary(|| assert_agrees_with_the_definition(Semantics::Clock));
}

#[test]
fn knowledge_of_a_value_is_one_question_however_many_values_there_are() {
    let text = "var x: 0..3000 = any; var y: 0..3000 = any; initially x <= y and y <= x; agent a { observes y; }";
    let checked = checked(text, Semantics::PerfectRecall);
    let effort = Arc::new(Effort::default());
    let formula = checked
        .formula(&Source::new("", "Kw[a](x)"))
        .unwrap()
        .formula;
    assert!(
        engine(&checked, Time(0), effort.clone())
            .falsify(&formula, "")
            .unwrap()
            .is_none()
    );
    assert!(effort.calls() <= 3, "{effort:?}");
}
