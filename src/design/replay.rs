//! Checks the log of `solve` or `improve` without trusting the search that wrote it.
//!
//! Each run is made again from its choices and told again. A protocol is proved again from its text. A chain
//! is a proof in itself, so "impossible" needs no search, but "unbeatable" does.

use itertools::Itertools;

use super::exhibits::Narrator;
use super::improve::{is_beatable, require_sound};
use super::problem::Problem;
use super::protocol::Protocol;
use crate::analysis::{Audit, logged_choice, require};
use crate::base::error::{Error, ErrorKind, Result};
use crate::engines::sat::{Game, Lesson};
use crate::engines::seam::{ChoiceTrace, EngineKind};
use crate::records::{
    Asked, At, Attempt, Entry, Exhibit, Finding, Log, Ruling, Status, TestResult,
};

struct Auditor<'a> {
    narrator: Narrator<'a>,
    asked: Asked,
    game: Game,
    /// Of `improve`: the first protocol, and the best so far.
    protocols: Option<(Protocol, Protocol)>,
    finding: Option<&'a Finding>,
}

/// `problem` is that of the log's first entry, which asks this.
pub fn replay(problem: &Problem, asked: Asked, log: &Log, with_proofs: bool) -> Result<Audit> {
    let game = problem.game()?;
    let narrator = Narrator {
        problem,
        horizon: game.horizon(),
    };
    let mut auditor = Auditor {
        narrator,
        asked,
        game,
        protocols: None,
        finding: None,
    };
    let mut audit = Audit {
        engine: Some(EngineKind::Sat),
        ..Audit::default()
    };
    for (position, entry) in log.history.iter().enumerate().skip(1) {
        match auditor.entry(entry, position + 1 == log.history.len()) {
            Err(error) if error.kind() == ErrorKind::Input => {
                audit
                    .problems
                    .push(format!("entry {}: {}", position + 1, error.message()));
            }
            outcome => outcome?,
        }
    }
    audit.steps = log.attempts().count();
    let tests = log.finding().into_iter().flat_map(|finding| &finding.tests);
    audit.predicates = tests.filter(|test| !test.is_unreachable()).count();
    if with_proofs {
        let certificate = auditor.game.certify()?;
        audit.certified = Some(certificate.accepted);
        let rejected = certificate.rejected.iter();
        audit
            .problems
            .extend(rejected.map(|meaning| format!("the proof checker rejects: {meaning}")));
    }
    Ok(audit)
}

impl<'a> Auditor<'a> {
    fn entry(&mut self, entry: &'a Entry, is_last: bool) -> Result<()> {
        match (entry, self.finding) {
            (Entry::Attempt(attempt), None) if self.asked == Asked::Solve => self.refuted(attempt),
            (Entry::Attempt(attempt), None) => self.beaten(attempt),
            (Entry::Finding(finding), None) => {
                self.finding = Some(finding);
                self.conclusion(finding)
            }
            (Entry::End(end), finding) if is_last => {
                let is_whole = |finding: &Finding| {
                    end.horizon == Some(finding.horizon)
                        && (self.asked == Asked::Solve || finding.is_unbeatable)
                };
                require(
                    end.status != Status::Exact || finding.is_some_and(is_whole),
                    "the end claims an answer that the log lacks",
                )
            }
            _ => require(false, "it is out of place"),
        }
    }

    fn read(&self, tests: &[TestResult]) -> Result<Protocol> {
        Protocol::read(&self.narrator.problem.checked, self.game.sites(), tests)
    }

    fn choices(&self, exhibit: &Exhibit) -> ChoiceTrace {
        let model = self.narrator.problem.model();
        self.game
            .choices(|pick| logged_choice(model, &exhibit.example.run, pick))
    }

    /// A candidate of `solve`, which fails on its run.
    fn refuted(&mut self, attempt: &Attempt) -> Result<()> {
        let protocol = self.read(&attempt.tests)?;
        let exhibit = only(&attempt.runs)?;
        let demand = exhibit
            .fails
            .clone()
            .ok_or_else(|| Error::input("its run fails nothing"))?;
        let choices = self.choices(exhibit);
        self.game.adopt(&|site| protocol.at(site))?;
        require(
            self.game.fails_on(&choices, &demand)?,
            format!("the candidate meets {demand} on the run"),
        )?;
        require(
            self.narrator.failure(&protocol, &choices, demand) == *exhibit,
            "the run is not what its choices lead to",
        )
    }

