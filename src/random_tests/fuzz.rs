//! Damages real models, candidates files and logs at random. Each must be read or refused:
//! never a panic, and never a failed self-check. `KBP_MUTANTS` sets how many of each.

use fastrand::Rng;

use super::{hasty_plan, setting};
use crate::analysis;
use crate::base::error::{ErrorKind, Result, Source};
use crate::base::limits;
use crate::jobs::load::{self, BUILT_INS};
use crate::language::checker::Settings;
use crate::output::Page;
use crate::records::{Candidates, Log, decode};
use crate::synthesis::{rules_of, synthesise};

#[rustfmt::skip]
const SPLINTERS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ";", ",", ":", "\"", "..", "-", "0", "1", "-1", "999", "4294967295", "é", "¬", "\u{feff}", "\n",
    "any", "not", "time", "wait;", "break;", "true", "others", "*", "K[i](", "once(", "//", "/*", "i", "j", "p", "pc",
];

fn mutant(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<&str> = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = rest
            .find(|c: char| !c.is_alphanumeric())
            .unwrap_or(rest.len())
            .max(first.len_utf8());
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    for _ in 0..random.u32(1..=3) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        // Exchanging like for like keeps many mutants well-formed, so that later stages are tried too.
        let kind = |piece: &str| {
            piece
                .chars()
                .next()
                .map(|c| (c.is_alphabetic(), c.is_numeric()))
        };
        match random.u32(..8) {
            0 => pieces[at] = "",
            1 => pieces[at] = SPLINTERS[random.usize(..SPLINTERS.len())],
            2 => pieces.insert(at, SPLINTERS[random.usize(..SPLINTERS.len())]),
            3 if random.u32(..4) == 0 => pieces.truncate(at + 1),
            _ => {
                pieces[at] = pieces[other..]
                    .iter()
                    .find(|piece| kind(piece) == kind(pieces[at]))
                    .unwrap_or(&pieces[at])
            }
        }
    }
    pieces.concat()
}

/// Feeds mutants to `read`, which must accept some and refuse some.
fn fuzz(original: impl Fn(u64) -> String + Sync, read: impl Fn(u64, &str) -> Result<()> + Sync) {
    let (first, count) = (setting("KBP_FIRST_SEED", 0), setting("KBP_MUTANTS", 600));
    let is_accepted = |seed: &u64| {
        let text = mutant(&original(*seed), &mut Rng::with_seed(*seed));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let error = decode("mutant", text.as_bytes())
                .and_then(|text| read(*seed, &text))
                .err();
            error.inspect(|error| {
                assert!(
                    error.kind() != ErrorKind::Internal && !error.to_string().is_empty(),
                    "{error}"
                )
            })
        }));
        outcome
            .unwrap_or_else(|_| panic!("seed {seed}:\n{text}"))
            .is_none()
    };
    let accepted = std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
        worker
            .spawn_scoped(scope, || {
                (first..first + count).filter(is_accepted).count() as u64
            })
            .unwrap()
            .join()
            .unwrap()
    });
    println!("{accepted} of {count} accepted");
    assert!(0 < accepted && accepted < count);
}

#[test]
fn damaged_models() {
    let original = |seed: u64| match BUILT_INS.get(seed as usize % (2 * BUILT_INS.len())) {
        Some(built_in) => built_in.text.to_owned(),
        None => super::programs::generate(seed).text,
    };
    fuzz(original, |_, text| {
        let checked = load::protocol_from(
            Source::new("mutant.kbp", text),
            Settings {
                horizon: Some(3),
                ..Settings::default()
            },
        )?;
        if checked
            .model
            .var_ids()
            .map(|var| checked.model.cell_count(var) * checked.model.size(checked.model[var].ty))
            .sum::<usize>()
            < 400
        {
            let mut synthesis = synthesise(&checked, hasty_plan(), &mut Vec::new())?;
            checked
                .model
                .specs
                .iter()
                .try_for_each(|spec| analysis::check(&mut synthesis, spec).map(drop))?;
            checked
                .model
                .goals
                .iter()
                .try_for_each(|goal| analysis::bounds(&mut synthesis, goal).map(drop))?;
        }
        Ok(())
    });
}

#[test]
fn damaged_candidates_files() {
    let models: Vec<_> = BUILT_INS
        .iter()
        .map(|built_in| load::protocol(built_in.name, Settings::default()).unwrap())
        .collect();
    fuzz(
        |seed| {
            BUILT_INS[seed as usize % models.len()]
                .claims()
                .text
                .clone()
        },
        |seed, text| {
            let claims = Candidates::parse(&Source::new("mutant.ron", text))?.claims;
            rules_of(&models[seed as usize % models.len()], &claims, "mutant.ron").map(drop)
        },
    );
}

#[test]
fn damaged_logs() {
    fuzz(
        |_| include_str!("../../tests/fixtures/log-v1.ron").to_owned(),
        |_, text| {
            let log = Log::from_ron(text)?;
            Page::new(true).history(&log, &Default::default());
            if log.model.agents < Some(5) && log.model.horizon < Some(9) {
                analysis::replay(
                    &load::logged_protocol(&log.model)?,
                    &log,
                    false,
                    Default::default(),
                )?;
            }
            Ok(())
        },
    );
}
