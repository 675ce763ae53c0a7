//! The main job: synthesise, keep the history, and compare with published claims.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::Answer;
use super::args::SynthesiseArgs;
use super::inputs::Inputs;
use super::logfile::Destination;
use super::session::{Recorder, Session};
use super::{guesses, sweep};
use crate::analysis::{judge, resume_plan};
use crate::base::error::{Error, Result};
use crate::jobs::load::{self, BuiltIn};
use crate::language::checker::Checked;
use crate::output::{Tone, counted, json};
use crate::records::{At, End, Entry, Judgement, Log, ModelRecord, Verdict};
use crate::synthesis::{Journal, Plan, Rule, Synthesis};

/// One size, synthesised and compared.
pub struct Finished {
    pub synthesis: Synthesis,
    pub claims: Vec<Judgement>,
    pub log: Option<PathBuf>,
}

pub fn run(args: &SynthesiseArgs, session: &Session) -> Result<Answer> {
    let earlier = args.resume.as_deref().map(load::log).transpose()?;
    let checked = match &earlier {
        Some(log) => resumed_model(args, log)?,
        None => args.model.load_first()?,
    };
    let destination = destination(args, &checked)?;
    if let Some(sizes) = args.model.sweep().filter(|_| earlier.is_none()) {
        return sweep::run(args, &checked, sizes, destination, session);
    }
    let finished = one_size(args, &checked, destination, earlier.as_ref(), session)?;
    let (mut page, results, horizon) =
        (session.page(), finished.synthesis.results(), finished.synthesis.horizon);
    page.toned(Tone::Strong, ModelRecord::of(&checked.model).title());
    page.gap();
    page.predicates(&results);
    page.gap();
    let steps: usize =
        finished.synthesis.outcomes.values().map(|outcome| outcome.iterations.saturating_sub(1)).sum();
    let log = finished.log.as_ref().map(|path| format!(" History: {}", path.display())).unwrap_or_default();
    let size = checked
        .model
        .size_param()
        .map(|agents| format!(" for {}", counted(agents, "agent")))
        .unwrap_or_default();
    page.line(match results.is_empty() {
        true => format!("The program has no test to synthesise.{log}"),
        false => {
            format!("Proved exact{size} up to time {horizon}, in {}.{log}", counted(steps, "refinement step"))
        }
    });
    if !finished.claims.is_empty() {
        page.gap();
        let advice = if finished.claims.iter().all(|claim| claim.verdict == Verdict::Equivalent) {
            ""
        } else {
            " (`verify` says more)"
        };
        page.line(format!(
            "{}{advice}:",
            if args.candidates.is_some() { "Claims" } else { "Compared with the known answers" }
        ));
        page.claims_in_brief(&finished.claims);
    }
    let answer = Answer::new(page, finished.json());
    // The process is about to end, and taking a large circuit apart would only delay that.
    std::mem::forget(finished);
    Ok(answer)
}

impl Finished {
    pub fn json(&self) -> Value {
        let (claims, log) = (
            self.claims.iter().map(json::claim).collect_vec(),
            self.log.as_ref().map(|path| path.display().to_string()),
        );
        let fields =
            json!({"status": "exact", "log": log, "tests": self.synthesis.results(), "claims": claims});
        json::about(&ModelRecord::of(&self.synthesis.checked.model), Some(self.synthesis.horizon.0), fields)
    }
}

/// The log's own model. Flags may repeat it, as when `--resume` is added to the first command.
fn resumed_model(args: &SynthesiseArgs, log: &Log) -> Result<Arc<Checked>> {
    let texts = |model: &ModelRecord| model.sources.iter().map(|source| source.lines.clone()).collect_vec();
    if args.model.is_given() {
        let given = ModelRecord::of(&args.model.load()?.model);
        if (given.title(), given.horizon, texts(&given))
            != (log.model.title(), log.model.horizon, texts(&log.model))
        {
            return Err(Error::input(format!("the log is of another model ({})", log.model.title()))
                .help("give `--resume` alone: it takes the model from the log"));
        }
    }
    load::logged_protocol(&log.model)
}

