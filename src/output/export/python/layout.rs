//! Breaks long lines of Python, and refuses what is nested too deeply for Python to read.

use itertools::Itertools;

use crate::base::error::{Error, Result};

const WIDTH: usize = 100;
pub const INDENT: &str = "    ";
/// Python's own limits are 100, 20 and 200.
const DEEPEST_BLOCK: usize = 90;
const DEEPEST_LOOP: usize = 19;
const DEEPEST_BRACKET: usize = 180;
/// Where a line is broken, best first. The break is at the space that each begins or ends with.
const BREAKS: [&[&str]; 5] = [
    &[", "],
    &[" for "],
    &[" if ", " else "],
    &[" or "],
    &[" and "],
];

/// The code has one statement on each line, and comments and docstrings on lines of their own.
pub fn laid_out(code: &str) -> Result<String> {
    let mut lines = Vec::new();
    let mut loops: Vec<usize> = Vec::new();
    for line in code.lines() {
        let text = line.trim_start();
        let depth = (line.len() - text.len()) / INDENT.len();
        if text.is_empty() || text.starts_with(['#', '"']) {
            lines.push(line.to_owned());
            continue;
        }
        loops.retain(|&outer| outer < depth);
        if text.starts_with("for ") || text.starts_with("while ") {
            loops.push(depth);
        }
        let brackets = depths(text)
            .map(|(_, depth)| depth)
            .max()
            .unwrap_or_default();
        if depth > DEEPEST_BLOCK || loops.len() > DEEPEST_LOOP || brackets > DEEPEST_BRACKET {
            let error = Error::input("this program is nested too deeply for Python");
            return Err(error.help("`--to kbp` has no such limit"));
        }
        statement(text, depth, &mut lines);
    }
    Ok(lines.join("\n") + "\n")
}

/// Each position outside the strings, with the number of brackets round it. A bracket is not inside itself.
fn depths(text: &str) -> impl Iterator<Item = (usize, usize)> {
    let mut depth: usize = 0;
    let mut is_quoted = false;
    let mut is_escaped = false;
    text.char_indices().filter_map(move |(at, letter)| {
        let was_quoted = is_quoted;
        is_quoted ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        if was_quoted || is_quoted {
            return None;
        }
        depth = depth.saturating_sub(usize::from(matches!(letter, ')' | ']' | '}')));
        let round_it = depth;
        depth += usize::from(matches!(letter, '(' | '[' | '{'));
        Some((at, round_it))
    })
}

fn outermost(text: &str, words: &[&str]) -> Vec<usize> {
    let outside = depths(text)
        .filter(|&(_, depth)| depth == 0)
        .map(|(at, _)| at);
    outside
        .filter(|&at| words.iter().any(|word| text[at..].starts_with(word)))
        .collect()
}

fn fits(text: &str, depth: usize) -> bool {
    depth * INDENT.len() + text.chars().count() <= WIDTH
}

fn statement(text: &str, depth: usize, lines: &mut Vec<String>) {
    let keyword = ["if ", "elif ", "while ", "return "]
        .into_iter()
        .find(|word| text.starts_with(word));
    let assigned = outermost(text, &[" = "]).first().map(|at| at + " = ".len());
    let (head, rest) = text.split_at(keyword.map(str::len).or(assigned).unwrap_or(text.len()));
    let (value, tail) = rest
        .strip_suffix(':')
        .map_or((rest, ""), |value| (value, ":"));
    if fits(text, depth) || outermost(value, &BREAKS.concat()).is_empty() {
        return opened(text, depth, lines);
    }
    lines.push(format!("{}{head}(", INDENT.repeat(depth)));
    bracketed(value, depth + 1, lines);
    lines.push(format!("{}){tail}", INDENT.repeat(depth)));
}

/// Inside brackets a line may be broken anywhere.
fn bracketed(text: &str, depth: usize, lines: &mut Vec<String>) {
    let mut kinds = BREAKS.iter().map(|words| outermost(text, words));
    let Some(breaks) = kinds
        .find(|breaks| !breaks.is_empty())
        .filter(|_| !fits(text, depth))
    else {
        return opened(text, depth, lines);
    };
    let ends = breaks.into_iter().map(|at| at + 1).chain([text.len()]);
    for (start, end) in [0].into_iter().chain(ends).tuple_windows() {
        bracketed(text[start..end].trim(), depth, lines);
    }
}

/// Puts what is in the longest brackets on lines of its own, if the whole is too long.
fn opened(text: &str, depth: usize, lines: &mut Vec<String>) {
    let indent = INDENT.repeat(depth);
    let pairs = outermost(text, &["(", "[", "{"])
        .into_iter()
        .zip(outermost(text, &[")", "]", "}"]));
    let longest = pairs.max_by_key(|(open, close)| close - open);
    let Some((open, close)) =
        longest.filter(|(open, close)| close - open > 1 && !fits(text, depth))
    else {
        return lines.push(format!("{indent}{text}"));
    };
    lines.push(format!("{indent}{}", &text[..=open]));
    bracketed(&text[open + 1..close], depth + 1, lines);
    lines.push(format!("{indent}{}", &text[close..]));
}
