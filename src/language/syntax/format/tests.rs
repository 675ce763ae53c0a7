//! The layout, by examples. The random tests add that it keeps the meaning and is idempotent.

use super::format;
use crate::base::error::Source;

#[track_caller]
fn assert_formats(before: &str, after: &str) {
    assert_eq!(format(&Source::new("m.kbp", before)).unwrap(), after);
    assert_eq!(
        format(&Source::new("m.kbp", after)).unwrap(),
        after,
        "the result is not formatted"
    );
}

#[test]
fn tokens_are_spaced_and_keep_their_spelling() {
    assert_formats(
        "var a [ j in 1 .. n ]:-1..t+1=- j*2;spec \"1a\":X^ 2 ( K [ p [1] ]( ¬ x ∧ not( y ) ) );type T={ a,b };",
        "var a[j in 1..n]: -1..t + 1 = -j * 2;\nspec \"1a\": X^2(K[p[1]](¬x ∧ not (y)));\ntype T = {a, b};\n",
    );
    assert_formats(
        "agent c{observes p[ * ] . x;program{x:=any (0,1)-1;if[t:K[c](x)]{wait(2);}}}",
        "agent c { observes p[*].x; program { x := any(0, 1) - 1; if [t: K[c](x)] { wait (2); } } }\n",
    );
}

#[test]
fn sets_records_and_libraries_are_spaced() {
    assert_formats(
        "library (family p,t);var s:set of p={ };initially| s |<=t-| s-{ j in p:j∉∅-s } |;def r={ set:1,b:{} };",
        "library(family p, t);\nvar s: set of p = {};\ninitially |s| <= t - |s - {j in p: j ∉ ∅ - s}|;\n\
         def r = {set: 1, b: {}};\n",
    );
}

#[test]
fn a_block_is_on_one_line_or_wholly_open() {
    assert_formats(
        "environment\n{\n\n  if a { x := 1; y := 2; }\n else { }\n\n\n if b { x := 1;\n y := 2; } else\nif c { x := 3; }\n\n}",
        "environment {
    if a { x := 1; y := 2; } else { }

    if b {
        x := 1;
        y := 2;
    } else if c {
        x := 3;
    }
}
",
    );
}

#[test]
fn comments_stay_where_they_are() {
    assert_formats(
        "\n\n// Top.  \n\n\nvar x: bool = any; // one\nvar long: bool = /* inside */any;// two\nagent a { // head\n\
         /* Two\n   lines. */\n  program { if x { wait; } // why\n else { wait; }\n// Last.\n} }\n// End.",
        "// Top.

var x: bool = any;                    // one
var long: bool = /* inside */ any;    // two
agent a {                             // head
    /* Two
   lines. */
    program {
        if x { wait; }    // why
        else { wait; }
        // Last.
    }
}
// End.
",
    );
}

#[test]
fn a_long_line_is_broken_at_its_loosest_operators() {
    let long = "exists(j in participants: participants[j].decision == commit)";
    assert_formats(
        &format!(
            "def f = {long} and x or not {long} or y;\nspec aFairlyLongNameThatLeavesNoRoomOnThisLine: G({long});"
        ),
        &format!(
            "def f = {long} and x\n    or not {long}\n    or y;\nspec aFairlyLongNameThatLeavesNoRoomOnThisLine:\n    G({long});\n"
        ),
    );
    assert_formats(
        &format!("environment {{ if {long} and {long} {{ x := 1; }} }}"),
        &format!(
            "environment {{\n    if {long}\n            and {long} {{\n        x := 1;\n    }}\n}}\n"
        ),
    );
}

#[test]
fn a_long_list_fills_its_lines() {
    let symbols: Vec<String> = (10..40).map(|number| format!("s{number}")).collect();
    assert_formats(
        &format!("type T = {{{}}};", symbols.join(",")),
        &format!(
            "type T = {{{},\n    {}}};\n",
            symbols[..18].join(", "),
            symbols[18..].join(", ")
        ),
    );
}

#[test]
fn nothing_stays_nothing() {
    assert_formats(" \n", "");
}

#[test]
fn a_syntax_error_is_refused() {
    let error = format(&Source::new("m.kbp", "agent a { program { wait } }")).unwrap_err();
    assert_eq!(error.message(), "expected `;`, found `}`");
}
