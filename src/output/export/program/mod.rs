//! The standard program: the model's own text in one file, with a definition in place of each test.
//!
//! It has the same runs as the model on the model's own variables, and makes the same choices in
//! the same order. It is loaded again before it is handed out.

mod choices;
mod lowering;
mod names;
mod predicates;
mod ranges;
mod rewrite;
mod routines;
mod source;
#[cfg(test)]
mod tests;
mod writes;

use std::sync::Arc;

use itertools::Itertools;

use super::proved::{Generality, counts_times, instance, on_one_line, program_lasts};
use crate::base::error::{Error, Result, Source};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{AgentId, Model, Semantics};
use crate::language::syntax::ast::{self, AgentDecl, Decl, Item, Name};
use crate::language::syntax::parse_with_bases;
use crate::records::ModelRecord;
use crate::synthesis::Synthesis;
use names::TakenNames;
use predicates::AgentPredicates;
use ranges::RangeWords;
use rewrite::Rewriter;
use routines::Routines;
use source::{INDENT, SourceLayouts, commented, verbatim};

/// The text of the standard program.
pub fn program(synthesis: &Synthesis) -> Result<String> {
    let text = text_of(synthesis, None)?;
    let settings = Settings {
        semantics: synthesis.checked.model.semantics,
        ..Settings::default()
    };
    load_again(&text, &synthesis.checked, settings)?;
    Ok(text)
}

/// The program for this one setting, or with the parameters of general rules kept.
pub(super) fn text_of(synthesis: &Synthesis, generality: Option<&Generality>) -> Result<String> {
    let Checked { model, decls, .. } = &*synthesis.checked;
    let sources = SourceLayouts::of(model)?;
    let mut routines = Routines::new(decls, &[], Vec::new());
    // Agents are numbered in the order of their declarations.
    let mut agents = model.agent_ids();
    let words = RangeWords::new(&synthesis.checked, generality.is_some());
    let horizon = horizon(synthesis, generality);
    let mut text = heading(synthesis, &sources, generality);
    if let Some(horizon) = &horizon
        && !decls.iter().any(|decl| matches!(decl, Decl::Horizon(_)))
    {
        text += &format!("\nhorizon {horizon};\n");
    }
    let semantics = format!("semantics {};", model.semantics.name());
    if model.is_clockless() && !decls.iter().any(|decl| matches!(decl, Decl::Semantics(_))) {
        text += &format!("\n{semantics}\n");
    }
    for decl in decls.iter() {
        let anchor = match decl {
            Decl::Agent(agent) => {
                let id = agents
                    .next()
                    .ok_or_else(|| Error::internal("a declared agent is not in the model"))?;
                text += &agent_text(synthesis, &sources, &words, id, agent)?;
                continue;
            }
            Decl::Def(def) if routines.has_test(&def.name.text, false) => continue,
            Decl::Extends(_) => continue,
            Decl::Use(usage) => &usage.library.span,
            Decl::Param { name, .. } | Decl::Type(name, _) | Decl::Group(name, _) => &name.span,
            Decl::Spec(name, _) | Decl::Goal { name, .. } => &name.span,
            Decl::Horizon(value) | Decl::Initially(value) | Decl::Pause(value, _) => &value.span,
            Decl::Semantics(name) => &name.span,
            Decl::Var(var) | Decl::Const(var) => &var.name.span,
            Decl::Def(def) => &def.name.span,
            Decl::Fair(fair) => &fair.recurring.span,
            Decl::Environment(span, _) => span,
        };
        let passage = sources.passage(anchor)?;
        let code = match decl {
            Decl::Param {
                name, condition, ..
            } => parameter(model, generality, name, condition.as_ref()),
            Decl::Horizon(_) => horizon
                .as_ref()
                .map(|horizon| format!("horizon {horizon};")),
            Decl::Semantics(_) => Some(semantics.clone()),
            _ => None,
        };
        let code = code.unwrap_or_else(|| verbatim(&passage.code).to_owned());
        text += &commented(passage, "", &code);
    }
    Ok(text.replace("\r\n", "\n") + "\n")
}

/// The horizon that is proved, unless that is what the model says at each of several settings.
fn horizon(synthesis: &Synthesis, generality: Option<&Generality>) -> Option<String> {
    let Some(Generality {
        rules,
        request,
        home,
    }) = generality
    else {
        let all = program_lasts(synthesis).then(|| "all".to_owned());
        return all.or(Some(synthesis.horizon.to_string()));
    };
    if !home.for_all_time {
        return request.horizon.map(|horizon| horizon.to_string());
    }
    if rules.settings.iter().all(|one| one.all_time) && !counts_times(synthesis) {
        return Some("all".to_owned());
    }
    let least = rules.settings.iter().map(|one| one.horizon).min();
    least.map(|horizon| horizon.to_string())
}

