//! The standard program: the model's own text in one file, with a definition in place of each test.

mod choices;
mod predicates;
mod rewrite;
mod routines;
#[cfg(test)]
mod tests;
mod writes;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::instance;
use crate::base::error::{Error, Result, Source, Span};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{AgentId, Model, Semantics};
use crate::language::syntax::ast::{AgentDecl, Decl, Item, Name};
use crate::language::syntax::outline::{Outline, Passage};
use crate::language::syntax::parse_with_bases;
use crate::synthesis::Synthesis;
use choices::Recalled;
use predicates::Predicates;
use rewrite::Rewriter;
use routines::Routines;

const INDENT: &str = "    ";

pub fn program(synthesis: &Synthesis) -> Result<String> {
    let Checked { model, decls, .. } = &*synthesis.checked;
    let sources = Sources(model.sources.iter().map(Outline::of).try_collect()?);
    let (mut text, mut agents) = (heading(synthesis, &sources), model.agent_ids());
    let mut routines = Routines::new(decls, &[], Vec::new());
    if !decls.iter().any(|decl| matches!(decl, Decl::Horizon(_))) {
        text += &format!("\nhorizon {};\n", synthesis.horizon);
    }
    for decl in decls.iter() {
        let anchor = match decl {
            Decl::Agent(agent) => {
                for id in agents.by_ref().take(1) {
                    text += &agent_text(synthesis, &sources, id, agent)?;
                }
                continue;
            }
            Decl::Def(def) if routines.has_test(&def.name.text, false) => continue,
            Decl::Extends(_) => continue,
            Decl::Param { name, .. } | Decl::Type(name, _) | Decl::Group(name, _) => &name.span,
            Decl::Spec(name, _) | Decl::Goal { name, .. } => &name.span,
            Decl::Horizon(value) | Decl::Initially(value) => &value.span,
            Decl::Var(var) => &var.name.span,
            Decl::Def(def) => &def.name.span,
            Decl::Environment(span, _) => span,
        };
        let passage = sources.passage(anchor)?;
        let code = match decl {
            Decl::Param { name, .. } => pinned(model, name),
            Decl::Horizon(_) => format!("horizon {};", synthesis.horizon),
            _ => verbatim(&passage.code).to_owned(),
        };
        text += &commented(passage, "", &code);
    }
    let text = text.replace("\r\n", "\n") + "\n";
    load_again(&text, model)?;
    Ok(text)
}

fn heading(synthesis: &Synthesis, sources: &Sources) -> String {
    let flag = match synthesis.checked.model.semantics {
        Semantics::Clock => {
            "\n// Its specifications are about the same knowledge only with `--semantics clock`."
        }
        Semantics::PerfectRecall => "",
    };
    let extending = sources.0.iter().filter(|outline| outline.base.is_some());
    let introductions = extending.filter_map(|outline| Some(outline.passages.first()?.lead.trim()));
    format!(
        "// A standard program, written by kbp-synth. Each knowledge test is replaced by a predicate.\n\
         // Proved for {}.\n\
         // The proof covers no other size, parameters or semantics, and no later time.{flag}\n{}",
        instance(synthesis),
        introductions.filter(|lead| !lead.is_empty()).map(|lead| format!("\n{lead}\n")).format(""),
    )
}

/// A parameter that takes no value but the one proved.
fn pinned(model: &Model, name: &Name) -> String {
    let params = model.params.iter().filter(|param| param.name == name.text);
    let declarations = params.map(|param| {
        let value = if param.is_bool { (param.value != 0).to_string() } else { param.value.to_string() };
        let keyword = if param.is_size { "agents" } else { "param" };
        format!("{keyword} {0} = {value} where {0} == {value};", param.name)
    });
    declarations.collect()
}

