//! `--agents 3..12`: synthesises each size, and looks for one predicate that serves them all.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use serde_json::json;

use super::answer::Answer;
use super::args::SynthesiseArgs;
use super::logfile::Destination;
use super::parallel;
use super::session::Session;
use super::synthesise::{Finished, one_size};
use crate::analysis::{General, generalise};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::checker::Checked;
use crate::output::{Page, Tone, json};
use crate::records::{Judgement, ModelRecord, Verdict, ranges};

pub fn run(
    args: &SynthesiseArgs,
    first: &Checked,
    sizes: RangeInclusive<u32>,
    destination: Option<Destination>,
    session: &Session,
) -> Result<Answer> {
    let models: Vec<_> =
        sizes.clone().map(|size| Ok((size, Arc::new(first.resized(size)?)))).collect::<Result<_>>()?;
    let held = AtomicUsize::new(0);
    let finished = parallel::map(session.threads(), models, |(size, checked)| {
        let destination = match &destination {
            Some(Destination::File(path)) if size != *sizes.end() => Some(Destination::beside(path)),
            other => other.clone(),
        };
        within_limit(held.load(Relaxed))?;
        let finished = one_size(args, &checked, destination, None, session)?;
        let bytes = finished.synthesis.system.footprint();
        within_limit(held.fetch_add(bytes, Relaxed) + bytes).map(|()| finished)
    });
    let finished: Vec<Finished> = finished.into_iter().collect::<Result<_>>()?;
    let each = finished.iter().map(Finished::json).collect_vec();
    let (mut syntheses, claims, logs): (Vec<_>, Vec<_>, Vec<_>) =
        finished.into_iter().map(|f| (f.synthesis, f.claims, f.log)).multiunzip();
    session.set_activity(Some("one predicate for all sizes"));
    let generals = generalise(&mut syntheses)?;

    let (mut page, range) = (session.page(), ranges(sizes.clone()));
    let record = ModelRecord { agents: None, ..ModelRecord::of(&first.model) };
    page.toned(Tone::Strong, record.title().replacen(": ", &format!(": {range} agents, "), 1));
    page.gap();
    page.predicates(&generals.iter().filter_map(|general| general.single.clone()).collect_vec());
    generals
        .iter()
        .filter(|general| general.single.is_none())
        .for_each(|general| size_by_size(&mut page, general, sizes.clone()));
    page.gap();
    let horizons = syntheses.iter().map(|synthesis| synthesis.horizon.0).sorted().dedup();
    page.hang("", &format!("Proved exact at each of the sizes {range}, up to its horizon ({}). That is evidence about other sizes, not a proof.", ranges(horizons)));
    let logs = logs.into_iter().flatten().collect_vec();
    if let (Some(first), Some(last)) = (logs.first(), logs.last()) {
        page.line(format!("Histories: {} to {}", first.display(), last.display()));
    }
    let claims = overall(&mut page, sizes.clone(), &claims);

    let tests = generals.iter().flat_map(|general| {
        let proved = |sizes: Vec<u32>, single: bool, result| {
            let mut test = json!(result);
            (test["sizes"], test["single"]) = (json!(sizes), json!(single));
            test
        };
        match &general.single {
            Some(single) => vec![proved(sizes.clone().collect(), true, single)],
            None => sizes
                .clone()
                .zip(&general.by_size)
                .flat_map(|(size, own)| own.iter().map(move |r| proved(vec![size], false, r)))
                .collect(),
        }
    });
    let log = logs.last().map(|path| path.display().to_string());
    let fields = json!({"status": "exact", "log": log, "sizes": sizes.clone().collect_vec(), "tests": tests.collect_vec(), "claims": claims, "by_size": each});
    Ok(Answer::new(page, json::about(&record, None, fields)))
}

/// Every size is kept until the end, so together they can outgrow what each would be allowed.
fn within_limit(bytes: usize) -> Result<()> {
    if bytes <= limits::SWEEP_BYTES {
        return Ok(());
    }
    let message =
        format!("the sizes of this sweep take more than {} MB together", limits::SWEEP_BYTES / 1_000_000);
    Err(Error::limit(message).help("sweep fewer sizes"))
}

fn size_by_size(page: &mut Page, general: &General, sizes: RangeInclusive<u32>) {
    let first = &general.by_size[0][0];
    page.gap();
    page.toned(
        Tone::Doubtful,
        format!("No single predicate was found for {} of {}. Size by size:", first.label, first.agent),
    );
    let shown = |results: &[crate::records::TestResult]| {
        results.iter().map(|r| (r.agent.clone(), r.times.clone(), r.predicate.clone())).collect_vec()
    };
    for alike in sizes.zip(&general.by_size).collect_vec().chunk_by(|a, b| shown(a.1) == shown(b.1)) {
        page.line(format!("{} agents:", ranges(alike.iter().map(|(size, _)| *size))));
        page.predicates(alike[0].1);
    }
}

/// Each claim's verdict over all sizes: a direction fails if it fails at any.
fn overall(
    page: &mut Page,
    sizes: RangeInclusive<u32>,
    by_size: &[Vec<Judgement>],
) -> Vec<serde_json::Value> {
    let judged = sizes
        .zip(by_size)
        .flat_map(|(size, claims)| claims.iter().map(move |claim| (size, claim)))
        .collect_vec();
    let names = judged.iter().map(|(_, claim)| &claim.name).unique().collect_vec();
    if !names.is_empty() {
        page.gap();
        page.line("Claims:");
    }
    let summary = |name: &String| {
        let own = || judged.iter().filter(|(_, claim)| claim.name == *name);
        let verdicts = own()
            .map(|(_, claim)| claim.verdict)
            .sorted_by_key(|verdict| *verdict as u8)
            .dedup()
            .collect_vec();
        let at = |verdict: Verdict| {
            ranges(own().filter(|(_, claim)| claim.verdict == verdict).map(|(size, _)| *size))
        };
        page.line(format!(
            "  {name}: {}",
            verdicts
                .iter()
                .map(|&verdict| format!("{} at {}", page.verdict(verdict), at(verdict)))
                .join("; ")
        ));
        let verdict = match verdicts[..] {
            [only] | [Verdict::Equivalent, only] => only,
            _ => Verdict::Incomparable,
        };
        json!({"name": name, "verdict": verdict.to_string()})
    };
    names.into_iter().map(summary).collect()
}
