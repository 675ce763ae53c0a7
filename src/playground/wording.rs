//! The command's messages, for a page that has fields in place of flags.

use itertools::Itertools;

/// What the page has for what the command's messages name. A longer phrase comes before any that it holds.
const ON_THE_PAGE: [(&str, &str); 16] = [
    ("add `--horizon all`", "type `all` as the horizon"),
    ("`--horizon all`", "the horizon `all`"),
    ("`--horizon N`", "a horizon"),
    ("with `--horizon`", "in the field Horizon"),
    ("`--horizon`", "the horizon"),
    ("`--agents all`", "`all` as the agents"),
    ("`--agents`", "the field Agents"),
    ("`--param`", "a parameter's field"),
    ("`--semantics perfect-recall`", "perfect recall"),
    ("`--semantics clock`", "the clock semantics"),
    ("`--semantics observational`", "the observational semantics"),
    ("`--semantics asynchronous`", "the asynchronous semantics"),
    ("`--general`", "the search for a general rule"),
    ("`--goal`", "the field Goal"),
    ("`kbp-synth solve`", "Solve, under More questions,"),
    ("(`verify` says more)", "(Judge says more)"),
];

fn names_a_flag(text: &str) -> bool {
    text.contains("`--") || text.contains("`kbp-synth ")
}

/// A paragraph with the page's fields in place of flags. Advice that needs the command is left out.
pub fn for_the_page(paragraph: &str) -> String {
    let mut text = paragraph.to_owned();
    for (flag, field) in ON_THE_PAGE {
        let capitalised = field[..1].to_uppercase() + &field[1..];
        text = text.replace(&format!(". {flag}"), &format!(". {capitalised}"));
        text = text.replace(flag, field);
    }
    let sentences = text.split_inclusive(". ");
    let kept = sentences
        .filter(|sentence| !names_a_flag(sentence))
        .join("");
    kept.trim_end().to_owned()
}

/// The same for an error. Its cause stays whatever it names, and so do the lines that it quotes.
pub fn error_for_the_page(error: &str) -> String {
    let line = |line: &str| {
        let start = line.trim_start_matches([' ', '=']);
        let reworded = Some(for_the_page(line)).filter(|line| !line.is_empty());
        match start.split_once(": ") {
            Some(("help" | "note", _)) => reworded,
            Some(("error" | "warning", _)) => reworded.or_else(|| Some(line.to_owned())),
            _ => Some(line.to_owned()),
        }
    };
    error.lines().filter_map(line).join("\n")
}
