//! One program: all that is said of every size must be so at each, and nothing may change past the cutoff.

use std::sync::Arc;

use itertools::Itertools;

use crate::analysis::{SpecVerdict, check, judge};
use crate::base::error::{self, ErrorKind};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::Expr;
use crate::proofs::sizes::{Covered, Fragment, Questions, Refusal, predicates};
use crate::random_tests::findings::{Mismatch, Result, Tally};
use crate::records::{Guess, Verdict};
use crate::synthesis::{Plan, Rule, Search, Silent, synthesise};

/// What an engine is given for one size. Where that is too little, the greater sizes are left out.
const WORK: u64 = 60_000_000;

/// What an engine says at one size.
#[derive(Debug, PartialEq)]
struct Said {
    rests: bool,
    /// With the times at which each was judged.
    claims: Vec<(Verdict, Vec<u32>)>,
    specs: Vec<SpecVerdict>,
}

/// A plan that spends nothing on short predicates.
fn quick() -> Plan {
    Plan {
        search: Search::least(),
        engine: Preference::Only(EngineKind::Sat),
        from_scratch: true,
        ..Plan::default()
    }
}

/// The `far` sizes are tried whatever the cutoff is.
pub fn compare(
    checked: &Arc<Checked>,
    guesses: &[Guess],
    far: &[u32],
    tally: &mut Tally,
) -> Result {
    let effort = Arc::default();
    let mut fragment = match Fragment::recognise(checked, &[], &effort) {
        Ok(fragment) => fragment,
        Err(refusal) => return refused(checked, &refusal, tally),
    };
    let Ok(smallest) = fragment.instance(fragment.allowed().first().unwrap_or_default()) else {
        return Ok(());
    };
    let mut first = synthesise(&smallest, quick(), &mut Silent)?;
    let Ok(found) = predicates::find(&mut fragment, &mut first, &quick())? else {
        tally.note("without a predicate for all sizes");
        return Ok(());
    };
    let claims = [&found, guesses].concat();
    let (mut fragment, questions) = match Fragment::asked(checked, &[], &effort, |fragment| {
        ask(fragment, checked, &claims)
    }) {
        Ok(asked) => asked,
        Err(refusal) => {
            return refused(
                checked,
                &Refusal {
                    suspect: None,
                    ..refusal
                },
                tally,
            );
        }
    };
    let runs_left = match fragment.ask_runs_left(!questions.specs.is_empty()) {
        Ok(runs_left) => runs_left,
        Err(refusal) => {
            return refused(
                checked,
                &Refusal {
                    suspect: None,
                    ..refusal
                },
                tally,
            );
        }
    };
    // The product would stop here. The engines go on, so that each of the two checks is tested alone.
    if let Err(refusal) = fragment.compare_with_instances(&questions) {
        tally.note("unlike an instance");
        let place = refusal
            .reason
            .span()
            .map(|span| span.source.text.lines().nth(span.line() - 1));
        tally.note(format!(
            "unlike an instance at: {}",
            place.flatten().unwrap_or_default().trim()
        ));
    }
    tally.note("proved");
    tally.add(
        "with members singled out",
        usize::from(fragment.singled_out() > 0),
    );
    let cutoff = fragment.cutoff();
    let mut by_size = Vec::new();
    let further = far
        .iter()
        .copied()
        .chain([2 * cutoff + 4])
        .filter(|&size| fragment.allowed().contains(size));
    for size in fragment
        .allowed()
        .up_to(cutoff + 3)
        .chain(further)
        .sorted()
        .dedup()
    {
        // A goal may be wrong at some size, and that is none of the proof's business.
        let Ok(instance) = fragment.instance(size) else {
            continue;
        };
        let Some(said) =
            quick().by_sat_within(WORK, |plan| say(&instance, &questions, found.len(), plan))?
        else {
            break;
        };
        is_as_foretold(&said, &questions, found.len(), size)?;
        let fairness = runs_left
            .fairness
            .iter()
            .map(|fairness| &fairness.leaves_no_run);
        let is_none_left = fairness
            .chain([&runs_left.all_ended])
            .any(|sizes| sizes.contains(size));
        tally.add("sizes with no run left", usize::from(is_none_left));
        for (spec, verdict) in questions.specs.iter().zip(&said.specs) {
            // `false` holds just where no run is left.
            let is_decided = spec.spec.written == Expr::FALSE && spec.verdict_at(size).is_final();
            if is_decided && is_none_left != (*verdict != SpecVerdict::Fails) {
                return Err(Mismatch(format!(
                    "`false` {verdict} at {size}, which the warning belies"
                )));
            }
        }
        by_size.push((size, said));
    }
    let is_steady_from = |least: u32| {
        by_size
            .iter()
            .filter(|(size, _)| *size >= least)
            .map(|(_, said)| said)
            .all_equal()
    };
    if !is_steady_from(cutoff) {
        return Err(Mismatch(format!(
            "the answers change past the cutoff, {cutoff}: {by_size:?}"
        )));
    } else if fragment.rests() && by_size.iter().any(|(_, said)| !said.rests) {
        tally.note("at rest by the diagrams alone");
    }
    tally.add("sizes compared", by_size.len());
    tally.add(
        "compared past the cutoff",
        usize::from(by_size.iter().any(|(size, _)| *size > cutoff)),
    );
    tally.add(
        "with an answer that changes past 4 agents",
        usize::from(!is_steady_from(4)),
    );
    Ok(())
}

