//! The three kinds of sequence in the grammar, and what the parser remembers of its mistakes in them.

use crate::base::error::{Errors, Span};

/// What a sequence in the grammar is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Declarations,
    Items,
    Statements,
}

impl Level {
    /// The keywords with which a part at this level can start.
    #[rustfmt::skip]
    pub fn openers(self) -> &'static [&'static str] {
        match self {
            Level::Declarations => &[
                "agent", "agents", "const", "def", "environment", "extends", "fair", "goal", "group", "horizon",
                "initially", "param", "pause", "semantics", "spec", "type", "use", "var",
            ],
            Level::Items => &["def", "hides", "observes", "on", "proc", "program", "receives", "var"],
            Level::Statements => &["break", "choose", "drop", "for", "if", "maybe", "send", "wait", "while"],
        }
    }
}

/// The mistakes so far, and what is needed to tell a new one from the echo of an old one.
pub struct Recovery {
    pub errors: Errors,
    /// The token at which the last mistake was seen. A second one there is an echo.
    pub failed_at: Option<usize>,
    /// Where the parser went on after a part whose very first token was wrong. A stray `}` makes a run of those.
    pub lost_until: Option<usize>,
    /// The first `{` whose `}` is indented less than it is. If a `}` is missing, it is most likely this one's.
    pub suspect: Option<Span>,
    /// Every name in a declaration or item that was left out. `None` once it is unclear what stands inside what.
    pub lost_names: Option<Vec<String>>,
}

impl Recovery {
    /// Starts with the mistakes that the lexer found.
    pub fn new(errors: Errors) -> Recovery {
        Recovery {
            errors,
            failed_at: None,
            lost_until: None,
            suspect: None,
            lost_names: Some(Vec::new()),
        }
    }
}
