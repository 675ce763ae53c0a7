//! The parser reports every mistake once, at its place, and keeps what is right.

use super::ast::{Modality, Quantifier};
use super::lexer::CONTEXTUAL_WORDS;
use super::{KEYWORDS, parse_expression, parse_file};
use crate::base::error::Source;
use crate::base::limits;

/// The line and message of each mistake. One with no place is on line 0.
fn mistakes(text: &str) -> Vec<(usize, String)> {
    let (_, errors) = parse_file(&Source::new("m.kbp", text));
    let Err(error) = errors.into_result() else {
        return Vec::new();
    };
    let line = |error: &crate::Error| error.span().map_or(0, |span| span.line());
    error
        .diagnostics()
        .map(|error| (line(error), error.message().to_owned()))
        .collect()
}

/// Asserts that the mistakes are on just the lines that end in `// wrong`, one on each.
#[track_caller]
fn assert_marked_lines_fail(text: &str) {
    let marked = (1..)
        .zip(text.lines())
        .filter(|(_, line)| line.ends_with("// wrong"));
    let expected: Vec<usize> = marked.map(|(number, _)| number).collect();
    let found = mistakes(text);
    let lines: Vec<usize> = found.iter().map(|(line, _)| *line).collect();
    assert_eq!(lines, expected, "{found:?}");
}

#[test]
fn every_mistake_is_reported_once() {
    assert_marked_lines_fail(
        "var x: bool = any // wrong
type T = {a, , b}; // wrong
var y: 0..99999999999 = 0; // wrong
agent p[1..3] { // wrong
  var z: bool; // wrong
  program {
    if x == { // wrong
      z = true; // wrong
    } else {
      send m to; // wrong
    }
    z := x & x; // wrong
    z := x $ x; // wrong
    whiel true { wait; } // wrong
    wait;
  }
}
spec \"open: true; // wrong
spec s: (true; // wrong
spec t: true;",
    );
}

#[test]
fn a_missing_brace_is_blamed_on_the_block_that_lacks_it() {
    assert_marked_lines_fail(
        "agent a {
  program {
    if true { // wrong
      wait;
    wait;
  }
}
spec s: true;
spec t true; // wrong",
    );
}

#[test]
fn a_stray_brace_is_one_mistake() {
    assert_marked_lines_fail(
        "agent a {
  program {
    wait; }
    x := 1; // wrong
    wait;
  }
spec s: true;",
    );
}

#[test]
fn an_open_comment_hides_no_brace() {
    assert_marked_lines_fail("agent a { program {\n/* wait; // wrong\n} }");
}

#[test]
fn what_is_right_is_kept() {
    let (decls, _) = parse_file(&Source::new(
        "m.kbp",
        "var x: bool = any; var y; spec s: x;",
    ));
    assert_eq!(decls.len(), 2);
}

#[test]
fn the_list_of_mistakes_is_bounded() {
    let found = mistakes(&"var;\n".repeat(10 * limits::ERRORS));
    assert_eq!(found.len(), limits::ERRORS + 1);
    assert!(found[limits::ERRORS].1.contains("more errors"));
}

#[test]
fn a_form_that_we_lack_is_named() {
    let cases = [
        ("x += 1;", "no operator that also assigns"),
        ("x++;", "no `++`"),
        ("var y: bool = true;", "no local variable"),
        ("if x { } elif y { }", "no `elif`"),
        ("repeat { wait; }", "no `repeat`"),
        ("wait until x;", "no wait for a condition"),
        ("x := x mod 2;", "no `mod`"),
        ("x := 0.5;", "no fraction"),
        ("x := 2 ** x;", "no `**`"),
        ("loop := ;", "expected an expression"),
    ];
    for (statement, message) in cases {
        let found = mistakes(&format!("agent a {{ program {{ {statement} }} }}"));
        assert!(
            found.len() == 1 && found[0].1.contains(message),
            "{statement}: {found:?}"
        );
    }
}

#[test]
fn a_declared_name_is_not_taken_for_a_misspelt_keyword() {
    let (_, errors) = parse_file(&Source::new(
        "m.kbp",
        "var form: bool = any; spec s: form form;",
    ));
    assert_eq!(errors.into_result().unwrap_err().advice(), None);
}

#[test]
fn contextual_words_can_be_names() {
    for word in CONTEXTUAL_WORDS {
        assert!(!KEYWORDS.contains(word));
        let program = format!("{word} := {word}; {word}[1] := not {word}; {word};");
        assert_eq!(
            mistakes(&format!(
                "var {word}: bool = any; agent a {{ program {{ {program} }} }}"
            )),
            []
        );
        assert!(
            parse_expression(&Source::new(
                "formula",
                format!("{word} and {word}[1] < {word}")
            ))
            .is_ok()
        );
    }
}

#[test]
fn every_operator_is_a_listed_word() {
    let words = Modality::ALL
        .map(Modality::word)
        .into_iter()
        .chain(Quantifier::ALL.map(Quantifier::word));
    for word in words {
        assert!(
            KEYWORDS.contains(&word) || CONTEXTUAL_WORDS.contains(&word),
            "{word}"
        );
    }
}
