//! From source text to a syntax tree. Names mean nothing yet.
//!
//! The parser goes on after a mistake, so that one error holds every mistake in a file.

pub mod ast;
mod brackets;
mod compound;
mod contextual;
mod declarations;
mod expressions;
mod extend;
mod format;
#[cfg(test)]
mod grammars;
mod lacking;
mod levels;
mod lexer;
mod library;
mod line_ends;
mod network;
mod operands;
mod operators;
pub mod outline;
mod parser;
mod recovery;
mod statements;
#[cfg(test)]
mod tests;
pub mod walk;

use std::sync::Arc;

pub use brackets::operand_between;
pub use extend::{Gathered, gather, parse_with_bases};
pub use format::{format, tokens};
pub use lexer::{CONTEXTUAL_WORDS, KEYWORDS, Lexeme, Token, is_in_name, tokenise};
pub use library::with_libraries;
pub use line_ends::{as_one_line, with_plain_line_ends};

use crate::base::error::{Errors, Result, Source};

/// Parses one model or library, without its bases. The declarations and statements that have a mistake are left out.
pub fn parse_file(source: &Arc<Source>) -> (Vec<ast::Decl>, Errors) {
    let mut parser = parser::Parser::new(source);
    if parser.sees("library") {
        parser.recovering(levels::Level::Declarations, parser::Parser::library_heading);
    }
    let decls = parser.file();
    (decls, parser.into_errors())
}

/// Whether a file is a library, which has a meaning only in the model that uses it.
pub fn is_library(source: &Arc<Source>) -> bool {
    parser::Parser::new(source).sees("library")
}

/// Parses a formula or predicate that stands alone.
pub fn parse_expression(source: &Arc<Source>) -> Result<ast::Expr> {
    parser::Parser::new(source).alone(parser::Parser::expr)
}
