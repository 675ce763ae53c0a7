//! The JSON that outside scripts rely on. Fields may be added, never removed or renamed.

use serde_json::{Map, Value, json};

use crate::analysis::{Bounds, Extreme, Fairness, SpecResult};
use crate::language::model::{Model, Time, Type, VarId};
use crate::records::{AutomatonTable, Direction, Judgement, ModelRecord, TestResult};
use crate::reference::Run;

/// The fields that say which system a result is about, followed by `fields`.
pub fn about(model: &ModelRecord, horizon: Option<u32>, fields: Value) -> Value {
    let typed = |text: &String| serde_json::from_str(text).unwrap_or(Value::Null);
    let params: Map<String, Value> = model
        .params
        .iter()
        .map(|(name, value)| (name.clone(), typed(value)))
        .collect();
    let mut whole = json!({
        "protocol": model.protocol,
        "agents": model.agents,
        "params": params,
        "semantics": model.semantics.name(),
        "horizon": horizon.filter(|_| !model.semantics.is_clockless()),
        "given": model.given,
    });
    if let (Value::Object(whole), Value::Object(fields)) = (&mut whole, fields) {
        whole.extend(fields);
    }
    whole
}

/// The predicates, each with its table if it is an automaton.
pub fn tests(results: &[TestResult]) -> Value {
    let test = |result: &TestResult| {
        let mut fields = json!(result);
        if let Some(automaton) = AutomatonTable::of_predicate(&result.predicate) {
            fields["automaton"] = json!(automaton);
        }
        fields
    };
    results.iter().map(test).collect()
}

/// A claim with its verdict and the runs that refute it.
pub fn claim(claim: &Judgement) -> Value {
    let refutations = claim.refutations.iter().map(|refutation| {
        json!({
            "at": refutation.at,
            "test_is": refutation.direction == Direction::Weaken,
            "counterexample": refutation.counterexample,
        })
    });
    json!({
        "name": claim.name,
        "verdict": claim.outcome(),
        "agent": claim.agent,
        "label": claim.label,
        "times": claim.times,
        "and_later": claim.and_later,
        "predicate": claim.predicate,
        "refutations": refutations.collect::<Value>(),
    })
}

/// A specification with its verdict, and the run on which it is not met.
pub fn spec(spec: &SpecResult) -> Value {
    let witness = spec.witness.as_ref().map(|witness| {
        json!({
            "time": witness.time,
            "agent": witness.agent,
            "counterexample": witness.counterexample,
            "loop": witness.repeats,
            "considered": witness.considered,
        })
    });
    json!({
        "name": spec.name,
        "verdict": spec.verdict.to_string(),
        "formula": spec.formula,
        "witness": witness,
    })
}

/// What the fairness conditions rule out. It is null if there are none.
pub fn fairness(fairness: Option<&Fairness>) -> Value {
    match fairness {
        None => Value::Null,
        Some(Fairness::Unknown) => json!({"cuts_off": "unknown"}),
        Some(Fairness::CutsOffNothing) => json!({"cuts_off": "nothing"}),
        Some(Fairness::CutsOff { time, run }) => {
            json!({"cuts_off": "a-prefix", "time": time, "run": run})
        }
        Some(Fairness::LeavesNoRun) => json!({"cuts_off": "everything"}),
    }
}

/// The bounds on one goal, with their runs.
pub fn bounds(bounds: &Bounds) -> Value {
    let cost = |extreme: &Extreme| json!({"rounds": extreme.rounds, "messages": extreme.messages});
    let shortest = bounds.shortest.as_ref();
    let longest = bounds.longest.as_ref();
    let unbounded = bounds.unbounded.as_ref();
    json!({
        "name": bounds.name,
        "shortest": shortest.map(cost),
        "longest": longest.map(cost),
        "formula": bounds.formula,
        "from": bounds.from,
        "never": bounds.is_final,
        "provisional": bounds.is_provisional,
        "unbounded": unbounded.is_some(),
        "loop": unbounded.map(|unbounded| unbounded.repeats),
        "runs": {
            "shortest": shortest.map(|extreme| &extreme.run),
            "longest": longest.map(|extreme| &extreme.run),
            "missing": bounds.missing,
            "unbounded": unbounded.map(|unbounded| &unbounded.run),
        },
    })
}

/// The JSON text for one variable.
struct Words {
    /// The key of each element, with its colon.
    keys: Vec<String>,
    /// Each value, from the lowest up.
    values: Vec<String>,
}

impl Words {
    fn of(model: &Model, var: VarId) -> Words {
        let ty = model[var].ty;
        let keys = model
            .cells(var)
            .map(|cell| format!("{}:", json!(model.cell_name(cell))));
        let names = model.values(ty).map(|value| model.value_name(ty, value));
        let values = names.map(|name| {
            if matches!(ty, Type::Enum(_)) {
                json!(name).to_string()
            } else {
                name
            }
        });
        Words {
            keys: keys.collect(),
            values: values.collect(),
        }
    }
}

/// Writes runs as lines of JSON. There are many, so names and values are put into words once.
pub struct RunWriter<'a> {
    model: &'a Model,
    /// For each variable that is shown.
    words: Vec<(VarId, Words)>,
}

impl<'a> RunWriter<'a> {
    /// A writer for the runs of `model`.
    pub fn new(model: &'a Model) -> RunWriter<'a> {
        let shown = model.var_ids().filter(|&var| model[var].role.is_shown());
        let words = shown.map(|var| (var, Words::of(model, var))).collect();
        RunWriter { model, words }
    }

    /// One run's states and tests, with a line break after them.
    pub fn line(&self, run: &Run, horizon: Time) -> String {
        let model = self.model;
        let mut line = String::from(r#"{"states":["#);
        for time in horizon.history() {
            line.push('{');
            for &(var, ref words) in &self.words {
                let (lowest, _) = model.bounds(model[var].ty);
                for (key, value) in words.keys.iter().zip(run.state(time).values(var)) {
                    line.extend([key, &words.values[(value - lowest) as usize], ","]);
                }
            }
            // Every agent has a `pc`, so there is a last comma to take back.
            line.pop();
            line.push_str(if time == horizon { "}" } else { "}," });
        }
        let tests = run.moments.iter().flat_map(|moment| &moment.tests).map(|(site, value)| {
            let agent = model.member_name(model.tester(site));
            json!({"agent": agent, "label": model.site_label(site), "time": site.time, "value": value})
        });
        line + &format!("],\"tests\":{}}}\n", tests.collect::<Value>())
    }
}
