//! Predicates, verdicts and bounds as text.

use itertools::Itertools;

use super::lasso::what_shows;
use super::layout::{FORMULA_INDENT, Page, Tone, WIDTH, table, width};
use super::outline::Block;
use super::wording::{self, counted, mismatch, times_and_later};
use crate::analysis::{Bounds, Extreme, SpecResult, SpecVerdict};
use crate::base::limits;
use crate::language::model::Time;
use crate::language::syntax::operand_between;
use crate::records::{AutomatonTable, Judgement, Refutation, TestResult, Verdict};

/// `name`, or `unnamed` for a formula from the command line, whose name is only its own text.
fn name_or<'a>(unnamed: &'a str, name: &'a str, formula: &str) -> &'a str {
    let is_unnamed = name.split_whitespace().join(" ").contains(formula);
    if is_unnamed { unnamed } else { name }
}

impl Page {
    /// A table of tests, each with its predicate.
    pub fn predicates(&mut self, results: &[TestResult]) {
        let head = |result: &TestResult| {
            vec![
                result.agent.clone(),
                result.label.clone(),
                times_and_later(&result.times, result.and_later),
            ]
        };
        let heads = table(&results.iter().map(head).collect_vec());
        let write = |page: &mut Page| {
            for (head, result) in heads.iter().zip(results) {
                page.predicate(&format!("  {head}  "), result);
            }
        };
        self.block(|| Block::Predicates(results.to_vec()), write);
    }

    fn predicate(&mut self, lead: &str, result: &TestResult) {
        let TestResult {
            formula, predicate, ..
        } = result;
        if result.is_unreachable() {
            let absent = format!("{formula} {}", wording::not_reached(result.and_later));
            return self.formula(lead, Tone::Plain, &absent);
        }
        if let Some(automaton) = AutomatonTable::of_predicate(predicate) {
            return self.automaton(lead, formula, &automaton);
        }
        let formula = operand_between("", formula, " <=> true");
        let one_line = format!(
            "{lead}{formula} <=> {}",
            self.paint(Tone::Strong, predicate)
        );
        if width(&one_line) <= WIDTH {
            return self.line(one_line);
        }
        self.formula(lead, Tone::Plain, &format!("{formula} <=>"));
        let is_cut = self.formula_start(FORMULA_INDENT, Tone::Strong, predicate);
        if is_cut || predicate.len() > limits::SHORT_PREDICATE {
            let whole = if is_cut {
                " `--format json` has all of it."
            } else {
                ""
            };
            let note =
                format!("No short form was found. `--effort` and `--term` may find one.{whole}");
            self.line(format!(
                "{FORMULA_INDENT}{}",
                self.paint(Tone::Doubtful, note)
            ));
        }
    }

    /// A claim's verdict, in its colour.
    pub fn verdict(&self, claim: &Judgement) -> String {
        if claim.is_unjudged {
            return self.paint(Tone::Doubtful, "not judged");
        }
        let tone = if claim.verdict == Verdict::Equivalent {
            Tone::Good
        } else {
            Tone::Bad
        };
        self.paint(tone, wording::verdict(claim.verdict))
    }

    /// Claims in a few lines: the equivalent ones by name, and one run for each of the others.
    pub fn claims_in_brief(&mut self, claims: &[Judgement]) {
        for is_unjudged in [false, true] {
            let is_listed = |claim: &&Judgement| {
                claim.refutations.is_empty() && claim.is_unjudged == is_unjudged
            };
            let listed = claims.iter().filter(is_listed).collect_vec();
            if let Some(first) = listed.first() {
                let names = listed.iter().map(|claim| &claim.name).join(", ");
                self.hang(&format!("  {}: ", self.verdict(first)), &names);
            }
        }
        for claim in claims {
            let mut lead = format!("  {}: ", self.verdict(claim));
            for Refutation {
                at,
                direction,
                counterexample,
            } in &claim.refutations
            {
                let why = mismatch(*direction, "the claim");
                self.hang(
                    &lead,
                    &format!(
                        "{}. For {} at time {} {why}:",
                        claim.name, at.agent, at.time
                    ),
                );
                self.run(&counterexample.run);
                // The verdict is said only once.
                lead = "  ".to_owned();
            }
        }
    }

    /// Predicates that were right for a time, each with the first run that refutes it.
    pub fn overturned(&mut self, predicates: &[Judgement]) {
        for predicate in predicates {
            let first = predicate
                .refutations
                .iter()
                .min_by_key(|refutation| refutation.at.time);
            let Some(Refutation {
                at,
                direction,
                counterexample,
            }) = first
            else {
                continue;
            };
            self.formula_start("  ", Tone::Strong, &predicate.predicate);
            self.hang(
                "  ",
                &format!("For {at}, {}:", mismatch(*direction, "that predicate")),
            );
            self.run(&counterexample.run);
        }
    }

