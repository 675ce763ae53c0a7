//! Metamorphic tests of the parser: rewrites of a program's text that must not change its meaning.
//!
//! The interpreter shares the parser with everything else, so it cannot show a fault there, nor one in the
//! merging of files. A rewrite replaces stretches of text and leaves the rest alone.

mod draft;
mod layout;
mod spelling;
mod tree;

use super::behaviour::{Behaviour, Verdicts};
use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use crate::language::syntax::ast::ExprKind;
use draft::Draft;
pub use tree::{Tree, contains};

/// A way to say the same in other words.
#[derive(Clone, Copy)]
pub struct Rewrite {
    pub name: &'static str,
    apply: fn(&mut Draft),
}

pub const EXTENDS: Rewrite = Rewrite {
    name: "split by extends",
    apply: layout::split,
};

/// Every rewrite.
pub const REWRITES: &[Rewrite] = &[
    EXTENDS,
    Rewrite {
        name: "declarations reordered",
        apply: layout::reorder,
    },
    Rewrite {
        name: "renamed",
        apply: spelling::rename,
    },
    Rewrite {
        name: "spelt otherwise",
        apply: spelling::respell,
    },
];

impl Rewrite {
    /// The program in other words.
    pub fn of(self, program: &Program, seed: u64) -> Result<Program> {
        Ok(self.draft(program, seed)?.program)
    }

    fn draft(self, program: &Program, seed: u64) -> Result<Draft> {
        let mut draft = Draft::new(program, program.checked()?, seed);
        (self.apply)(&mut draft);
        Ok(draft)
    }

    /// Holds the rewritten program against the original: its runs and views, and if `with_verdicts`
    /// the engine's answers too.
    pub fn check(
        self,
        program: &Program,
        seed: u64,
        with_verdicts: bool,
        tally: &mut Tally,
    ) -> Result {
        let draft = self.draft(program, seed)?;
        if draft.program.text == program.text {
            return Ok(());
        }
        tally.note(format!("rewritten: {}", self.name));
        let blame =
            |Mismatch(what)| Mismatch(format!("{}: {what}\n{}\nwas:", self.name, draft.program));
        compare(&draft, with_verdicts).map_err(blame)
    }
}

fn compare(draft: &Draft, with_verdicts: bool) -> Result {
    let original = &draft.original;
    let rewritten = draft.program.checked()?;
    let before = Behaviour::of(&original.model, &original.model, &str::to_owned)?;
    let after = Behaviour::of(&rewritten.model, &original.model, &|name| {
        draft.origin(name)
    })?;
    before.must_equal(&after)?;
    if with_verdicts && before.is_sound() {
        Verdicts::of(original)?.must_equal(&Verdicts::of(&rewritten)?)?;
    }
    Ok(())
}

/// A program that makes the same tests, but takes each to be true. This one does change the meaning.
pub fn without_steering(program: &Program, seed: u64) -> Result<Program> {
    let mut draft = Draft::new(program, program.checked()?, seed);
    let tree = Tree::of(&program.text);
    draft.program.text = tree.edited(|node| {
        let is_test = matches!(tree::kind(node)?, ExprKind::Test(..));
        is_test.then(|| format!("({} or true)", tree.text(node)))
    });
    Ok(draft.program)
}
