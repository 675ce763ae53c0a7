//! `runs` and `list`.

use itertools::Itertools;
use serde_json::json;

use super::answer::Answer;
use super::args::RunsArgs;
use super::session::Session;
use super::terminal::emit;
use crate::base::error::{Error, Result};
use crate::jobs::load::{self, BUILT_INS, BuiltIn};
use crate::language::checker::Settings;
use crate::language::model::Site;
use crate::output::json::{RunWriter, about};
use crate::output::{Tone, table};
use crate::records::ModelRecord;
use crate::reference::{Tests, all_runs};

pub fn runs(args: &RunsArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let model = &checked.model;
    // Synthesis is also what finds the horizon of a model that declares none.
    let needs_synthesis = !args.by_definition || model.horizon.is_none();
    let synthesis =
        needs_synthesis.then(|| session.synthesise(&checked, session.plan(&args.model))).transpose()?;
    let horizon = synthesis.as_ref().map(|synthesis| synthesis.horizon).or(model.horizon).unwrap_or_default();
    let printed = |site: &Site| synthesis.as_ref()?.predicate(site);
    session.set_activity(Some("listing runs"));
    let runs = all_runs(
        model,
        if args.by_definition { Tests::ByDefinition } else { Tests::Predicates(&printed) },
        horizon,
    )?;
    if let Some(fault) =
        runs.iter().flat_map(|run| &run.moments[..=horizon.index()]).find_map(|moment| moment.fault.as_ref())
    {
        return Err(fault.span.error(&fault.cause).help("without `--by-definition`, the run is shown"));
    }
    session.set_activity(None);
    let writer = RunWriter::new(model);
    emit(|out| runs.iter().try_for_each(|run| out.write_all(writer.line(run, horizon).as_bytes())))?;
    Ok(Answer::plain(String::new()))
}

pub fn protocols(name: Option<&str>, session: &Session) -> Result<Answer> {
    if let Some(name) = name {
        let unknown = || {
            Error::input(format!("there is no built-in protocol `{name}`"))
                .suggest(name, BUILT_INS.iter().map(|b| b.name))
        };
        return Ok(Answer::plain(BuiltIn::named(name).ok_or_else(unknown)?.text.to_owned()));
    }
    let (mut page, mut rows, mut entries) = (session.page(), Vec::new(), Vec::new());
    for built_in in BUILT_INS {
        let model = load::protocol(built_in.name, Settings::default())?.model.clone();
        let (record, summary) = (
            ModelRecord::of(&model),
            built_in.text.lines().next().unwrap_or_default().trim_start_matches("// "),
        );
        let params = record.params.iter().map(|(name, value)| format!("{name}={value}"));
        let defaults =
            record.agents.map(|agents| format!("{agents} agents")).into_iter().chain(params).join(", ");
        rows.push(vec![
            page.paint(Tone::Strong, built_in.name),
            summary.to_owned(),
            page.paint(Tone::Faint, defaults),
        ]);
        let tests = model.tests.iter().map(|test| &test.label).collect_vec();
        let (specs, goals) = (
            model.specs.iter().map(|s| &s.name).collect_vec(),
            model.goals.iter().map(|g| &g.name).collect_vec(),
        );
        let fields = json!({"name": built_in.name, "summary": summary, "tests": tests, "specs": specs, "goals": goals});
        entries.push(about(&record, record.horizon, fields));
    }
    table(&rows).into_iter().for_each(|line| page.line(line));
    page.gap();
    page.line("`kbp-synth --protocol NAME` synthesises one, and `kbp-synth list NAME` prints its source.");
    Ok(Answer::new(page, json!({"protocols": entries})))
}