/// A violation that the diagrams find must be there.
fn refused(checked: &Checked, refusal: &Refusal, tally: &mut Tally) -> Result {
    let reason = &refusal.reason;
    if reason.kind() == ErrorKind::Internal {
        return Err(reason.clone().into());
    }
    let Some(size) = refusal
        .suspect
        .filter(|_| reason.message().starts_with("with "))
    else {
        tally.note("refused");
        tally.note(format!("refused: {}", reason.message()));
        return Ok(());
    };
    tally.note("with a violation");
    let follow = |plan| synthesise(&Arc::new(checked.resized(size)?), plan, &mut Silent);
    match quick().by_sat_within(WORK, follow) {
        Ok(Some(_)) => Err(Mismatch(format!(
            "{reason}\nbut the engine finds nothing there"
        ))),
        Err(error) if error.kind() == ErrorKind::Internal => Err(error.into()),
        Ok(None) | Err(_) => Ok(()),
    }
}

fn ask(fragment: &mut Fragment, checked: &Checked, claims: &[Guess]) -> Covered<Questions> {
    let mut questions = Questions::default();
    for claim in claims {
        questions.claims.extend(fragment.ask_claim(claim)?);
    }
    for spec in &checked.model.specs {
        questions.specs.push(fragment.ask_spec(spec)?);
    }
    Ok(questions)
}

/// The first `found` claims are the predicates for all sizes.
fn say(
    instance: &Arc<Checked>,
    questions: &Questions,
    found: usize,
    plan: Plan,
) -> error::Result<Said> {
    let rules: Vec<Rule> = questions
        .claims
        .iter()
        .map(|claim| Rule::of(instance, &claim.guess, "a claim"))
        .try_collect()?;
    let plan = Plan {
        proposals: rules[..found].to_vec(),
        spares_predicates: true,
        ..plan
    };
    let mut synthesis = synthesise(instance, plan, &mut Silent)?;
    let mut said = Said {
        rests: synthesis.rests()?,
        claims: Vec::new(),
        specs: Vec::new(),
    };
    for rule in &rules {
        let judgement = judge(&mut synthesis, rule)?;
        said.claims.push((judgement.verdict, judgement.times));
    }
    for spec in &instance.model.specs {
        said.specs.push(check(&mut synthesis, spec)?.verdict);
    }
    Ok(said)
}

fn is_as_foretold(said: &Said, questions: &Questions, found: usize, size: u32) -> Result {
    for (position, (claim, (verdict, _))) in questions.claims.iter().zip(&said.claims).enumerate() {
        let foretold = if position < found {
            Verdict::Equivalent
        } else {
            claim.errors.verdict_at(size)
        };
        if *verdict != foretold {
            return Err(Mismatch(format!(
                "`{}` is {verdict} at {size}, not {foretold}",
                claim.guess.predicate
            )));
        }
    }
    match questions
        .specs
        .iter()
        .zip(&said.specs)
        .find(|(spec, verdict)| !spec.agrees(size, **verdict))
    {
        Some((spec, verdict)) => Err(Mismatch(format!(
            "{} {verdict} at {size}, not {}",
            spec.spec.name,
            spec.verdict_at(size)
        ))),
        None => Ok(()),
    }
}
