//! The jobs that need nothing but a log.

use super::job::Job;
use super::{all_sizes, compare, design, general, load, needs};
use crate::analysis;
use crate::base::error::Result;
use crate::output::report;
use crate::records::{Asked, Log, Status};

/// What a replay checked, and what it found wrong.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// Whether there is no problem.
    pub valid: bool,
    /// Whether the log says that every test was settled.
    pub complete: bool,
    /// The refinement steps that were checked.
    pub steps: usize,
    /// The final predicates that were proved again.
    pub predicates: usize,
    /// The claims that were judged again.
    pub claims: usize,
    /// The proofs that the proof checker accepted. `None` if it was not asked, or if the engine on
    /// sets of states did the work, which writes none.
    pub certified: Option<usize>,
    /// The cutoff, if the log holds a proof for every number of agents and that is right.
    pub cutoff: Option<u32>,
    /// The sizes up to the cutoff at which an engine proved those predicates too.
    pub sizes: Vec<u32>,
    /// The settings of the parameters at which a log of `--general` was checked.
    pub settings: usize,
    /// What is wrong, in words.
    pub problems: Vec<String>,
}

impl Replay {
    /// Takes in what became of the log's steps and rules at other settings.
    fn add_general(&mut self, audit: general::GeneralAudit) {
        self.settings = audit.settings;
        self.problems.extend(audit.problems);
        for certificate in audit.certificates {
            let both = self.certified.zip(certificate.as_ref());
            self.certified = both.map(|(accepted, certificate)| accepted + certificate.accepted);
            let rejected = certificate
                .into_iter()
                .flat_map(|certificate| certificate.rejected);
            self.problems
                .extend(rejected.map(|meaning| format!("the proof checker rejects: {meaning}")));
        }
        self.valid = self.problems.is_empty();
    }

    /// Takes in what became of the log's proof for every number of agents.
    fn add_all_sizes(&mut self, outcome: std::result::Result<all_sizes::ForAll, String>) {
        match outcome {
            Ok(all_sizes::ForAll { proof, .. }) => {
                self.cutoff = Some(proof.cutoff);
                self.sizes = proof.confirmed;
                self.certified = self
                    .certified
                    .map(|accepted| accepted + proof.certificate.accepted);
                let rejected = proof.certificate.rejected.iter();
                self.problems.extend(
                    rejected.map(|meaning| format!("the proof checker rejects: {meaning}")),
                );
            }
            Err(problem) => self
                .problems
                .push(format!("the proof for all sizes: {problem}")),
        }
        self.valid = self.problems.is_empty();
    }
}

/// Checks a history without trusting the search that wrote it. To `certify` is to check the proofs too.
pub fn replay(job: &Job, log: &Log, certify: bool) -> Result<Replay> {
    job.effort.check_cancelled()?;
    job.observer.working_on("replaying");
    let checked = load::logged_protocol(&log.model)?;
    let audit = match log.question() {
        Some(question) if question.asked == Asked::Needs => {
            needs::replay(job, &checked, log, certify)?
        }
        Some(question) => design::replay(job, &checked, question, log, certify)?,
        None => match log.compare_request() {
            Some(request) => compare::replay(job, log, request, certify)?,
            None => analysis::replay(&checked, log, certify, job.plan())?,
        },
    };
    audit
        .engine
        .into_iter()
        .for_each(|engine| job.observer.answered_by(engine));
    let mut replay = Replay {
        valid: audit.problems.is_empty(),
        complete: log
            .end()
            .is_some_and(|end| end.status != Status::Incomplete),
        steps: audit.steps,
        predicates: audit.predicates,
        claims: audit.claims,
        certified: audit.certified,
        cutoff: None,
        sizes: Vec::new(),
        settings: 0,
        problems: audit.problems,
    };
    if let Some(record) = log.all_sizes() {
        replay.add_all_sizes(all_sizes::replay(job, &checked, record, certify)?);
    }
    replay.add_general(general::replay(job, &checked, log, certify)?);
    Ok(replay)
}

/// The log as one HTML page. If its model cannot be built again, the page says so and shows the rest.
pub fn report(log: &Log) -> String {
    let checked = load::logged_protocol(&log.model);
    report::page(log, checked.as_ref().map(|checked| &*checked.model))
}
