//! The JSON that outside scripts rely on. Fields may be added, never removed or renamed.

use serde_json::{Map, Value, json};

use crate::analysis::{Bounds, Extreme, SpecResult};
use crate::language::model::{Model, Semantics, Time, Type, VarId};
use crate::records::{Direction, Judgement, ModelRecord};
use crate::reference::Run;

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

/// Writes runs as lines of JSON. There are many, so names and values are put into words once.
pub struct RunWriter<'a> {
    model: &'a Model,
    /// For each variable, the key of each element and the text of each value.
    words: Vec<(Vec<String>, Vec<String>)>,
}

impl<'a> RunWriter<'a> {
    pub fn new(model: &'a Model) -> RunWriter<'a> {
        let words = |var: VarId| {
            let (keys, ty) =
                (model.cells(var).map(|cell| format!("{}:", json!(model.cell_name(cell)))), model[var].ty);
            let quoted =
                |name: String| if matches!(ty, Type::Enum(_)) { json!(name).to_string() } else { name };
            (keys.collect(), model.values(ty).map(|value| quoted(model.value_name(ty, value))).collect())
        };
        RunWriter { model, words: model.var_ids().map(words).collect() }
    }

    pub fn line(&self, run: &Run, horizon: Time) -> String {
        let (model, mut line) = (self.model, String::from(r#"{"states":["#));
        for time in horizon.history() {
            line.push('{');
            for (var, (keys, texts)) in model.var_ids().zip(&self.words) {
                let lowest = model.bounds(model[var].ty).0;
                for (key, value) in keys.iter().zip(run.state(time).values(var)) {
                    line.extend([key, &texts[(value - lowest) as usize], ","]);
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
