//! The JSON that outside scripts rely on. Fields may be added, never removed or renamed.

use serde_json::{Map, Value, json};

use crate::analysis::{Bounds, Extreme, SpecResult};
use crate::interp::Run;
use crate::model::{Model, Semantics, Time, Type};
use crate::record::{Direction, Judgement, ModelRecord};

/// The fields that say which system a result is about, followed by `fields`.
pub fn about(model: &ModelRecord, horizon: Option<u32>, fields: Value) -> Value {
    let typed = |text: &String| serde_json::from_str(text).unwrap_or(Value::Null);
    let params: Map<String, Value> =
        model.params.iter().map(|(name, value)| (name.clone(), typed(value))).collect();
    let semantics = if model.semantics == Semantics::Clock { "clock" } else { "perfect-recall" };
    let mut whole = json!({"protocol": model.protocol, "agents": model.agents, "params": params, "semantics": semantics, "horizon": horizon});
    if let (Value::Object(whole), Value::Object(fields)) = (&mut whole, fields) {
        whole.extend(fields);
    }
    whole
}

pub fn claim(claim: &Judgement) -> Value {
    let refutations = claim.refutations.iter().map(|refutation| {
        json!({"at": refutation.at, "test_is": refutation.direction == Direction::Weaken, "counterexample": refutation.counterexample})
    });
    json!({
        "name": claim.name, "verdict": claim.verdict.to_string(), "agent": claim.agent, "label": claim.label,
        "times": claim.times, "predicate": claim.predicate, "refutations": refutations.collect::<Value>(),
    })
}

pub fn spec(spec: &SpecResult) -> Value {
    let witness = spec
        .witness
        .as_ref()
        .map(|w| json!({"time": w.time, "agent": w.agent, "counterexample": w.counterexample}));
    json!({"name": spec.name, "verdict": spec.verdict.to_string(), "formula": spec.formula, "witness": witness})
}

pub fn bounds(bounds: &Bounds) -> Value {
    let extreme = |extreme: &Option<Extreme>| {
        extreme.as_ref().map(|e| json!({"rounds": e.rounds, "messages": e.messages}))
    };
    let run = |extreme: &Option<Extreme>| extreme.as_ref().map(|e| json!(e.run));
    json!({
        "name": bounds.name, "shortest": extreme(&bounds.shortest), "longest": extreme(&bounds.longest),
        "formula": bounds.formula, "from": bounds.from, "never": bounds.is_final,
        "runs": {"shortest": run(&bounds.shortest), "longest": run(&bounds.longest), "missing": bounds.missing},
    })
}

/// Writes runs as JSON. Names are worked out once, since there are many runs.
pub struct RunWriter<'a> {
    model: &'a Model,
    names: Vec<String>,
}

impl<'a> RunWriter<'a> {
    pub fn new(model: &'a Model) -> RunWriter<'a> {
        RunWriter {
            model,
            names: model
                .var_ids()
                .flat_map(|var| model.cells(var))
                .map(|cell| model.cell_name(cell))
                .collect(),
        }
    }

    pub fn run(&self, run: &Run, horizon: Time) -> Value {
        let model = self.model;
        let state = |time| {
            let values = model.var_ids().flat_map(|var| {
                run.state(time).values(var).iter().map(move |&value| match model[var].ty {
                    Type::Bool => json!(value != 0),
                    Type::Int(..) | Type::Member(_) => json!(value),
                    ty => json!(model.value_name(ty, value)),
                })
            });
            Value::Object(self.names.iter().cloned().zip(values).collect())
        };
        let tests = run.moments.iter().flat_map(|moment| &moment.tests).map(|(site, value)| {
            json!({"agent": model.member_name(model.tester(site)), "label": model.site_label(site), "time": site.time, "value": value})
        });
        let fields = [("states", horizon.history().map(state).collect()), ("tests", tests.collect())];
        Value::Object(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }
}
