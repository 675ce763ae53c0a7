//! The characters besides `\n` that end a line on screen, and so end a `//` comment.

use std::sync::Arc;

use super::lexer::tokenise;
use crate::base::error::{Errors, Source, ends_line};

/// The same tokens and comments, with `\n` wherever a line ends between two tokens.
pub fn with_plain_line_ends(source: &Arc<Source>) -> String {
    let text = &source.text;
    if !text.contains(|c| c != '\n' && ends_line(c)) {
        return text.clone();
    }
    let plain = |gap: &str| gap.replace("\r\n", "\n").replace(ends_line, "\n");
    let mut result = String::new();
    let mut taken = 0;
    for lexeme in tokenise(source, &mut Errors::default()) {
        result += &plain(&text[taken..lexeme.span.start]);
        result += &text[lexeme.span.start..lexeme.span.end];
        taken = lexeme.span.end;
    }
    result + &plain(&text[taken..])
}

/// A line of a log. Only the first two releases left such characters in one, and to them these were spaces.
pub fn as_one_line(line: &str) -> String {
    line.replace(ends_line, " ")
}
