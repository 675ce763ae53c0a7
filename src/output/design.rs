//! A designer's question, its candidates and its answer as text. The report says them in the same words.

use itertools::Itertools;

use super::history::StepFilter;
use super::layout::{Page, Tone, table};
use super::needs::MEANING;
use super::outline::Drawing;
use super::wording::{counted, times};
use crate::records::{
    Asked, Attempt, Decided, Demand, Exhibit, Finding, Lead, Log, ModelRecord, Question, Ruling,
    TestResult,
};

/// The runs of a chain that a command prints. Its history has them all.
const MOST_RUNS: usize = 12;

fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names = names.into_iter().collect_vec();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        last
    } else {
        format!("{} and {last}", names.join(", "))
    }
}

fn quoted<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    listed(names.into_iter().map(|name| format!("`{name}`")))
}

fn specs(question: &Question) -> String {
    quoted(question.specs.iter().chain(&question.formulas))
}

/// The question as a sentence.
pub fn asking(question: &Question) -> String {
    let (specs, goals) = (specs(question), quoted(&question.goals));
    match question.asked {
        Asked::Solve => format!("Can the open tests be filled so as to meet {specs}?"),
        Asked::Needs => "Which variables does each test need?".to_owned(),
        Asked::Improve => {
            format!("Can a protocol on the same messages meet {specs}, and reach {goals} sooner?")
        }
    }
}

/// The verdict in a word, its tone, and what it says.
pub fn ruling(
    model: &ModelRecord,
    question: &Question,
    finding: &Finding,
) -> (&'static str, Tone, String) {
    let (specs, goals) = (specs(question), quoted(&question.goals));
    let size = model.agents.map_or(String::new(), |agents| {
        format!("for {}, ", counted(agents, "agent"))
    });
    let extent = format!(
        "{size}up to time {}, under {}",
        finding.horizon, model.semantics
    );
    let beats = format!("meets {specs}, and reaches {goals} sooner on some run and later on none");
    match finding.verdict {
        Ruling::Solved => (
            "Solved",
            Tone::Good,
            format!("{extent}: these predicates meet {specs}."),
        ),
        Ruling::Impossible => (
            "Impossible",
            Tone::Bad,
            format!(
                "{extent}: no functions of the views meet {specs}, even if members act differently."
            ),
        ),
        Ruling::Unbeatable => (
            "Unbeatable",
            Tone::Good,
            format!("{extent}: no other choice of tests {beats}."),
        ),
        Ruling::Minimal => (
            "Proved",
            Tone::Good,
            format!("{extent}{}: {MEANING}", model.proviso()),
        ),
        Ruling::Beaten => {
            let itself = if finding.is_unbeatable {
                "It is unbeatable."
            } else {
                "It is not proved unbeatable."
            };
            (
                "Beaten",
                Tone::Doubtful,
                format!("{extent}: this protocol {beats}. {itself}"),
            )
        }
    }
}

/// What the runs of a finding are for, if they need an introduction.
pub fn purpose(finding: &Finding) -> Option<String> {
    (finding.verdict == Ruling::Impossible).then(|| match finding.runs.len() {
        1 => "This run shows why.".to_owned(),
        runs => format!("An agent acts alike on runs that it cannot tell apart, so one of these {runs} runs fails."),
    })
}

/// What an exhibit shows, in a sentence or two.
pub fn caption(exhibit: &Exhibit) -> String {
    let mut sentences = Vec::new();
    if let Some((at, earlier)) = exhibit.viewer.as_ref().zip(exhibit.same_as) {
        sentences.push(format!(
            "At time {}, {} cannot tell this from run {earlier}.",
            at.time, at.agent
        ));
    }
    if let Some(demand) = &exhibit.fails {
        let failure = match demand {
            Demand::NoViolation => "There is a violation".to_owned(),
            _ => format!("{demand} fails"),
        };
        let needed = exhibit
            .decisions
            .iter()
            .filter(|one| one.view.is_some())
            .collect_vec();
        let is_at_once = needed.iter().map(|one| one.at.time).all_equal();
        sentences.push(match (exhibit.decisions.len(), needed.len()) {
            (0, _) => format!("{failure} on this run."),
            (_, 0) => format!("{failure} whatever is decided."),
            _ => format!(
                "{failure} if {}.",
                listed(needed.iter().map(|one| decided(one, is_at_once)))
            ),
        });
    }
    if let Some(lead) = &exhibit.lead {
        let (one, other) = exhibit.sides.clone().unwrap_or_default();
        let Lead {
            goal,
            sooner,
            later,
        } = lead;
        let later = later.map_or("not by the horizon".to_owned(), |time| {
            format!("at time {time}")
        });
        sentences.push(format!(
            "`{goal}` is reached at time {sooner} ({one}), and {later} ({other})."
        ));
    }
    sentences.extend(exhibit.note.clone());
    sentences.join(" ")
}

