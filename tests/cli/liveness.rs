//! `until`, `fair`, and verdicts and bounds on runs that never end.

use serde_json::json;

use crate::harness::{Folder, assert_has};

/// A token goes round 0, 1, 2, and from 2 it may leave for 3, where it stays. The agent sees nothing.
const WALK: &str = "horizon 4; var place: 0..3 = 0; agent a { }
    environment { if place < 2 { place := place + 1; } else if place == 2 { place := any(0, 3); } }";

fn walk(more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("walk.kbp", format!("{WALK}\n{more}"));
    folder
}

#[test]
fn until_is_decided_up_to_the_horizon_and_for_all_time() {
    let folder = walk(
        "spec comes: place < 2 until place == 2;
        spec breaks: place == 0 until place == 2;
        spec waits: place < 3 until place == 3;
        spec weak: (place < 3 until place == 3) or G(place < 3);",
    );
    assert_eq!(
        folder.verdicts("-p walk.kbp"),
        [
            "comes: holds-to-horizon",
            "breaks: fails",
            "waits: unresolved",
            "weak: holds-to-horizon"
        ]
    );
    assert_has(
        &folder.exits(1, "check -p walk.kbp").stdout,
        "--horizon all",
    );
    assert_eq!(
        folder.verdicts("-p walk.kbp --horizon all"),
        [
            "comes: holds",
            "breaks: fails",
            "waits: fails",
            "weak: holds"
        ]
    );
}

#[test]
fn until_and_fair_are_still_names() {
    let folder =
        walk("var until: bool = true; var fair: bool = true; fair fair; spec s: until until fair;");
    assert_eq!(folder.verdicts("-p walk.kbp"), ["s: holds"]);
}

#[test]
fn a_failure_is_a_stem_and_a_loop() {
    let folder = walk("spec returns: G(F(place == 0));");
    let witness = &folder.json(1, "check -p walk.kbp --horizon all --report page.html")["specs"][0]
        ["witness"];
    assert_eq!(witness["loop"], json!({"first": 3, "last": 3}));
    assert_eq!(
        witness["counterexample"]["run"]["ticks"][2]["set"],
        json!({"place": "3"})
    );
    assert_has(&folder.read("page.html"), r#"<g class="loop">"#);
    assert_has(
        &folder
            .exits(2, "check -p walk.kbp --report walk.kbp")
            .stderr,
        "will not overwrite",
    );
}

#[test]
fn a_failure_after_the_horizon_names_its_time() {
    let found =
        walk("spec s: G(time < 61 or place != 1);").exits(1, "check -p walk.kbp --horizon all");
    assert_has(&found.stdout, "s fails on this run, at time 61:");
}

#[test]
fn knowledge_of_the_future_considers_only_fair_runs() {
    let spec = "spec s: K[a](F(place == 3));";
    let unfair = walk(spec).json(1, "check -p walk.kbp --horizon all");
    assert_eq!(
        unfair["specs"][0]["witness"]["considered"]["loop"],
        json!({"first": 0, "last": 2})
    );
    assert_eq!(
        walk(&format!("fair place == 3 if place == 2; {spec}")).verdicts("-p walk.kbp"),
        ["s: holds"]
    );
}

#[test]
fn what_fairness_rules_out_is_said() {
    for (condition, cuts_off, verdict) in [
        ("place == 3", "nothing", "fails"),
        ("place == 0", "a-prefix", "holds"),
        ("place == 0 and place == 1", "everything", "holds"),
    ] {
        let folder = walk(&format!("fair {condition}; spec s: G(place < 3);"));
        let code = i32::from(verdict == "fails");
        let found = folder.json(code, "check -p walk.kbp");
        assert_eq!(
            [
                &found["fairness"]["cuts_off"],
                &found["specs"][0]["verdict"]
            ],
            [cuts_off, verdict]
        );
        assert_eq!(
            folder
                .exits(code, "check -p walk.kbp")
                .stdout
                .contains("Warning:"),
            cuts_off != "nothing"
        );
    }
}

#[test]
fn a_goal_is_missed_or_delayed_or_met_after_the_horizon() {
    let bounds = |more: &str| {
        let goal = walk(more).json(0, "bounds -p walk.kbp --horizon all")["goals"][0].clone();
        json!([
            goal["shortest"]["rounds"],
            goal["longest"]["rounds"],
            goal["unbounded"],
            goal["never"]
        ])
    };
    assert_eq!(bounds("goal g: place == 3;"), json!([3, null, true, true]));
    assert_eq!(
        bounds("fair place == 3; goal g: place == 3;"),
        json!([3, null, true, false])
    );
    assert_eq!(
        bounds("goal g: place == 3 or times(place == 2) == 3;"),
        json!([3, 8, false, false])
    );
}

#[test]
fn an_index_that_leaves_its_range_after_the_horizon_is_an_error() {
    let folder = walk("var x[0..2]: bool = true; spec s: G(time < 9 or x[place]);");
    assert_has(
        &folder.exits(2, "check -p walk.kbp --horizon all").stderr,
        "at time 9, an index",
    );
}

#[test]
fn the_alternating_bit_protocol_needs_fair_channels() {
    let folder = Folder::new();
    assert!(
        folder
            .verdicts("-p alternating-bit")
            .iter()
            .all(|verdict| verdict.ends_with(": holds"))
    );
    assert_eq!(
        folder.verdicts("-p alternating-bit --param fairness=false"),
        [
            "faithful: holds",
            "held-until-written: fails",
            "goes-on: fails",
            "sure-to-go-on: fails"
        ]
    );
}

#[test]
fn the_export_for_all_time_holds_fairness_and_specifications() {
    let folder = walk(
        "fair place == 3 if place == 2; spec s: place < 3 until place == 3; spec past: once(F(place == 1));",
    );
    let text = folder.text("export -p walk.kbp --to ispl --horizon all");
    assert_has(&text, "guess=wrong if guess=over and Environment.is1=true;");
    assert_has(&text, "LTL (fact3 U fact2);");
    assert_has(
        &text,
        "Left out, since ISPL cannot express the future inside the past",
    );
}
