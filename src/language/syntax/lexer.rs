//! Splits text into tokens. Logic symbols and their common ASCII spellings become the keywords.

use std::sync::Arc;

use crate::base::error::{Result, Source, Span};
use crate::base::limits;

/// Words that cannot be names.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "agent", "agents", "all", "and", "any", "break", "choose", "def", "drop", "else", "environment",
    "exists", "extends", "false", "for", "forall", "from", "goal", "group", "hides", "horizon", "if", "iff",
    "implies", "in", "initially", "maybe", "not", "observes", "or", "others", "param", "proc", "program",
    "receives", "send", "spec", "then", "time", "to", "true", "type", "var", "wait", "where", "while", "xor",
];

/// Each spelling with the token it stands for; longer spellings come first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("<=>", "iff"), ("<->", "iff"), ("=>", "implies"), ("->", "implies"), ("&&", "and"), ("||", "or"),
    (":=", ":="), ("==", "=="), ("!=", "!="), ("<=", "<="), (">=", ">="), ("..", ".."),
    ("¬", "not"), ("!", "not"), ("∧", "and"), ("∨", "or"), ("⇒", "implies"), ("→", "implies"),
    ("⟹", "implies"), ("⇔", "iff"), ("↔", "iff"), ("⟺", "iff"), ("⊕", "xor"), ("≠", "!="), ("≤", "<="),
    ("≥", ">="), ("≔", ":="), ("∀", "forall"), ("∃", "exists"), ("∈", "in"), ("⊤", "true"), ("⊥", "false"),
    ("−", "-"), ("–", "-"), ("×", "*"),
    ("=", "="), ("<", "<"), (">", ">"), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("%", "%"),
    ("^", "^"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"), (",", ","),
    (";", ";"), (":", ":"), (".", "."),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    Int(i32),
    Quoted(String),
    /// A keyword or punctuation.
    Mark(&'static str),
    End,
}

pub fn tokenise(source: &Arc<Source>) -> Result<Vec<(Token, Span)>> {
    let mut tokens = Vec::new();
    let mut at = 0;
    let span = |start, len| Span { source: source.clone(), start, end: start + len };
    while let Some(first) = source.text[at..].chars().next() {
        let rest = &source.text[at..];
        let run = |accept: fn(char) -> bool| rest.find(|c| !accept(c)).unwrap_or(rest.len());
        let (token, len) = if first.is_whitespace() || matches!(first, '\u{200b}' | '\u{feff}') {
            (None, first.len_utf8())
        } else if rest.starts_with("//") {
            (None, run(|c| c != '\n'))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let end = comment.find("*/").ok_or_else(|| span(at, 2).error("this comment has no `*/`"))?;
            (None, end + 4)
        } else if first.is_ascii_digit() {
            let len = run(|c| c.is_ascii_digit());
            let value = rest[..len].parse().ok().filter(|&value| i64::from(value) <= limits::INTEGER);
            let too_large = || span(at, len).error(format!("integers are limited to {}", limits::INTEGER));
            (Some(Token::Int(value.ok_or_else(too_large)?)), len)
        } else if first.is_alphabetic() || first == '_' {
            let word = &rest[..run(|c| c.is_alphanumeric() || c == '_')];
            let keyword = KEYWORDS.iter().find(|&&keyword| keyword == word);
            (Some(keyword.map_or_else(|| Token::Name(word.to_owned()), |k| Token::Mark(k))), word.len())
        } else if is_quote(first) {
            let inside = &rest[first.len_utf8()..];
            let close = inside.char_indices().find(|&(_, c)| is_quote(c) || c == '\n');
            let Some((end, quote)) = close.filter(|&(_, c)| c != '\n') else {
                return Err(span(at, first.len_utf8()).error("this quotation does not end on its line"));
            };
            (Some(Token::Quoted(inside[..end].to_owned())), first.len_utf8() + end + quote.len_utf8())
        } else if let Some((spelling, mark)) = SYMBOLS.iter().find(|(s, _)| rest.starts_with(s)) {
            (Some(Token::Mark(mark)), spelling.len())
        } else {
            let message = format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), first as u32);
            let error = span(at, first.len_utf8()).error(message);
            return Err(match first {
                '&' | '|' | '~' => error.help("the connectives are `and`, `or` and `not`"),
                '#' => error.help("a comment starts with `//`"),
                _ => error,
            });
        };
        tokens.extend(token.map(|token| (token, span(at, len))));
        at += len;
    }
    let end = tokens.last().map_or(0, |(_, last)| last.end);
    tokens.push((Token::End, span(end, 0)));
    Ok(tokens)
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}