fn agent_text(synthesis: &Synthesis, sources: &Sources, id: AgentId, agent: &AgentDecl) -> Result<String> {
    let mut names = Names::new(synthesis, sources);
    let predicates = Predicates::of(synthesis, id, &mut names)?;
    let mut rewriter = Rewriter::new(&synthesis.checked, sources, agent, &predicates, names);
    let mut program = None;
    for item in &agent.items {
        if let Item::Program(span, body) = item {
            program = Some(rewriter.routine(span, body)?);
        }
    }
    if let Some(left) = predicates.recalled.iter().find(|one| !rewriter.moved.contains(&one.choice)) {
        return Err(Recalled::refusal(&left.span));
    }
    // A later file may have given the family another range.
    let head = sources.passage(&agent.index.as_ref().map_or(&agent.name, |(index, _)| index).span)?;
    let mut text = commented(sources.passage(&agent.name.span)?, "", verbatim(&head.code));
    for item in agent.items.iter().sorted_by_key(|item| matches!(item, Item::Program(..) | Item::Proc(_))) {
        let (anchor, code) = match item {
            Item::Program(span, _) => {
                text += &predicates.declarations;
                let is_apart = sources.passage(span)?.lead.matches('\n').count() > 1;
                text += if is_apart || predicates.declarations.is_empty() { "" } else { "\n" };
                (Some(span), program.take())
            }
            Item::Proc(proc) => match rewriter.procedure(proc)? {
                None => continue,
                code => (Some(&proc.name.span), code),
            },
            Item::Def(def) if rewriter.routines.has_test(&def.name.text, true) => continue,
            Item::Def(def) => (Some(&def.name.span), None),
            Item::Var(var) => (Some(&var.name.span), None),
            Item::Receives(inbox) => (Some(&inbox.name.span), None),
            Item::Observes(patterns, ..) => (patterns.first().map(|first| &first.span), None),
            Item::Hides(hidden, _) => (hidden.first().map(|first| &first.span), None),
        };
        let passage = sources.passage(anchor.unwrap_or(&agent.name.span))?;
        text += &commented(passage, INDENT, code.as_deref().unwrap_or(verbatim(&passage.code)));
    }
    Ok(text + "\n}")
}

fn encloses(outer: &Span, inner: &Span) -> bool {
    Arc::ptr_eq(&outer.source, &inner.source) && outer.start <= inner.start && inner.end <= outer.end
}

/// Spans all compare equal, so `==` will not do.
fn is_at(a: &Span, b: &Span) -> bool {
    encloses(a, b) && encloses(b, a)
}

fn verbatim(span: &Span) -> &str {
    &span.source.text[span.start..span.end]
}

/// `code` on a new line, with the comments and blank lines that the passage had.
fn commented(passage: &Passage, indent: &str, code: &str) -> String {
    match passage.lead.split_once('\n') {
        Some((first, rest)) if first.trim().is_empty() => format!("\n{rest}{code}{}", passage.remark),
        _ => format!("\n{indent}{}{code}{}", passage.lead.trim_start(), passage.remark),
    }
}

/// A program that does not load, still has a test, or makes other choices is never handed out.
fn load_again(text: &str, original: &Model) -> Result<()> {
    let loaded = parse_with_bases(Source::new("the exported program", text), &mut |_, base| {
        Err(base.span.error("it is not self-contained"))
    });
    let settings = Settings { semantics: original.semantics, ..Settings::default() };
    let choices = |model: &Model| {
        model.choices.iter().map(|c| (c.name.clone(), c.options.clone(), c.scope.len())).collect_vec()
    };
    match loaded.and_then(|(decls, sources)| Checked::new(Arc::new(decls), sources, settings)) {
        Ok(checked) if checked.model.tests.is_empty() && choices(&checked.model) == choices(original) => {
            Ok(())
        }
        Ok(_) => Err(Error::internal("the exported program has a test left, or makes other choices")),
        Err(error) => Err(Error::input("this implementation cannot be written as a standard program")
            .help("`--to ron` gives the predicates alone")
            .followed_by(error.to_string())),
    }
}

/// The layout of the model's file and of its bases.
struct Sources(Vec<Outline>);

impl Sources {
    fn outline(&self, span: &Span) -> Option<&Outline> {
        self.0.iter().find(|outline| Arc::ptr_eq(&outline.source, &span.source))
    }

    fn passage(&self, span: &Span) -> Result<&Passage> {
        let passage = self.outline(span).and_then(|outline| outline.passage(span));
        passage.ok_or_else(|| Error::internal("a declaration is not found in its source"))
    }
}

/// Hands out names that mean nothing yet.
struct Names(BTreeSet<String>);

impl Names {
    fn new(synthesis: &Synthesis, sources: &Sources) -> Names {
        let written = sources.0.iter().flat_map(|outline| &outline.names).map(String::as_str);
        let learnt = synthesis.rules.iter().flat_map(|rule| rule.text.split(|c: char| !c.is_alphanumeric()));
        let built_in = "bool pc count odd once prev old arrived min max left right X G F".split(' ');
        Names(written.chain(learnt).chain(built_in).map(String::from).collect())
    }

    fn fresh(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let plain = Some(wanted.to_owned()).filter(|name| !name.starts_with("choice"));
        plain.into_iter().chain(numbered).find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}
