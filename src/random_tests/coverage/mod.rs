//! Shows that the generator makes every construct in every position that the checker allows.
//!
//! What is allowed is asked of the checker, so the demand grows with the language. What is made is
//! read from the syntax trees of programs that the checker accepts.

mod constructs;
mod positions;

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::programs::{self, Manner, Program};
use super::rewrites::{EXTENDS, Tree};
use crate::base::error::Source;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax::{self, CONTEXTUAL_WORDS, KEYWORDS};
use constructs::{Construct, EXPRESSIONS, OTHERS, STATEMENTS};
use positions::{POSITIONS, Position};

/// All must have been made within so many seeds. The long run goes twice as far.
const SEEDS: u64 = 100_000;

/// The position that every node is in.
const ANYWHERE: &str = "a file";

/// So many rich programs, and as many without a clock, show all that only they have.
const RICH: u64 = 200;

/// The constructs that are left to those.
#[rustfmt::skip]
const ONLY_RICH: &[Construct] = &[
    "drop from p to any;", "forge from p to c;", "halt c;", "use", "on receipt", "on m", "receives .. delay",
    "a set type", "a record type", "a set as a range",
    "semantics", "pause", "deliver c.w[1] := g;", "EF(flag)",
];

/// A construct, and the name of a position.
type Placing = (Construct, &'static str);

/// Each construct of a file, anywhere and with each of the `positions` that it stands in.
fn placings(text: &str, positions: &[&Position], mut visit: impl FnMut(Placing)) {
    // For each depth down to the present node, one bit for each position that holds there.
    let mut within = vec![0u128];
    Tree::of(text).walk(&mut |around, node| {
        within.truncate(around.len() + 1);
        let mut bits = within[around.len()];
        for (bit, position) in positions.iter().enumerate() {
            if around
                .last()
                .is_some_and(|&whole| (position.is_between)(whole, node))
            {
                bits |= 1 << bit;
            }
        }
        within.push(bits);
        let construct = constructs::of(node);
        visit((construct, ANYWHERE));
        for (_, position) in positions
            .iter()
            .enumerate()
            .filter(|(bit, _)| bits & (1 << bit) != 0)
        {
            visit((construct, position.name));
        }
    });
}

/// Whether a program has one of the constructs in the position.
pub fn has(program: &Program, constructs: &[Construct], position: &str) -> bool {
    let named = POSITIONS
        .iter()
        .find(|known| known.name == position)
        .expect("a position's name");
    let mut is_found = false;
    placings(&program.text, &[named], |(construct, at)| {
        is_found |= at == position && constructs.contains(&construct)
    });
    is_found
}

fn is_accepted(text: &str) -> bool {
    let source = Source::new("probe.kbp", text);
    let (decls, errors) = syntax::parse_file(&source);
    errors
        .into_result()
        .unwrap_or_else(|error| panic!("{error}"));
    Checked::new(decls.into(), vec![source], Settings::default()).is_ok()
}

fn rich_programs() -> impl Iterator<Item = Program> {
    (0..RICH).flat_map(|seed| [programs::rich(seed), programs::clockless(seed)])
}

/// All that the generator has to make.
fn demanded() -> FxHashSet<Placing> {
    let samples = || EXPRESSIONS.iter().chain(STATEMENTS).copied();
    let mut demanded: FxHashSet<Placing> = samples()
        .chain(OTHERS.iter().copied())
        .map(|c| (c, ANYWHERE))
        .collect();
    demanded.remove(&("", ANYWHERE));
    for position in POSITIONS {
        let allowed = samples().filter(|sample| {
            position
                .probe
                .files(sample)
                .iter()
                .any(|file| is_accepted(file))
        });
        let allowed = allowed.map(|sample| (sample, position.name)).collect_vec();
        assert!(
            !allowed.is_empty(),
            "the probe of {} is never accepted",
            position.name
        );
        demanded.extend(allowed);
    }
    // Of what only rich programs have, it is enough that it is made at all.
    let mut in_rich = BTreeSet::new();
    for program in rich_programs() {
        placings(&program.text, &[], |(construct, _)| {
            _ = in_rich.insert(construct)
        });
    }
    demanded
        .retain(|(construct, _)| !(ONLY_RICH.contains(construct) && in_rich.contains(construct)));
    demanded
}

/// What has not been made yet.
struct Missing {
    placings: FxHashSet<Placing>,
    /// The positions among them. Only these are looked for, which makes the later seeds cheap.
    positions: Vec<&'static Position>,
}

impl Missing {
    fn is_in(&self, text: &str) -> bool {
        let mut is_found = false;
        placings(text, &self.positions, |placing| {
            is_found |= self.placings.contains(&placing)
        });
        is_found
    }

    /// Strikes out what a file has, and returns it.
    fn strike_out(&mut self, text: &str) -> Vec<Placing> {
        let mut made = Vec::new();
        placings(text, &self.positions, |placing| {
            made.extend(self.placings.take(&placing))
        });
        self.positions
            .retain(|position| self.placings.iter().any(|&(_, at)| at == position.name));
        made
    }
}

#[test]
fn every_construct_is_made_wherever_it_is_allowed() {
    let mut missing = Missing {
        placings: demanded(),
        positions: POSITIONS.iter().collect(),
    };
    println!(
        "{} constructs in positions are allowed",
        missing.placings.len()
    );
    // The generator's own files extend nothing: a rewrite splits them.
    let split = EXTENDS
        .of(&programs::generate(0), 0)
        .ok()
        .expect("the first program is accepted");
    missing.strike_out(&split.text);
    for seed in 0..SEEDS {
        if missing.placings.is_empty() {
            return println!("all are made within {seed} seeds");
        }
        // Checking costs more than drafting, so it is kept for drafts that have something new.
        let draft =
            programs::draft(seed, Manner::Bold).or_else(|| programs::draft(seed, Manner::Careful));
        if !missing.is_in(&draft.expect("every seed has a careful draft").text) {
            continue;
        }
        let program = programs::generate(seed);
        assert!(program.is_accepted(), "seed {seed} is refused:\n{program}");
        for placing in missing
            .strike_out(&program.text)
            .iter()
            .filter(|_| seed > SEEDS / 10)
        {
            println!("rare, first made at seed {seed}: {placing:?}");
        }
    }
    let lines = missing
        .placings
        .iter()
        .map(|(construct, position)| format!("in {position}: `{construct}`"));
    assert!(
        missing.placings.is_empty(),
        "allowed, but never made:\n{}",
        lines.sorted().join("\n")
    );
}

#[test]
fn each_sample_shows_its_construct_and_is_allowed_somewhere() {
    // These two are no formulas: they stand only in `observes`.
    let patterns = ["row[*]", "p[others].x"];
    for sample in EXPRESSIONS.iter().chain(STATEMENTS) {
        let files = POSITIONS
            .iter()
            .flat_map(|position| position.probe.files(sample))
            .collect_vec();
        let mut is_shown = false;
        placings(&files[0], &[], |(construct, _)| {
            is_shown |= construct == *sample
        });
        assert!(
            is_shown,
            "`{sample}` is not an instance of its own construct"
        );
        assert!(
            patterns.contains(sample) || files.iter().any(|file| is_accepted(file)),
            "`{sample}` is refused"
        );
    }
}

/// A built-in function is no kind of node, so the compiler cannot ask for it.
#[test]
fn every_word_of_the_language_is_used() {
    let mut missing: BTreeSet<&str> = KEYWORDS.iter().chain(CONTEXTUAL_WORDS).copied().collect();
    // Rewrites bring these in.
    missing.retain(|word| !["extends", "iff", "implies"].contains(word));
    for rich in rich_programs() {
        rich.to_string()
            .split(|c: char| !c.is_alphanumeric())
            .for_each(|word| _ = missing.remove(word));
    }
    for seed in 0..SEEDS {
        let program = programs::generate(seed);
        program
            .text
            .split(|c: char| !c.is_alphanumeric())
            .for_each(|word| _ = missing.remove(word));
        if missing.is_empty() {
            return;
        }
    }
    panic!("never used: {missing:?}");
}
