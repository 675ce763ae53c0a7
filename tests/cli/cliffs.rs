//! One step in size must not ruin an answer. Each family of models hides a rule, at sizes on both sides of the
//! numbers that the search is tuned with.

use itertools::Itertools;

use crate::harness::Folder;

/// What is declared, what the agent observes of it, and the rule that it is to find.
struct Puzzle {
    declarations: String,
    observed: String,
    rule: String,
}

type Family = fn(usize) -> Puzzle;

fn puzzle(declarations: String, observed: &str, rule: String) -> Puzzle {
    Puzzle {
        declarations,
        observed: observed.to_owned(),
        rule,
    }
}

/// `pattern` for each number up to `size`, which takes the place of `#`.
fn each(size: usize, pattern: &str, separator: &str) -> String {
    let mut instances = (1..=size).map(|number| pattern.replace('#', &number.to_string()));
    instances.join(separator)
}

const FAMILIES: [Family; 10] = [
    |n| {
        puzzle(
            format!("var x[1..{n}]: 0..100 = any;"),
            "x[*]",
            format!("x[3] < x[{}]", n - 1),
        )
    },
    |n| {
        puzzle(
            format!("var b[1..{n}]: bool = any;"),
            "b[*]",
            format!("b[2] and (b[4] xor b[{n}])"),
        )
    },
    |n| {
        puzzle(
            format!("var g[1..{n}][1..{n}]: bool = any;"),
            "g[*][*]",
            format!("g[2][{n}] and not g[{n}][1]"),
        )
    },
    |n| {
        puzzle(
            format!("var g[1..{n}][1..4]: bool = any;"),
            "g[*][*]",
            format!("forall(j in 1..4: g[{n}][j])"),
        )
    },
    |n| {
        puzzle(
            each(n, "var x#: 0..100 = any;", " "),
            &each(n, "x#", ", "),
            format!("x3 + x{n} > x2"),
        )
    },
    |n| {
        puzzle(
            each(n, "var b#: bool = any;", " "),
            &each(n, "b#", ", "),
            each(n, "b#", " and "),
        )
    },
    |n| {
        let declarations = format!("var x: 0..{0} = any; var y: 0..{0} = any;", 30 * n);
        puzzle(
            declarations,
            "x, y",
            format!("x == {} or y < {}", 20 * n, 7 * n),
        )
    },
    |n| {
        puzzle(
            format!(
                "var s: {{{}}} = any; var b: bool = any;",
                each(n, "v#", ", ")
            ),
            "s, b",
            format!("b and s == v{n}"),
        )
    },
    |n| {
        let declarations = format!("var s: set of 1..{n} = any; var u: set of 1..{n} = any;");
        puzzle(declarations, "s, u", format!("|s * u| > {}", n / 4))
    },
    |n| {
        let numerals = each(8, "var z#: 0..50 = 10 + #;", " ");
        let declarations = format!("{numerals} var x: 0..200 = any; var y: 0..{n} = any;");
        puzzle(declarations, "x, y", format!("y == x % {n}"))
    },
];

#[test]
fn an_answer_is_as_short_at_one_size_as_at_the_next() {
    let folder = Folder::new();
    for (family, size) in FAMILIES
        .into_iter()
        .cartesian_product([6, 8, 9, 13, 16, 17, 23])
    {
        let Puzzle {
            declarations,
            observed,
            rule,
        } = family(size);
        let model = format!(
            "horizon 0; {declarations} var hidden: bool = {rule};
             agent a {{ observes {observed}; program {{ if [t: K[a](hidden)] {{ }} }} }}"
        );
        let found = folder.write("m.kbp", model).predicates("-p m.kbp");
        // The same rule may have `>=` for `>`, and the next numeral.
        assert!(
            found[0].len() <= "t: ".len() + rule.len() + 2,
            "{rule} comes back as {found:?}"
        );
    }
}

#[test]
fn many_tests_on_the_elements_of_an_array_each_take_one_step() {
    let tests = each(40, "if [t#: K[a](x[#] > 50)] { }", " ");
    let model = format!(
        "horizon 0; var x[1..40]: 0..100 = any; agent a {{ observes x[*]; program {{ {tests} }} }}"
    );
    let json = Folder::new()
        .write("m.kbp", model)
        .json(0, "-p m.kbp --no-log");
    for (test, number) in json["tests"].as_array().unwrap().iter().zip_eq(1..=40) {
        assert_eq!(test["predicate"], format!("x[{number}] > 50"));
        assert_eq!(test["iterations"], 2);
    }
}
