//! Lays a file out in the standard way.
//!
//! Only the white space between tokens and comments changes, so the meaning cannot, and a new
//! construct needs nothing here. The writer's line breaks are kept where they make sense, and more are
//! added until none is called for. A formatted file calls for none, so formatting it changes nothing.

mod breaks;
mod lines;
mod pieces;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::lexer::{Token, tokenise};
use super::{parse_file, with_plain_line_ends};
use crate::base::error::{Error, Errors, Result, Source};

/// The text of `source` in the standard layout. A file with a syntax error is refused.
pub fn format(source: &Arc<Source>) -> Result<String> {
    let (_, errors) = parse_file(source);
    errors.into_result()?;

    let plain = Source::new(&source.name, with_plain_line_ends(source));
    let mut pieces = pieces::of(&plain);
    breaks::settle(&mut pieces);
    let text = lines::text(&pieces);
    if tokens(&Source::new(&source.name, &text)) != tokens(source) {
        return Err(Error::internal(format!(
            "formatting would change the meaning of {}",
            source.name
        )));
    }
    Ok(text)
}

/// All that a text says, apart from its layout and comments.
pub fn tokens(source: &Arc<Source>) -> Vec<Token> {
    tokenise(source, &mut Errors::default())
        .into_iter()
        .map(|lexeme| lexeme.token)
        .collect()
}
