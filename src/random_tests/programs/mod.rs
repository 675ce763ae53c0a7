//! Small random programs that use the whole language.
//!
//! A construct is one line in a table of `forms`: a template whose `$holes` are filled at random.
//! Each hole passes on all that its scope allows, so a construct turns up wherever it may stand.
//!
//! No name is declared twice, and every number stays in 0..2. The one family is `p`, its index is `i`,
//! and its members are 1..n.

mod agents;
mod clockless;
mod file;
mod forms;
mod holes;
mod knots;
mod network;
mod rich;
mod routines;
mod scope;
mod statements;
mod writer;

use std::fmt;
use std::sync::Arc;

use super::mistranslations;
use crate::base::error::{Result, Source};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::language::syntax;
use crate::records::Guess;
use crate::synthesis::Rule;
pub use clockless::clockless;
pub use knots::knot;
pub use writer::Manner;
use writer::Writer;

/// The most bits of choice in a rich program, and in a small one.
const RICH_BITS: f64 = 7.5;
const SMALL_BITS: f64 = 6.0;

/// How many drafts a rich program may take.
const DRAFTS: usize = 40;

/// A model, with things to ask about it.
#[derive(Clone)]
pub struct Program {
    pub text: String,
    /// The file that `text` extends, or the library that it uses.
    pub base: Option<String>,
    pub semantics: Semantics,
    /// The label of each test with a predicate for it, right or wrong.
    pub guesses: Vec<(String, String)>,
    /// Two formulas about the present and the past, to state laws with.
    pub facts: [String; 2],
}

/// The program of this seed. Half are first drafted boldly, and kept if the checker accepts them.
pub fn generate(seed: u64) -> Program {
    plain_within(seed, f64::INFINITY)
}

/// The rich program of this seed.
pub fn rich(seed: u64) -> Program {
    rich_within(seed, RICH_BITS)
}

/// A program of either kind with few runs, for when very many programs are to be tried.
pub fn small(seed: u64) -> Program {
    if seed % 2 == 1 {
        rich_within(seed / 2, SMALL_BITS)
    } else {
        plain_within(seed / 2, SMALL_BITS)
    }
}

fn plain_within(seed: u64, bits: f64) -> Program {
    let written = |manner| file::write(Writer::new(seed, manner).within(bits));
    let bold = (seed % 2 == 1)
        .then(|| written(Manner::Bold))
        .filter(Program::is_accepted);
    bold.unwrap_or_else(|| written(Manner::Careful))
}

/// The first of its drafts that the checker accepts.
fn rich_within(seed: u64, bits: f64) -> Program {
    let mut seeds = fastrand::Rng::with_seed(seed);
    let drafts = std::iter::repeat_with(|| {
        file::write(Writer::new(seeds.u64(..), Manner::Rich).within(bits))
    });
    drafts
        .take(DRAFTS)
        .find(Program::is_accepted)
        .expect("most drafts are accepted")
}

/// A program that the checker has not seen. Only odd seeds have a bold one.
pub fn draft(seed: u64, manner: Manner) -> Option<Program> {
    (manner != Manner::Bold || seed % 2 == 1).then(|| file::write(Writer::new(seed, manner)))
}

impl Program {
    /// The checked model, at its own horizon.
    pub fn checked(&self) -> Result<Arc<Checked>> {
        self.checked_to(None)
    }

    /// The checked model, at another horizon if one is given.
    pub fn checked_to(&self, horizon: Option<u32>) -> Result<Arc<Checked>> {
        let base = Source::new("base.kbp", self.base.clone().unwrap_or_default());
        let settings = Settings {
            semantics: self.semantics,
            horizon,
            ..Settings::default()
        };
        let checked = mistranslations::checked(&self.text, |text| {
            let source = Source::new("random.kbp", text);
            let (decls, sources) = syntax::parse_with_bases(source, &mut |_, _| Ok(base.clone()))?;
            Checked::new(Arc::new(decls), sources, settings.clone())
        });
        checked.map(Arc::new)
    }

    /// The guesses, read against the model.
    pub fn rules(&self, checked: &Checked) -> Result<Vec<Rule>> {
        let rule = |(label, text): &(String, String)| {
            let rule = Rule::of(checked, &Guess::for_test(label, text), "a guess")?;
            // Whether such a guess is accepted depends on the runs, which `sights.rs` is about.
            rule.presumption(checked)
                .map_or(Ok(rule), |(_, unobserved)| Err(unobserved))
        };
        self.guesses.iter().map(rule).collect()
    }

    /// Whether an index may leave its range. If that is a violation depends on how a formula is put.
    pub fn may_overrun(&self) -> bool {
        self.text.contains(" + 1]")
    }

    /// Whether the checker accepts the model and the guesses.
    pub fn is_accepted(&self) -> bool {
        self.checked()
            .and_then(|checked| self.rules(&checked))
            .is_ok()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "// Under {}.\n{}", self.semantics, self.text)?;
        self.guesses
            .iter()
            .try_for_each(|(label, guess)| writeln!(f, "// Guess: {label}={guess}"))?;
        self.base
            .iter()
            .try_for_each(|base| write!(f, "\n// base.kbp\n{base}"))
    }
}