fn decided(decision: &Decided, is_time_clear: bool) -> String {
    let Decided { at, value, .. } = decision;
    if is_time_clear && at.indices.is_empty() {
        format!("{} of {} is {value}", at.test, at.agent)
    } else {
        format!("{at} is {value}")
    }
}

impl Page {
    /// A table of tests, each with the predicate that a protocol has for it.
    pub fn protocol(&mut self, tests: &[TestResult]) {
        let head =
            |test: &TestResult| vec![test.agent.clone(), test.label.clone(), times(&test.times)];
        let mut is_cut = false;
        for (head, test) in table(&tests.iter().map(head).collect_vec())
            .iter()
            .zip(tests)
        {
            if test.is_unreachable() {
                self.line(format!("  {head}"));
            } else {
                is_cut |= self.formula_start(&format!("  {head}  "), Tone::Strong, &test.predicate);
            }
        }
        if is_cut {
            self.toned(Tone::Doubtful, "No short form was found. `--effort` and `--term` may find one, and `--format json` has all of it.");
        }
    }

    /// A verdict with its protocol and its runs. Unless it is told `in_full`, a long chain loses its middle.
    pub fn finding(
        &mut self,
        model: &ModelRecord,
        question: &Question,
        finding: &Finding,
        in_full: bool,
    ) {
        let (word, tone, meaning) = ruling(model, question, finding);
        self.gap();
        self.hang("", &format!("{} {meaning}", self.paint(tone, word)));
        self.gap();
        self.protocol(&finding.tests);
        self.needs(&finding.needs);
        purpose(finding)
            .iter()
            .for_each(|purpose| self.hang("", purpose));
        let runs = finding.runs.len();
        let left_out = if in_full || runs <= MOST_RUNS {
            0..0
        } else {
            MOST_RUNS / 3..runs - 2
        };
        for (position, exhibit) in finding.runs.iter().enumerate() {
            self.gap();
            if !left_out.contains(&position) {
                let lead = if runs > 1 {
                    format!("  Run {}. ", position + 1)
                } else {
                    "  ".to_owned()
                };
                self.exhibit(&lead, exhibit);
            } else if position == left_out.start {
                self.line(format!(
                    "  Runs {} to {} are left out here. `history` and `report` show them.",
                    position + 1,
                    left_out.end
                ));
            }
        }
    }

    pub fn exhibit(&mut self, lead: &str, exhibit: &Exhibit) {
        self.hang(lead, &caption(exhibit));
        let example = &exhibit.example;
        let write = |page: &mut Page| match (&example.twin, &exhibit.sides) {
            (Some(twin), Some((left, right))) => {
                page.side_by_side([left, right], &example.run, twin)
            }
            (None, _) if exhibit.same_as.is_some() => page.run(&example.run),
            _ => page.counterexample(example, exhibit.viewer.as_ref().map(|at| &*at.agent)),
        };
        self.block(|| Drawing::Exhibit(Box::new(exhibit.clone())).into(), write);
    }

    fn attempt(&mut self, number: usize, attempt: &Attempt) {
        self.gap();
        self.toned(
            Tone::Strong,
            format!(
                "Step {number}. Try {}",
                attempt.claim.as_deref().unwrap_or_default()
            ),
        );
        self.protocol(&attempt.tests);
        if !attempt.better.is_empty() {
            self.line("  It is beaten by");
            self.protocol(&attempt.better);
        }
        attempt
            .runs
            .iter()
            .for_each(|exhibit| self.exhibit("  ", exhibit));
    }

    /// The history of a question: the candidates that `filter` admits, and for a whole history the answer.
    pub fn inquiry(&mut self, log: &Log, question: &Question, filter: &StepFilter) {
        self.toned(Tone::Strong, log.model.title());
        self.hang("", &asking(question));
        for (number, attempt) in filter.attempts(log) {
            self.attempt(number, attempt);
        }
        if !filter.is_open() {
            return;
        }
        if let Some(finding) = log.finding() {
            self.finding(&log.model, question, finding, true);
        }
        if let Some(why) = unfinished(log) {
            self.gap();
            self.hang("", &why);
        }
    }
}

/// Why a question's log is not whole, if it is not.
pub fn unfinished(log: &Log) -> Option<String> {
    match log.end() {
        None => Some("The log was cut short.".to_owned()),
        Some(end) => end
            .reason
            .as_ref()
            .map(|reason| format!("Incomplete: {reason}.")),
    }
}
