//! The events as the page gets them. `playground/test/` runs the page itself in a browser.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::serve::serve;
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
        json!({"ask": "synthesise", "model": {"name": "robot", "text": "extends \"robot\";"}}),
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
    let sent = events(json!({"ask": "synthesise", "model": {"name": "m", "text": text}}));
    assert_eq!(sent.last().unwrap()["event"], "failed");
    assert!(log_in(&sent).end().unwrap().reason.is_some());
}

#[test]
fn for_all_sizes_only_the_predicates_for_all_are_sent() {
    let text = "agents n = 2 where n >= 2; horizon 1;
        agent p[i in 1..n] { var x: bool = any; program { if [few: K[i](count(j in p: p[j].x) < 3)] { } } }";
    let sent =
        events(json!({"ask": "synthesise", "model": {"name": "m", "text": text, "agents": "all"}}));
    let settled: Vec<&Value> = sent
        .iter()
        .filter(|event| event["event"] == "settled")
        .collect();
    assert_eq!(settled.len(), 1);
    // At the model's own size the predicate is `true`.
    assert!(
        settled[0]["rows"][0]["predicate"]
            .as_str()
            .unwrap()
            .contains('x')
    );
    assert!(
        sent.last().unwrap()["result"]["conclusion"]
            .as_str()
            .unwrap()
            .contains("every number of agents")
    );
}
