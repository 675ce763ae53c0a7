//! The verdicts of a sweep. A claim or a specification is as good as it is at its worst instance.

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::{Value, json};

use super::frame::Frame;
use crate::analysis::{Fairness, SpecResult, SpecVerdict};
use crate::jobs::check::Decided;
use crate::jobs::grid::Grid;
use crate::jobs::verify::Verified;
use crate::output::{Page, Tone, json};
use crate::present::answer::Answer;
use crate::present::questions::{
    advise_all_time, decided_json, implements, judged_on, runs_with, system, verified_json,
};
use crate::records::{Judgement, Verdict};

/// One claim or specification, with its result at the position of each instance that has one.
pub struct Tally<'a, R>(Vec<(usize, &'a R)>);

pub type ClaimTally<'a> = Tally<'a, Judgement>;
type SpecTally<'a> = Tally<'a, SpecResult>;

impl<'a, R> Tally<'a, R> {
    /// Gathers results by name. Guesses for one test share a name, and are told apart by their order.
    fn gather(each: impl Iterator<Item = &'a [R]>, name: fn(&R) -> &str) -> Vec<Tally<'a, R>> {
        let mut tallies: IndexMap<(&str, usize), Vec<(usize, &R)>> = IndexMap::new();
        for (position, results) in each.enumerate() {
            for (number, result) in results.iter().enumerate() {
                let namesakes = results[..number]
                    .iter()
                    .filter(|other| name(other) == name(result))
                    .count();
                tallies
                    .entry((name(result), namesakes))
                    .or_default()
                    .push((position, result));
            }
        }
        tallies.into_values().map(Tally).collect()
    }

    /// The instances grouped by `rank`, lowest first, each group with its first result.
    fn groups(&self, rank: fn(&R) -> u8) -> Vec<(Vec<usize>, &'a R)> {
        let sorted = self
            .0
            .iter()
            .sorted_by_key(|(_, result)| rank(result))
            .collect_vec();
        let groups = sorted.chunk_by(|a, b| rank(a.1) == rank(b.1));
        groups
            .map(|group| {
                (
                    group.iter().map(|(position, _)| *position).collect(),
                    group[0].1,
                )
            })
            .collect()
    }
}

/// Writes a name and where it has each verdict: on one line if there is one verdict.
fn summary(page: &mut Page, frame: &Frame, name: &str, verdicts: Vec<(String, Vec<usize>)>) {
    let is_one_line = verdicts.len() == 1 || frame.is_of_sizes();
    let mut phrases = verdicts
        .iter()
        .map(|(verdict, positions)| format!("{verdict} at {}", frame.describe(positions)));
    if is_one_line {
        page.hang(&format!("  {name}: "), &phrases.join("; "));
        return;
    }
    page.line(format!("  {name}:"));
    for phrase in phrases {
        page.hang("    ", &phrase);
    }
}

impl<'a> ClaimTally<'a> {
    /// `each` has the judgements of each instance.
    pub fn of(each: impl Iterator<Item = &'a [Judgement]>) -> Vec<ClaimTally<'a>> {
        Tally::gather(each, |claim| &claim.name)
    }

    fn by_verdict(&self) -> Vec<(Vec<usize>, &'a Judgement)> {
        self.groups(|claim| {
            if claim.is_unjudged {
                u8::MAX
            } else {
                claim.verdict as u8
            }
        })
    }

    /// A direction fails if it fails at any instance. The claim is equivalent only if it is so at all.
    fn outcome(&self) -> String {
        let refuted = self.refuted().map(|(_, claim)| claim).collect_vec();
        match refuted[..] {
            [] => self
                .by_verdict()
                .last()
                .map(|(_, claim)| claim.outcome())
                .unwrap_or_default(),
            [only] => only.outcome(),
            _ => Verdict::Incomparable.to_string(),
        }
    }

    /// The first instance with each verdict that is a refutation.
    fn refuted(&self) -> impl Iterator<Item = (usize, &'a Judgement)> {
        let firsts = self
            .by_verdict()
            .into_iter()
            .map(|(positions, claim)| (positions[0], claim));
        firsts.filter(|(_, claim)| claim.verdict != Verdict::Equivalent)
    }

    pub fn summarise(&self, page: &mut Page, frame: &Frame) {
        let verdicts = self
            .by_verdict()
            .into_iter()
            .map(|(at, claim)| (page.verdict(claim), at))
            .collect();
        summary(page, frame, &self.0[0].1.name, verdicts);
    }

    pub fn json(&self, frame: &Frame) -> Value {
        let mut refutations = Vec::new();
        for (position, claim) in self.refuted() {
            for mut refutation in json::claim(claim)["refutations"]
                .as_array()
                .into_iter()
                .flatten()
                .cloned()
            {
                refutation["sweep"] = frame.json_of(&[position]);
                refutations.push(refutation);
            }
        }
        let mut whole = json::claim(self.0[0].1);
        whole["verdict"] = json!(self.outcome());
        whole["times"] = self
            .0
            .iter()
            .flat_map(|(_, claim)| &claim.times)
            .copied()
            .sorted()
            .dedup()
            .collect();
        whole["refutations"] = json!(refutations);
        whole
    }
}

impl<'a> SpecTally<'a> {
    fn of(each: impl Iterator<Item = &'a [SpecResult]>) -> Vec<SpecTally<'a>> {
        Tally::gather(each, |spec| &spec.name)
    }

    /// From the best verdict to the worst.
    fn by_verdict(&self) -> Vec<(Vec<usize>, &'a SpecResult)> {
        self.groups(|spec| match spec.verdict {
            SpecVerdict::Holds => 0,
            SpecVerdict::HoldsToHorizon => 1,
            SpecVerdict::Unresolved => 2,
            SpecVerdict::Fails => 3,
        })
    }

    /// The first instance with the worst verdict.
    fn worst(&self) -> (usize, &'a SpecResult) {
        self.by_verdict()
            .pop()
            .map_or(self.0[0], |(positions, spec)| (positions[0], spec))
    }

    fn summarise(&self, page: &mut Page, frame: &Frame) {
        let words = |verdict| match verdict {
            SpecVerdict::Holds => page.paint(Tone::Good, "holds"),
            SpecVerdict::HoldsToHorizon => page.paint(Tone::Good, "holds to the horizon"),
            SpecVerdict::Unresolved => page.paint(Tone::Doubtful, "unresolved"),
            SpecVerdict::Fails => page.paint(Tone::Bad, "fails"),
        };
        let verdicts = self
            .by_verdict()
            .into_iter()
            .map(|(at, spec)| (words(spec.verdict), at))
            .collect();
        summary(page, frame, &self.0[0].1.name, verdicts);
    }

    fn json(&self, frame: &Frame) -> Value {
        let (position, spec) = self.worst();
        let mut whole = json::spec(spec);
        if spec.witness.is_some() {
            whole["witness"]["sweep"] = frame.json_of(&[position]);
        }
        whole
    }
}

/// Writes where each specification has each verdict, and then one run for each that is not met.
fn tell_specs(page: &mut Page, frame: &Frame, specs: &[SpecTally]) {
    for spec in specs {
        spec.summarise(page, frame);
    }
    for (position, spec) in specs
        .iter()
        .map(SpecTally::worst)
        .filter(|(_, spec)| spec.witness.is_some())
    {
        page.gap();
        page.line(format!("At {}:", frame.describe(&[position])));
        page.specs(std::slice::from_ref(spec), frame.about(position).horizon);
    }
}

/// Each kind of warning about fairness, at the first instance that has it.
fn tell_fairness<'a>(
    page: &mut Page,
    frame: &Frame,
    each: impl Iterator<Item = Option<&'a Fairness>>,
) {
    let found = each
        .enumerate()
        .filter_map(|(position, fairness)| Some((position, fairness?)));
    for (position, fairness) in found.unique_by(|&(_, fairness)| std::mem::discriminant(fairness)) {
        page.fairness(
            &format!("Warning, first at {}:", frame.describe(&[position])),
            fairness,
        );
    }
}

fn tell_extent(page: &mut Page, frame: &Frame) {
    if frame.is_for_all_time() {
        return page.line("Each instance is judged for all time.");
    }
    page.line(format!(
        "Each instance is judged up to its own horizon ({}).",
        frame.horizons()
    ));
}

/// A sweep of `verify`. An instance has no result if no claim is made for it, but one has.
pub fn verified_at_each(mut page: Page, grid: &Grid, each: &[Option<Verified>]) -> Answer {
    let frame = Frame::new(
        grid,
        each.iter()
            .map(|result| result.as_ref().map(|result| &result.about)),
    );
    let unclaimed = grid
        .combinations
        .iter()
        .zip(each)
        .filter(|(_, result)| result.is_none());
    let unclaimed = grid.describe(unclaimed.map(|(combination, _)| combination));
    let each = each.iter().flatten().collect_vec();
    let is_refuted = each.iter().any(|result| result.is_refuted());
    let claims = ClaimTally::of(each.iter().map(|result| &result.claims[..]));

    frame.heading(&mut page);
    if !unclaimed.is_empty() {
        page.hang(
            "",
            &format!("Left out, because no claim is made for them: {unclaimed}."),
        );
    }
    page.line(judged_on(each[0].specs.is_some()));
    tell_extent(&mut page, &frame);
    page.gap();
    for claim in &claims {
        claim.summarise(&mut page, &frame);
    }
    for (position, claim) in claims.iter().flat_map(ClaimTally::refuted) {
        page.gap();
        page.line(format!("At {}:", frame.describe(&[position])));
        page.judgement(claim);
    }

    let claims = claims.iter().map(|claim| claim.json(&frame)).collect_vec();
    let mut fields = json!({"system": system(each[0].specs.is_some()), "claims": claims});
    if each[0].specs.is_some() {
        let specs = SpecTally::of(
            each.iter()
                .map(|result| result.specs.as_deref().unwrap_or_default()),
        );
        let extent = if is_refuted { "At some" } else { "At each" };
        page.gap();
        let verdict = implements(&page, is_refuted);
        page.line(format!(
            "{extent} of these instances, the program {verdict} the knowledge-based one."
        ));
        if !specs.is_empty() {
            page.line("Its specifications:");
            tell_specs(&mut page, &frame, &specs);
            tell_fairness(
                &mut page,
                &frame,
                each.iter().map(|result| result.fairness.as_ref()),
            );
        }
        fields["implements"] = json!(!is_refuted);
        fields["specs"] = specs.iter().map(|spec| spec.json(&frame)).collect();
    }
    let json = frame.json(fields, each.iter().map(|result| verified_json(result)));
    let is_unjudged = each.iter().any(|result| result.is_unjudged());
    frame
        .answer(page, json)
        .stopped_if(is_unjudged)
        .refuted_if(is_refuted)
}

/// A sweep of `check`.
pub fn decided_at_each(mut page: Page, grid: &Grid, each: &[Decided]) -> Answer {
    let frame = Frame::new(grid, each.iter().map(|result| Some(&result.about)));
    let specs = SpecTally::of(each.iter().map(|result| &result.specs[..]));
    let installed = each
        .iter()
        .flat_map(|result| &result.installed)
        .unique()
        .cloned()
        .collect_vec();

    frame.heading(&mut page);
    runs_with(&mut page, &installed);
    tell_extent(&mut page, &frame);
    page.gap();
    tell_specs(&mut page, &frame, &specs);
    tell_fairness(
        &mut page,
        &frame,
        each.iter().map(|result| result.fairness.as_ref()),
    );
    advise_all_time(
        &mut page,
        frame.about(0),
        each.iter().flat_map(|result| &result.specs),
    );

    let fields = json!({
        "at_rest": each.iter().all(|result| result.at_rest),
        "specs": specs.iter().map(|spec| spec.json(&frame)).collect_vec(),
    });
    let json = frame.json(fields, each.iter().map(decided_json));
    frame
        .answer(page, json)
        .refuted_if(each.iter().any(Decided::is_refuted))
}
