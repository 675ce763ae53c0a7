//! Predicates, verdicts and bounds as text.

use itertools::Itertools;

use super::layout::{Page, Tone, WIDTH, counted, table, width};
use crate::analysis::{Bounds, Extreme, SpecResult, SpecVerdict};
use crate::language::model::Time;
use crate::records::{Direction, Judgement, Refutation, TestResult, Verdict, ranges};

/// `time 3`, or `times 0..4`.
pub fn times(times: &[u32]) -> String {
    match times {
        [] => "never".to_owned(),
        [time] => format!("time {time}"),
        _ => format!("times {}", ranges(times.iter().copied())),
    }
}

/// What is wrong with a predicate on a run that asks it to move in `direction`.
pub fn mismatch(direction: Direction, predicate: &str) -> String {
    let test_is = direction == Direction::Weaken;
    format!("the test is {test_is}, but {predicate} is {}", !test_is)
}

impl Page {
    pub fn predicates(&mut self, results: &[TestResult]) {
        let head =
            |result: &TestResult| vec![result.agent.clone(), result.label.clone(), times(&result.times)];
        let heads = table(&results.iter().map(head).collect_vec());
        let fits = |head: &str, result: &TestResult| {
            width(head) + width(&result.formula) + width(&result.predicate) + 9 <= WIDTH
        };
        for (head, result) in heads.iter().zip(results) {
            let predicate = self.paint(Tone::Strong, &result.predicate);
            if result.times.is_empty() {
                self.hang(&format!("  {head}  "), &format!("{} is unreachable", result.formula));
            } else if fits(head, result) {
                self.line(format!("  {head}  {} <=> {predicate}", result.formula));
            } else {
                self.hang(&format!("  {head}  "), &format!("{} <=>", result.formula));
                self.hang("        ", &predicate);
            }
        }
    }

    pub fn verdict(&self, verdict: Verdict) -> String {
        let tone = if verdict == Verdict::Equivalent { Tone::Good } else { Tone::Bad };
        self.paint(tone, verdict.to_string().replace('-', " "))
    }

    /// Claims in a few lines: the equivalent ones by name, and one run for each of the others.
    pub fn claims_in_brief(&mut self, claims: &[Judgement]) {
        let (right, wrong): (Vec<_>, Vec<_>) =
            claims.iter().partition(|claim| claim.verdict == Verdict::Equivalent);
        if !right.is_empty() {
            self.hang(
                &format!("  {}: ", self.verdict(Verdict::Equivalent)),
                &right.iter().map(|claim| &claim.name).join(", "),
            );
        }
        for claim in wrong {
            for (number, Refutation { at, direction, counterexample }) in claim.refutations.iter().enumerate()
            {
                let lead = if number == 0 {
                    format!("  {}: ", self.verdict(claim.verdict))
                } else {
                    "  ".to_owned()
                };
                self.hang(
                    &lead,
                    &format!(
                        "{}. For {} at time {} {}:",
                        claim.name,
                        at.agent,
                        at.time,
                        mismatch(*direction, "the claim")
                    ),
                );
                self.run(&counterexample.run);
            }
        }
    }

    pub fn judgement(&mut self, claim: &Judgement) {
        let about = format!(
            "{} of {}, {}",
            claim.label,
            claim.agent,
            if claim.times.is_empty() { "which no run reaches then".to_owned() } else { times(&claim.times) }
        );
        self.line(format!(
            "{}: {}  {}",
            self.paint(Tone::Strong, &claim.name),
            self.verdict(claim.verdict),
            self.paint(Tone::Faint, format!("({about})"))
        ));
        if !claim.refutations.is_empty() {
            self.hang("  test:      ", &claim.formula);
            self.hang("  predicate: ", &claim.predicate);
        }
        for Refutation { at, direction, counterexample } in &claim.refutations {
            self.hang("  ", &format!("For {at}, {}:", mismatch(*direction, "the predicate")));
            self.counterexample(counterexample, Some(&at.agent));
            self.gap();
        }
    }

    pub fn spec_verdict(&self, verdict: SpecVerdict, horizon: Time) -> String {
        match verdict {
            SpecVerdict::Holds => self.paint(Tone::Good, "holds"),
            SpecVerdict::Fails => self.paint(Tone::Bad, "fails"),
            SpecVerdict::HoldsToHorizon => self.paint(Tone::Good, format!("holds to horizon {horizon}")),
            SpecVerdict::Unresolved => self.paint(Tone::Doubtful, format!("unresolved at horizon {horizon}")),
        }
    }

    /// A line for each verdict, and then the run behind each one that has one.
    pub fn specs(&mut self, specs: &[SpecResult], horizon: Time) {
        let is_unnamed = |spec: &SpecResult| spec.name.split_whitespace().join(" ").contains(&spec.formula);
        let name =
            |spec: &SpecResult| if is_unnamed(spec) { "formula".to_owned() } else { spec.name.clone() };
        let heads = table(
            &specs
                .iter()
                .map(|spec| vec![name(spec), self.spec_verdict(spec.verdict, horizon)])
                .collect_vec(),
        );
        heads.iter().zip(specs).for_each(|(head, spec)| self.hang(&format!("  {head}  "), &spec.formula));
        for (spec, witness) in specs.iter().filter_map(|spec| Some((spec, spec.witness.as_ref()?))) {
            let what = if spec.verdict == SpecVerdict::Fails { "fails" } else { "is still not met" };
            self.gap();
            self.line(format!(
                "{} {what} on this run, at time {}:",
                self.paint(Tone::Strong, &spec.name),
                witness.time
            ));
            self.counterexample(&witness.counterexample, witness.agent.as_deref());
        }
    }

    pub fn bounds(&mut self, bounds: &Bounds, horizon: Time) {
        self.gap();
        let name = if bounds.name.split_whitespace().join(" ").contains(&bounds.formula) {
            "goal"
        } else {
            &bounds.name
        };
        self.hang(
            &format!("{}: ", self.paint(Tone::Strong, name)),
            &format!("{}, counted from time {}", bounds.formula, bounds.from),
        );
        for (which, extreme) in [("shortest", &bounds.shortest), ("longest", &bounds.longest)] {
            if let Some(Extreme { rounds, messages, run }) = extreme {
                self.line(format!(
                    "  {which}: {}",
                    self.paint(
                        Tone::Strong,
                        format!("{}, {}", counted(*rounds, "round"), counted(*messages, "message"))
                    )
                ));
                self.run(run);
            }
        }
        if let Some(run) = &bounds.missing {
            let (which, who) = if bounds.shortest.is_none() {
                ("shortest", "no run reaches")
            } else {
                ("longest", "some runs do not reach")
            };
            let when =
                if bounds.is_final { "at all".to_owned() } else { format!("within horizon {horizon}") };
            self.line(format!(
                "  {which}: {}. For example:",
                self.paint(Tone::Doubtful, format!("{who} the goal {when}"))
            ));
            self.run(run);
        }
    }
}
