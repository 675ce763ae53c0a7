//! The formatter, on random programs whose layout is scrambled.

use fastrand::Rng;
use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all, seeds};
use crate::base::error::{Errors, Source};
use crate::language::syntax::{format, tokenise};

const GAPS: &[&str] = &[
    "\n",
    "\n\n\n",
    "\t",
    " /* # */ ",
    " // #\n",
    "\n// #\n",
    "\n/* #\n */",
    "\n\n/* # */ /* # */",
];

/// The same tokens with other white space between them, and numbered comments.
fn scrambled(text: &str, random: &mut Rng) -> String {
    let rarity = [2, 20, 200][random.usize(..3)];
    let mut scrambled = String::new();
    for (number, lexeme) in tokenise(&Source::new("", text), &mut Errors::default())
        .iter()
        .enumerate()
    {
        let gap = if random.u32(..rarity) == 0 {
            GAPS[random.usize(..GAPS.len())]
        } else {
            " "
        };
        scrambled += &gap.replace('#', &format!("remark{number}"));
        scrambled += &text[lexeme.span.start..lexeme.span.end];
    }
    scrambled
}

/// Nothing changes but white space, and a second formatting changes nothing at all.
pub fn check(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let before = scrambled(&program.text, &mut Rng::with_seed(seed));
    // `format` itself refuses to give other tokens than it was given.
    let once = format(&Source::new("random.kbp", &before))?;
    let twice = format(&Source::new("random.kbp", &once))?;
    let ink = |text: &str| text.split_whitespace().join("");
    if ink(&once) != ink(&before) {
        return Err(Mismatch(format!(
            "formatting loses or moves a comment:\n{once}"
        )));
    }
    if let Some((first, second)) = once
        .lines()
        .zip(twice.lines())
        .find(|(first, second)| first != second)
    {
        return Err(Mismatch(format!(
            "formatting again changes\n{first}\nto\n{second}\nin\n{once}"
        )));
    }
    tally.add("programs formatted", usize::from(once == twice));
    Ok(())
}

#[test]
fn formatting_keeps_comments_and_meaning_and_is_idempotent() {
    check_all(seeds(300), check).assert_common("programs formatted", "programs", 100);
}