    /// A round of `improve`.
    fn beaten(&mut self, attempt: &Attempt) -> Result<()> {
        let (worse, better) = (self.read(&attempt.tests)?, self.read(&attempt.better)?);
        let (first, best) = self
            .protocols
            .take()
            .unwrap_or((worse.clone(), worse.clone()));
        self.protocols = Some((first, better.clone()));
        require(best == worse, "its protocol is not the best so far")?;
        require_sound(&self.narrator, &mut self.game, &worse)?;
        self.dominates(&better, &worse, &attempt.runs)
    }

    fn dominates(&mut self, better: &Protocol, worse: &Protocol, runs: &[Exhibit]) -> Result<()> {
        require_sound(&self.narrator, &mut self.game, better)?;
        let goals = &self.narrator.problem.goals;
        let setback = self
            .game
            .find_lead(goals, &|site| worse.at(site), &|site| better.at(site))?;
        require(
            setback.is_none(),
            "the better protocol is later on some run",
        )?;
        let exhibit = only(runs)?;
        let retold = self.narrator.lead(better, worse, &self.choices(exhibit));
        require(
            retold.as_ref() == Some(exhibit),
            "the runs do not show that it is sooner",
        )
    }

    fn conclusion(&mut self, finding: &Finding) -> Result<()> {
        require(
            finding.horizon == self.narrator.horizon.0,
            "its horizon is not the model's",
        )?;
        let protocol = self.read(&finding.tests)?;
        match (self.asked, finding.verdict, self.protocols.take()) {
            (Asked::Solve, ..) if finding.is_unbeatable => {
                return require(false, "`solve` proves nothing unbeatable");
            }
            (Asked::Solve, Ruling::Impossible, _) => return self.chain(&finding.runs),
            (Asked::Solve, Ruling::Solved, _) => {
                require_sound(&self.narrator, &mut self.game, &protocol)?
            }
            (Asked::Improve, Ruling::Unbeatable, None) if finding.is_unbeatable => {
                require_sound(&self.narrator, &mut self.game, &protocol)?;
                self.is_the_one_asked_about(&protocol)?;
            }
            (Asked::Improve, Ruling::Beaten, Some((first, _))) => {
                self.is_the_one_asked_about(&first)?;
                self.dominates(&protocol, &first, &finding.runs)?;
            }
            _ => {
                return require(
                    false,
                    format!("`{}` does not follow from the history", finding.verdict),
                );
            }
        }
        let is_wrong =
            finding.is_unbeatable && is_beatable(self.narrator.problem, &mut self.game, &protocol)?;
        require(!is_wrong, "the protocol can be beaten")
    }

    /// The protocol that the question gives must meet each goal just when this one does.
    fn is_the_one_asked_about(&mut self, protocol: &Protocol) -> Result<()> {
        let problem = self.narrator.problem;
        let given = Protocol::of_rules(problem.model(), self.game.sites(), &problem.given);
        for (one, other) in [(&given, protocol), (protocol, &given)] {
            let lead = self
                .game
                .find_lead(&problem.goals, &|site| one.at(site), &|site| other.at(site))?;
            require(
                lead.is_none(),
                "the first protocol is not the one that was asked about",
            )?;
        }
        Ok(())
    }

    fn chain(&mut self, runs: &[Exhibit]) -> Result<()> {
        let model = self.narrator.problem.model();
        let mut lessons = Vec::new();
        for (exhibit, number) in runs.iter().zip(1..) {
            let decided = self.game.sites().filter_map(|site| {
                let at = At::of(model, site);
                Some((
                    site.clone(),
                    exhibit.decisions.iter().find(|one| one.at == at)?,
                ))
            });
            let decided = decided.collect_vec();
            let claimed = exhibit.fails.clone().map(|demand| Lesson {
                demand,
                choices: self.choices(exhibit),
                true_at: decided
                    .iter()
                    .filter(|(_, one)| one.value)
                    .map(|(site, _)| site.clone())
                    .collect(),
                needed: decided
                    .iter()
                    .filter_map(|(site, one)| Some((site.clone(), one.view?)))
                    .collect(),
            });
            let admitted = claimed
                .map(|lesson| self.game.admit(&lesson))
                .transpose()?
                .flatten();
            lessons.push(admitted.ok_or_else(|| {
                Error::input(format!("run {number} does not rule out its decisions"))
            })?);
        }
        require(
            self.game.is_lost()?,
            "some protocol avoids all that the runs rule out",
        )?;
        require(
            self.narrator.chain(&lessons)? == runs,
            "the runs are not what their choices lead to",
        )
    }
}

fn only(runs: &[Exhibit]) -> Result<&Exhibit> {
    runs.iter()
        .exactly_one()
        .map_err(|_| Error::input("it should have one run"))
}
