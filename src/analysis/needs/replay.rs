//! Checks the log of `needs` without trusting the search that wrote it.
//!
//! The logged clashes show that no set is enough which misses one of their differences. So if the logged sets are
//! the least that meet them all, and each is proved again to be enough, they are the answer.

use itertools::Itertools;

use super::hitting::{Names, minimal_hitting_sets};
use super::question::{Clash, TestQuestion};
use crate::analysis::replay::{Audit, logged_choice, require};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::language::model::{Site, TestId};
use crate::records::{At, Attempt, Entry, Finding, Log, Ruling, RunRecord, Status};
use crate::reference::Run;
use crate::synthesis::Synthesis;

struct Auditor<'a> {
    synthesis: &'a mut Synthesis,
    /// The difference of each clash so far.
    differences: Vec<(TestId, Vec<String>)>,
    has_finding: bool,
}

/// `synthesis` is of the log's model, and has a predicate at each site.
pub fn replay_needs(synthesis: &mut Synthesis, log: &Log, with_proofs: bool) -> Result<Audit> {
    let mut audit = Audit {
        steps: log.attempts().count(),
        ..Audit::default()
    };
    let mut auditor = Auditor {
        synthesis,
        differences: Vec::new(),
        has_finding: false,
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
    audit.engine = Some(synthesis.engine.kind());
    if with_proofs && let Some(certificate) = synthesis.engine.certify()? {
        audit.certified = Some(certificate.accepted);
        let rejected = certificate.rejected.iter();
        audit
            .problems
            .extend(rejected.map(|meaning| format!("the proof checker rejects: {meaning}")));
    }
    Ok(audit)
}

impl Auditor<'_> {
    fn entry(&mut self, entry: &Entry, is_last: bool) -> Result<()> {
        match entry {
            Entry::Attempt(attempt) if !self.has_finding => self.attempt(attempt),
            Entry::Finding(finding) if !self.has_finding => {
                self.has_finding = true;
                self.finding(finding)
            }
            Entry::End(end) if is_last => require(
                end.status != Status::Exact
                    || (self.has_finding && end.horizon == Some(self.synthesis.horizon.0)),
                "the end claims an answer that the log lacks",
            ),
            _ => require(false, "it is out of place"),
        }
    }

    fn attempt(&mut self, attempt: &Attempt) -> Result<()> {
        let model = self.synthesis.model();
        let lacking = || Error::input("it lacks its two runs, or their test");
        let exhibit = attempt.runs.first().ok_or_else(lacking)?;
        let (at, twin) = exhibit
            .viewer
            .as_ref()
            .zip(exhibit.example.twin.as_ref())
            .ok_or_else(lacking)?;
        let site = self
            .synthesis
            .engine
            .answers()
            .sites()
            .find(|site| At::of(&model, site) == *at)
            .cloned();
        let site = site.ok_or_else(|| Error::input("no run reaches that test then"))?;
        let runs = [
            self.follow(&exhibit.example.run, &site)?,
            self.follow(twin, &site)?,
        ];
        let question = TestQuestion::new(self.synthesis, site.test);
        let clash = Clash { site, runs };
        require(
            question.is_real(&clash),
            "the test is not true on the first run and false on the second",
        )?;
        let tried: Names = attempt.variables.iter().cloned().collect();
        let difference = question.difference(&clash);
        require(
            difference.is_disjoint(&tried),
            "the variables that were tried tell the runs apart",
        )?;
        require(
            question.attempt(&tried, &clash) == *attempt,
            "the runs, or what tells them apart, are misreported",
        )?;
        self.differences
            .push((question.test, difference.into_iter().collect()));
        Ok(())
    }

    /// The run that a record's choices lead to. It must be one that matters at `site`.
    fn follow(&mut self, logged: &RunRecord, site: &Site) -> Result<Run> {
        let model = self.synthesis.model();
        let used = |site: &Site| {
            self.synthesis
                .settled_predicate(site)
                .map(|predicate| &**predicate)
        };
        let run = Run::follow(&model, &used, site.time.next(), |pick| {
            logged_choice(&model, logged, pick)
        });
        require(
            run.is_initial(&model),
            "a run does not start in an initial state",
        )?;
        let premise = &model[site.test].premise;
        if premise.has_knowledge() {
            let trace = run.picks().cloned().collect();
            let holds = self.synthesis.engine.holds_on(
                premise,
                &model.site_binding(site),
                site.time,
                &trace,
            )?;
            require(holds, "a run is outside what is given")?;
        }
        Ok(run)
    }

    fn finding(&mut self, finding: &Finding) -> Result<()> {
        let model = self.synthesis.model();
        let horizon = self.synthesis.horizon;
        let bare = Finding {
            needs: finding.needs.clone(),
            ..Finding::new(Ruling::Minimal, horizon.0)
        };
        require(
            *finding == bare,
            format!("it is no answer to this question up to time {horizon}"),
        )?;
        require(
            finding.needs.len() == model.tests.len(),
            "it does not have each test once",
        )?;
        for (test, logged) in model.test_ids().zip(&finding.needs) {
            let question = TestQuestion::new(self.synthesis, test);
            let own = self.differences.iter().filter(|(of, _)| *of == test);
            let budget = logged.needs.len().saturating_mul(limits::NEEDS_SETS).max(1);
            let sets = minimal_hitting_sets(own.map(|(_, difference)| difference), budget)?;
            let label = &model[test].label;
            require(
                question.answer(sets) == *logged,
                format!("the sets for {label} do not follow from the runs"),
            )?;
            let mut prover = self.synthesis.engine.prover();
            for set in &logged.needs {
                let clash = question.clash(&mut *prover, &set.iter().cloned().collect())?;
                require(
                    clash.is_none(),
                    format!("{{{}}} is not enough for {label}", set.iter().join(", ")),
                )?;
            }
        }
        Ok(())
    }
}
