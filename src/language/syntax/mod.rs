//! From source text to a syntax tree. Names mean nothing yet.

pub mod ast;
mod declarations;
mod expressions;
mod extend;
mod lexer;
pub mod outline;
mod parser;
mod statements;

use std::sync::Arc;

pub use extend::parse_with_bases;
pub use lexer::KEYWORDS;

use crate::base::error::{Result, Source};

/// Parses a formula or predicate that stands alone.
pub fn parse_expression(source: &Arc<Source>) -> Result<ast::Expr> {
    let mut parser = parser::Parser::new(source)?;
    let expr = parser.expr()?;
    parser.finish()?;
    Ok(expr)
}
