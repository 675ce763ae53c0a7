//! Small random programs that use the whole language.
//!
//! A construct is one line in a table of `forms`: a template whose `$holes` are filled at random.
//! Each hole passes on all that its scope allows, so a construct turns up wherever it may stand.
//!
//! The rewrites rely on three habits. No name is declared twice, and none has an underscore. Every
//! number stays in 0..2. The one family is `p`, its index is `i`, and its members are 1..n.

mod agents;
mod file;
mod forms;
mod holes;
mod routines;
mod scope;
mod statements;
mod writer;

use std::fmt;
use std::sync::Arc;

use crate::base::error::{Result, Source};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::language::syntax;
use crate::records::Guess;
use crate::synthesis::Rule;
pub use writer::Manner;
use writer::Writer;

/// A model, with things to ask about it.
#[derive(Clone)]
pub struct Program {
    pub text: String,
    /// The file that `text` extends, if it does.
    pub base: Option<String>,
    pub semantics: Semantics,
    /// The label of each test with a predicate for it, right or wrong.
    pub guesses: Vec<(String, String)>,
    /// Two formulas about the present and the past, to state laws with.
    pub facts: [String; 2],
}

/// The program of this seed. Half are first drafted boldly, and kept if the checker accepts them.
pub fn generate(seed: u64) -> Program {
    let bold = draft(seed, Manner::Bold).filter(|program| program.is_accepted());
    bold.unwrap_or_else(|| file::write(Writer::new(seed, Manner::Careful)))
}

/// A program that the checker has not seen. Only odd seeds have a bold one.
pub fn draft(seed: u64, manner: Manner) -> Option<Program> {
    (manner == Manner::Careful || seed % 2 == 1).then(|| file::write(Writer::new(seed, manner)))
}

impl Program {
    /// The checked model, at its own horizon.
    pub fn checked(&self) -> Result<Arc<Checked>> {
        self.checked_to(None)
    }

    /// The checked model, at another horizon if one is given.
    pub fn checked_to(&self, horizon: Option<u32>) -> Result<Arc<Checked>> {
        let base = Source::new("base.kbp", self.base.clone().unwrap_or_default());
        let source = Source::new("random.kbp", &self.text);
        let (decls, sources) = syntax::parse_with_bases(source, &mut |_, _| Ok(base.clone()))?;
        let settings = Settings { semantics: self.semantics, horizon, ..Settings::default() };
        Checked::new(Arc::new(decls), sources, settings).map(Arc::new)
    }

    /// The guesses, read against the model.
    pub fn rules(&self, checked: &Checked) -> Result<Vec<Rule>> {
        let rule =
            |(label, text): &(String, String)| Rule::of(checked, &Guess::for_test(label, text), "a guess");
        self.guesses.iter().map(rule).collect()
    }

    /// Whether an index may leave its range. If that is a violation depends on how a formula is put.
    pub fn may_overrun(&self) -> bool {
        self.text.contains(" + 1]")
    }

    /// Whether the checker accepts the model and the guesses.
    pub fn is_accepted(&self) -> bool {
        self.checked().and_then(|checked| self.rules(&checked)).is_ok()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "// Under {}.\n{}", self.semantics, self.text)?;
        self.guesses.iter().try_for_each(|(label, guess)| writeln!(f, "// Guess: {label}={guess}"))?;
        self.base.iter().try_for_each(|base| write!(f, "\n// base.kbp\n{base}"))
    }
}
