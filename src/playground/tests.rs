//! The events as the page gets them. `playground/test/` runs the page itself in a browser.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::serve::serve;
use super::wording::{error_for_the_page, for_the_page};
use crate::jobs::load::BuiltIn;
use crate::records::Log;

fn events(request: Value) -> Vec<Value> {
    let sent = Arc::new(Mutex::new(Vec::new()));
    let sink = sent.clone();
    serve(
        &request.to_string(),
        Arc::new(move |event| sink.lock().unwrap().push(event)),
    );
    sent.lock().unwrap().clone()
}

fn log_in(events: &[Value]) -> Log {
    let pieces = events.iter().filter(|event| event["event"] == "log");
    Log::from_ron(
        &pieces
            .map(|event| event["text"].as_str().unwrap())
            .collect::<String>(),
    )
    .unwrap()
}

#[test]
fn places_are_counted_as_javascript_counts_them() {
    let text = "// é🙂\ninitially nothing; agent a { }";
    let sent = events(json!({"ask": "outline", "model": {"name": "m", "text": text}}));
    let mark = &sent[0]["marks"][0];
    assert_eq!([&mark["from"], &mark["to"]], [17, 24]);
}

#[test]
fn a_test_in_a_base_has_a_predicate_but_no_place() {
    let sent = events(
        json!({"ask": "run", "job": {"kind": "synthesise"}, "model": {"name": "robot", "text": "extends \"robot\";"}}),
    );
    let row = &sent
        .iter()
        .rfind(|event| event["event"] == "settled")
        .unwrap()["rows"][0];
    assert_eq!(
        [&row["predicate"], &row["at"]],
        [&json!("once(sensor >= 3)"), &Value::Null]
    );
    assert_eq!(log_in(&sent).results().count(), 1);
}

#[test]
fn a_job_that_fails_ends_its_log_with_the_reason() {
    let text = "horizon 2; agent a { var x: 0..1 = 1; program { x := x + 1; } }";
    let sent = events(
        json!({"ask": "run", "job": {"kind": "synthesise"}, "model": {"name": "m", "text": text}}),
    );
    assert_eq!(sent.last().unwrap()["event"], "failed");
    assert!(log_in(&sent).end().unwrap().reason.is_some());
}

#[test]
fn for_all_sizes_only_the_predicates_for_all_are_sent() {
    let text = "agents n = 2 where n >= 2; horizon 1;
        agent p[i in 1..n] { var x: bool = any; program { if [few: K[i](count(j in p: p[j].x) < 3)] { } } }";
    let sent = events(
        json!({"ask": "run", "job": {"kind": "synthesise"}, "model": {"name": "m", "text": text, "agents": "all"}}),
    );
    assert!(sent.iter().all(|event| event["event"] != "settled"));
    let result = &sent.last().unwrap()["result"];
    // At the model's own size the predicate is `true`.
    assert!(
        rows_in(result)[0]["predicate"]
            .as_str()
            .unwrap()
            .contains('x')
    );
    assert!(
        result["conclusion"]
            .as_str()
            .unwrap()
            .contains("every number of agents")
    );
}

fn rows_in(result: &Value) -> &Value {
    let mut parts = result["parts"].as_array().unwrap().iter();
    &parts.find(|part| part["rows"].is_array()).unwrap()["rows"]
}

/// The result of a job on a built-in.
fn result_of(name: &str, job: Value, mut fields: Value) -> Value {
    fields["name"] = json!(name);
    fields["text"] = json!(BuiltIn::named(name).unwrap().text);
    let mut sent = events(json!({"ask": "run", "job": job, "model": fields}));
    sent.pop().unwrap()["result"].take()
}

/// The paragraphs of a result, without their tones.
fn lines_in(result: &Value) -> Vec<String> {
    let parts = result["parts"].as_array().unwrap().iter();
    let lines = parts.filter_map(|part| part["line"].as_array());
    let text = |piece: &Value| piece["text"].as_str().unwrap().to_owned();
    lines
        .map(|pieces| pieces.iter().map(text).collect())
        .collect()
}

#[test]
fn a_test_past_the_horizon_is_not_called_unreachable() {
    let result = result_of(
        "2pc-byz",
        json!({"kind": "synthesise"}),
        json!({"horizon": "4"}),
    );
    let rows = rows_in(&result).as_array().unwrap().iter();
    let absent: Vec<_> = rows.filter_map(|row| row["absence"].as_str()).collect();
    assert_eq!(absent, ["is not reached by the horizon"; 4]);
}

#[test]
fn every_run_is_a_drawing_and_every_paragraph_is_the_commands() {
    let guess = json!({"kind": "verify", "test": "p.cheating1", "predicate": "false"});
    for (name, job) in [
        ("2pc-byz", guess),
        ("2pc-byz", json!({"kind": "check", "formula": ""})),
        ("bit-transmission", json!({"kind": "needs"})),
    ] {
        let result = result_of(name, job, json!({}));
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let whole = words(result["text"].as_str().unwrap());
        assert!(whole.contains(" start "), "{whole}");
        assert!(result["parts"].to_string().contains("<svg"));
        for line in lines_in(&result) {
            assert!(
                whole.contains(&words(&line)) && !line.trim().starts_with("start "),
                "{line}"
            );
        }
    }
}

#[test]
fn a_field_that_the_model_does_not_declare_sets_nothing() {
    let result = result_of(
        "robot",
        json!({"kind": "synthesise"}),
        json!({"agents": "7", "params": {"gone": "1"}}),
    );
    assert!(
        result["conclusion"]
            .as_str()
            .unwrap()
            .starts_with("Proved exact")
    );
}

#[test]
fn messages_name_fields_and_no_flags() {
    let flaw = "Past the horizon, it fails. `--horizon all` refines further. `--effort` may help. So it goes.";
    assert_eq!(
        for_the_page(flaw),
        "Past the horizon, it fails. The horizon `all` refines further. So it goes."
    );
    let error = "error: `--x` is wrong\n  |\n1 | // `--horizon`\n  = help: try `--engine sat`\n  = help: raise `--horizon`";
    let shown = "error: `--x` is wrong\n  |\n1 | // `--horizon`\n  = help: raise the horizon";
    assert_eq!(error_for_the_page(error), shown);
}
