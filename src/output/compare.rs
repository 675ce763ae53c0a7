//! A comparison in words, for the terminal and the report.

use super::layout::{Page, Tone};
use super::wording::counted;
use crate::records::{CompareRequest, Dominance, Log, ModelRecord, Sooner};

/// Two models and a goal.
pub struct Contest<'a> {
    pub model: &'a ModelRecord,
    pub request: &'a CompareRequest,
}

impl Contest<'_> {
    /// What to call each model.
    pub fn names(&self) -> [String; 2] {
        let names = [self.model, &self.request.against].map(|model| model.protocol.clone());
        if names[0] == names[1] {
            ["the first".to_owned(), "the second".to_owned()]
        } else {
            names
        }
    }

    /// The size, the horizon and the semantics.
    pub fn extent(&self) -> String {
        let size = self
            .model
            .agents
            .map(|agents| format!("for {}, ", counted(agents, "agent")));
        let horizon = self.model.horizon.unwrap_or(0);
        format!(
            "{}up to time {horizon}, under {}",
            size.unwrap_or_default(),
            self.model.semantics
        )
    }

    /// What a verdict says, with no full stop.
    pub fn meaning(&self, verdict: Dominance) -> String {
        let [first, second] = self.names();
        let goal = &self.request.goal;
        match verdict {
            Dominance::Dominates => format!(
                "{first} meets `{goal}` sooner than {second} on some run, and later on none"
            ),
            Dominance::Dominated => format!(
                "{first} meets `{goal}` later than {second} on some run, and sooner on none"
            ),
            Dominance::Equal => {
                format!("{first} meets `{goal}` neither sooner nor later than {second} on any run")
            }
            Dominance::Incomparable => format!(
                "{first} meets `{goal}` sooner than {second} on one run, and later on another"
            ),
        }
    }

    /// Who meets the goal when, with no full stop.
    pub fn outcome(&self, witness: &Sooner) -> String {
        let names = self.names();
        let side = witness.by as usize;
        let later = witness
            .other_time
            .map_or("not by the horizon".to_owned(), |time| {
                format!("at time {time}")
            });
        format!(
            "{} meets {} at time {}, and {} {later}",
            names[side],
            witness.goal,
            witness.time,
            names[1 - side]
        )
    }
}

impl Page {
    /// Both models, each with its setting.
    pub fn contestants(&mut self, contest: &Contest) {
        self.toned(Tone::Strong, contest.model.title());
        self.toned(
            Tone::Strong,
            format!("against {}", contest.request.against.title()),
        );
    }

    /// A verdict, with what it means and how far it reaches.
    pub fn dominance(&mut self, contest: &Contest, verdict: Dominance) {
        self.gap();
        let lead = format!("{}: ", self.paint(Tone::Strong, verdict));
        self.hang(
            &lead,
            &format!("{}. Proved {}.", contest.meaning(verdict), contest.extent()),
        );
    }

    /// Corresponding runs side by side, after a `lead` that ends in "with".
    pub fn sooner(&mut self, contest: &Contest, lead: &str, witness: &Sooner) {
        self.gap();
        self.hang(
            "",
            &format!(
                "{lead} these inputs and failures, {}:",
                contest.outcome(witness)
            ),
        );
        let [first, second] = contest.names();
        self.side_by_side([&first, &second], &witness.run, &witness.against_run);
    }

    /// The history of a comparison: each candidate verdict, and the runs that refute it.
    pub fn comparison(&mut self, log: &Log, request: &CompareRequest, only_step: Option<usize>) {
        let contest = Contest {
            model: &log.model,
            request,
        };
        self.contestants(&contest);
        for (before, witness) in log.witnesses().enumerate() {
            if only_step.is_none_or(|step| step == before + 1) {
                let candidate = Dominance::of(log.witnesses().take(before));
                self.sooner(
                    &contest,
                    &format!("Step {}. Try `{candidate}`. But with", before + 1),
                    witness,
                );
            }
        }
        match log.dominance() {
            _ if only_step.is_some() => {}
            Some(verdict) => self.dominance(&contest, verdict),
            None => {
                self.gap();
                self.line("The comparison was stopped here, with no verdict.");
            }
        }
    }
}
