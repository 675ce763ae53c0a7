//! What an editor asks about a file while it is being written.
//!
//! Everything here works on a file with mistakes too, as far as the parser could make sense of it.
//! Places are byte offsets. How an editor counts lines and columns is its front end's business.

mod document;
mod hover;
mod lookup;
mod predicates;
mod problems;
mod symbols;
#[cfg(test)]
mod tests;

pub use document::Document;
pub use predicates::{EditorPredicates, Hint};
pub use problems::{Problem, Severity};
pub use symbols::{Symbol, SymbolKind};