    /// One claim in full, with each counterexample and its twin.
    pub fn judgement(&mut self, claim: &Judgement) {
        let when = match &claim.times[..] {
            [] if claim.is_unjudged => {
                "which no run reaches by the horizon; raise `--horizon`".to_owned()
            }
            [] => "which no run reaches then".to_owned(),
            reached => times_and_later(reached, claim.and_later),
        };
        let about = self.paint(
            Tone::Faint,
            format!("({} of {}, {when})", claim.label, claim.agent),
        );
        let name = self.paint(Tone::Strong, &claim.name);
        self.line(format!("{name}: {}  {about}", self.verdict(claim)));
        if !claim.refutations.is_empty() {
            self.formula("  test:      ", Tone::Plain, &claim.formula);
            self.formula("  predicate: ", Tone::Plain, &claim.predicate);
        }
        for refutation in &claim.refutations {
            let why = mismatch(refutation.direction, "the predicate");
            self.hang("  ", &format!("For {}, {why}:", refutation.at));
            self.refutation(refutation);
            self.gap();
        }
    }

    /// A specification's verdict, in its colour. One that is not final names the horizon.
    pub fn spec_verdict(&self, verdict: SpecVerdict, horizon: Time) -> String {
        let tone = match verdict {
            SpecVerdict::Holds | SpecVerdict::HoldsToHorizon => Tone::Good,
            SpecVerdict::Fails => Tone::Bad,
            SpecVerdict::Unresolved => Tone::Doubtful,
        };
        self.paint(tone, wording::spec_verdict(verdict, horizon.0))
    }

    /// A line for each verdict, and then the run behind each one that has one.
    pub fn specs(&mut self, specs: &[SpecResult], horizon: Time) {
        let head = |spec: &SpecResult| {
            let name = name_or("formula", &spec.name, &spec.formula);
            vec![name.to_owned(), self.spec_verdict(spec.verdict, horizon)]
        };
        let heads = table(&specs.iter().map(head).collect_vec());
        for (head, spec) in heads.iter().zip(specs) {
            self.formula(&format!("  {head}  "), Tone::Plain, &spec.formula);
        }
        for spec in specs {
            let Some(witness) = &spec.witness else {
                continue;
            };
            let name = self.paint(Tone::Strong, &spec.name);
            self.gap();
            self.line(format!("{name} {}:", what_shows(spec.verdict, witness)));
            self.witness(witness);
        }
    }

    /// The shortest and the longest run to a goal, or a run that does not reach it.
    pub fn bounds(&mut self, bounds: &Bounds, horizon: Time) {
        self.gap();
        let name = self.paint(Tone::Strong, name_or("goal", &bounds.name, &bounds.formula));
        let goal = format!("{}, counted from time {}", bounds.formula, bounds.from);
        self.formula(&format!("{name}: "), Tone::Plain, &goal);
        let extremes = [
            ("shortest", "at least", &bounds.shortest),
            ("longest", "at most", &bounds.longest),
        ];
        for (which, side, extreme) in extremes {
            let Some(Extreme {
                rounds,
                messages,
                run,
            }) = extreme
            else {
                continue;
            };
            let (rounds, messages) = (counted(*rounds, "round"), counted(*messages, "message"));
            let cost = match bounds.is_provisional {
                true => {
                    format!("{side} {rounds}, as on this run with {messages}, which may not count")
                }
                false => format!("{rounds}, {messages}"),
            };
            self.line(format!("  {which}: {}", self.paint(Tone::Strong, cost)));
            self.run(run);
        }
        if let Some(unbounded) = &bounds.unbounded {
            if bounds.shortest.is_none() {
                self.line(format!(
                    "  shortest: {}",
                    self.paint(Tone::Doubtful, "no run reaches the goal at all")
                ));
            }
            self.unbounded(unbounded, bounds.missing.is_some());
        } else if let Some(run) = &bounds.missing {
            let (which, who) = match bounds.shortest {
                None => ("shortest", "no run reaches"),
                Some(_) => ("longest", "some runs do not reach"),
            };
            let when = if bounds.is_final {
                "at all".to_owned()
            } else {
                format!("within horizon {horizon}")
            };
            let finding = self.paint(Tone::Doubtful, format!("{who} the goal {when}"));
            self.line(format!("  {which}: {finding}. For example:"));
            self.run(run);
        }
    }
}