fn destination(args: &SynthesiseArgs, checked: &Checked) -> Result<Option<Destination>> {
    let Some(path) = &args.log else { return Ok((!args.no_log).then(|| Destination::NewIn("logs".into()))) };
    Inputs::of(args.model.protocol.as_deref(), checked, &[&args.start_from, &args.candidates, &args.resume])?
        .spare(path)?;
    Ok(Some(Destination::File(path.clone())))
}

pub fn one_size(
    args: &SynthesiseArgs,
    checked: &Arc<Checked>,
    destination: Option<Destination>,
    earlier: Option<&Log>,
    session: &Session,
) -> Result<Finished> {
    let starts = guesses::at_most_one_each(
        checked,
        guesses::given(session, checked, args.start_from.as_deref(), &args.guesses)?,
    )?;
    let starts =
        starts.into_iter().map(|rule| Rule { name: format!("the guess `{}`", rule.name), ..rule }).collect();
    let own_claims = args
        .candidates
        .as_deref()
        .map(|file| guesses::given(session, checked, Some(file), &[]))
        .transpose()?;
    let mut plan = Plan { starts, ..session.plan(&args.model) };
    let mut journal = Continuation {
        recorder: session.recorder(checked, destination.as_ref()),
        settled: Vec::new(),
        unfinished: None,
    };
    if let Some(log) = earlier {
        let Plan { starts, proposals, .. } = resume_plan(checked, log);
        plan = Plan { starts, proposals, ..plan };
        journal.copy(log);
    }
    let mut synthesis = session.synthesise_into(checked, plan, &mut journal)?;
    let is_built_in = |name: &&str| {
        BuiltIn::named(name)
            .is_some_and(|built_in| built_in.text.lines().eq(checked.model.sources[0].text.lines()))
    };
    let protocol = args.model.protocol.as_deref().or(Some(checked.model.name()).filter(is_built_in));
    let mut claims = Vec::new();
    for claim in own_claims.map_or_else(|| guesses::known(checked, protocol), Ok)? {
        let judgement =
            session.phase("judging claims", &mut synthesis, |synthesis| judge(synthesis, &claim))?;
        journal.record(Entry::Claim(judgement.clone()));
        claims.push(judgement);
    }
    Ok(Finished { log: journal.recorder.finish(End::exact(synthesis.horizon)), synthesis, claims })
}

/// Makes a resumed synthesis and the earlier one read as one history.
struct Continuation<'a> {
    recorder: Recorder<'a>,
    settled: Vec<At>,
    /// The test that the earlier log stops in, and its steps so far.
    unfinished: Option<(At, usize)>,
}

impl Continuation<'_> {
    fn copy(&mut self, earlier: &Log) {
        for entry in &earlier.history {
            match entry {
                Entry::Step(step) => self.unfinished = Some((step.at.clone(), step.step)),
                Entry::Settled(settled) => self.settled.push(settled.at.clone()),
                _ => continue,
            }
            self.recorder.record(entry.clone());
        }
    }

    fn steps_before(&self, at: &At) -> Option<usize> {
        self.unfinished.as_ref().filter(|(unfinished, _)| unfinished == at).map(|&(_, steps)| steps)
    }
}

impl Journal for Continuation<'_> {
    fn wants_steps(&self) -> bool {
        self.recorder.wants_steps()
    }

    fn record(&mut self, mut entry: Entry) {
        match &mut entry {
            Entry::Step(crate::records::Step { at, .. })
            | Entry::Settled(crate::records::Settled { at, .. })
                if self.settled.contains(at) =>
            {
                return;
            }
            Entry::Step(step) => step.step += self.steps_before(&step.at).unwrap_or(0),
            Entry::Settled(settled) => settled.steps += self.steps_before(&settled.at).unwrap_or(0),
            _ => {}
        }
        self.recorder.record(entry);
    }

    fn working_on(&mut self, what: &str) {
        self.recorder.working_on(what);
    }
}