fn heading(
    synthesis: &Synthesis,
    sources: &SourceLayouts,
    generality: Option<&Generality>,
) -> String {
    let flag = match synthesis.checked.model.semantics {
        Semantics::Clock => {
            "\n// Its specifications are about the same knowledge only with `--semantics clock`."
        }
        Semantics::PerfectRecall | Semantics::Observational | Semantics::Asynchronous => "",
    };
    // An `extends` is left out, so the comment before it, which introduces its file, goes here.
    let mut introductions = String::new();
    for outline in sources
        .outlines()
        .iter()
        .filter(|outline| outline.base.is_some())
    {
        let comment = outline
            .passages
            .first()
            .map_or("", |first| first.lead.trim());
        if !comment.is_empty() {
            introductions += &format!("\n{comment}\n");
        }
    }
    let opening = "// A standard program, written by kbp-synth. Each knowledge test is replaced by a predicate.";
    if let Some(generality) = generality {
        return format!(
            "{opening}\n{}{flag}\n{introductions}",
            generality.comment("//")
        );
    }
    let (proved, limit) = if program_lasts(synthesis) {
        let title = ModelRecord::of(&synthesis.checked.model).title();
        (format!("{}, for all time", on_one_line(&title)), "")
    } else {
        (instance(synthesis), ", and no later time")
    };
    format!(
        "{opening}\n\
         // Proved for {proved}.\n\
         // The proof covers no other size, parameters or semantics{limit}.{flag}\n{introductions}",
    )
}

/// The new declaration of a parameter. One that varies keeps its `condition`, one that follows from others
/// stays as it is, and any other takes no value but the one proved.
fn parameter(
    model: &Model,
    generality: Option<&Generality>,
    name: &Name,
    condition: Option<&ast::Expr>,
) -> Option<String> {
    let name = &name.text;
    let model = generality.map_or(model, |general| general.home);
    let param = model.params.iter().find(|param| param.name == *name)?;
    let value = if param.is_bool {
        (param.value != 0).to_string()
    } else {
        param.value.to_string()
    };
    let condition = match generality.filter(|general| general.is_free(name)) {
        None => format!(" where {name} == {value}"),
        Some(general) if !general.request.varies(name) => return None,
        Some(_) => condition.map_or(String::new(), |condition| {
            format!(" where {}", condition.span.text())
        }),
    };
    let keyword = if param.is_size { "agents" } else { "param" };
    Some(format!("{keyword} {name} = {value}{condition};"))
}

fn agent_text(
    synthesis: &Synthesis,
    sources: &SourceLayouts,
    words: &RangeWords,
    id: AgentId,
    agent: &AgentDecl,
) -> Result<String> {
    let mut names = TakenNames::new(sources, &synthesis.rules);
    let predicates = AgentPredicates::of(synthesis, id, words, &mut names)?;
    let mut rewriter = Rewriter::new(&synthesis.checked, sources, agent, &predicates, names);
    let mut program = None;
    for item in &agent.items {
        if let Item::Program(span, body) = item {
            program = Some(rewriter.routine(span, body)?);
        }
    }
    rewriter.check_choices_moved()?;
    // A later file may have given the family another range.
    let latest = agent.index.as_ref().map_or(&agent.name, |(index, _)| index);
    let head = sources.passage(&latest.span)?;
    let mut text = commented(sources.passage(&agent.name.span)?, "", verbatim(&head.code));
    let is_code = |item: &&Item| matches!(item, Item::Program(..) | Item::Proc(_));
    for item in agent.items.iter().sorted_by_key(is_code) {
        // Where the item stands, and its new text if it has any.
        let (anchor, code) = match item {
            Item::Program(span, _) => {
                text += &predicates.declarations;
                let is_apart = sources.passage(span)?.lead.matches('\n').count() > 1;
                if !is_apart && !predicates.declarations.is_empty() {
                    text += "\n";
                }
                (Some(span), program.take())
            }
            Item::Proc(proc) => match rewriter.procedure(proc)? {
                None => continue,
                code => (Some(&proc.name.span), code),
            },
            Item::Def(def) if rewriter.routines.has_test(&def.name.text, true) => continue,
            Item::Def(def) => (Some(&def.name.span), None),
            Item::On(receipt) => (Some(&receipt.span), None),
            Item::Var(var) => (Some(&var.name.span), None),
            Item::Receives(inbox) => (Some(&inbox.name.span), None),
            Item::Observes(patterns, ..) => (patterns.first().map(|first| &first.span), None),
            Item::Hides(hidden, _) => (hidden.first().map(|first| &first.span), None),
        };
        let passage = sources.passage(anchor.unwrap_or(&agent.name.span))?;
        let code = code.as_deref().unwrap_or(verbatim(&passage.code));
        text += &commented(passage, INDENT, code);
    }
    Ok(text + "\n}")
}

/// A program that does not load, still has a test, or makes other choices is never handed out.
pub(super) fn load_again(text: &str, setting: &Checked, settings: Settings) -> Result<Checked> {
    let Checked {
        model: original,
        decls,
        ..
    } = setting;
    // It extends nothing, but uses the same libraries, which are the last of the sources.
    let uses = decls
        .iter()
        .filter(|decl| matches!(decl, Decl::Use(_)))
        .count();
    let mut libraries = original.sources[original.sources.len() - uses..]
        .iter()
        .cloned();
    let loaded = parse_with_bases(Source::new("the exported program", text), &mut |_, base| {
        libraries
            .next()
            .ok_or_else(|| base.span.error("it is not self-contained"))
    });
    let choices = |model: &Model| {
        model
            .choices
            .iter()
            .map(|c| (c.name.clone(), c.options.clone(), c.scope.len()))
            .collect_vec()
    };
    let checked =
        loaded.and_then(|(decls, sources)| Checked::new(Arc::new(decls), sources, settings));
    let exported = checked.map_err(|error| {
        Error::input("this implementation cannot be written as a standard program")
            .help("`--to ron` gives the predicates alone")
            .followed_by(error.to_string())
    })?;
    if !exported.model.tests.is_empty() || choices(&exported.model) != choices(original) {
        return Err(Error::internal(
            "the exported program has a test left, or makes other choices",
        ));
    }
    Ok(exported)
}
