//! Checks each `use` where it stands, so that a wrong argument is not blamed on the library.

use std::collections::HashSet;

use super::scope::{Checker, Meaning};
use crate::base::error::Result;
use crate::language::model::Inbox;
use crate::language::syntax::ast::{self, Decl, ExprKind, Item, Name, ParamKind, Use};

impl Checker<'_> {
    /// Checks that each argument is of the kind that the library asks for.
    pub fn library_arguments(&mut self, usage: &Use) -> Result<()> {
        for (param, argument) in usage.params.iter().zip(&usage.arguments) {
            if param.kind == ParamKind::Value {
                self.value(argument, None)?;
            } else if param.kind == ParamKind::Message {
                self.require_message(argument)?;
            } else if self.kind_of_agent(argument)? != Some(param.kind) {
                let wanted = if param.kind == ParamKind::Family {
                    "a family"
                } else {
                    "a lone agent"
                };
                let error = argument
                    .span
                    .error(format!("`{}` needs {wanted} here", usage.library.text));
                return Err(error.help(
                    "`crash`, `traitor`, `own_pace`, `fifo` and `unordered` are for lone agents, and the rest for families",
                ));
            }
        }
        Ok(())
    }

    /// A library can keep only messages that are single values, and that come when it says.
    fn require_message(&self, tree: &ast::Expr) -> Result<()> {
        let model = self.model;
        let title = |inbox: &Inbox| &model[inbox.content].name;
        let text = tree.span.text();
        let mut named = model.inboxes.iter().filter(|inbox| *title(inbox) == text);
        let Some(inbox) = named.next() else {
            let error = tree.span.error(format!("no agent receives `{text}`"));
            return Err(error.suggest(&text, model.inboxes.iter().map(title)));
        };
        let content = &model[inbox.content];
        let is_single = content.form.fields.is_empty() && content.dims == model[inbox.arrived].dims;
        if inbox.is_signal || !is_single || inbox.delay.is_some() {
            let error = tree.span.error(format!("a library cannot keep `{text}`"));
            return Err(error.help("give it a named type of single values, and no `delay`"));
        }
        Ok(())
    }

    fn kind_of_agent(&self, tree: &ast::Expr) -> Result<Option<ParamKind>> {
        let ExprKind::Name(name) = &tree.kind else {
            return Ok(None);
        };
        Ok(
            match self
                .meaning(name)
                .ok_or_else(|| self.unknown(name, &tree.span))?
            {
                Meaning::Agent(agent) if self.model[*agent].me.is_some() => Some(ParamKind::Family),
                Meaning::Agent(_) => Some(ParamKind::Agent),
                _ => None,
            },
        )
    }
}

/// Refuses a library that declares a name which the model or an earlier library declares too.
pub fn refuse_clashes(decls: &[Decl]) -> Result<()> {
    let mut taken: HashSet<&str> = decls
        .iter()
        .flat_map(declared)
        .map(|name| name.text.as_str())
        .collect();
    for decl in decls {
        let Decl::Use(usage) = decl else { continue };
        let names: Vec<&str> = usage
            .decls
            .iter()
            .flat_map(declared)
            .map(|name| name.text.as_str())
            .collect();
        if let Some(name) = names.iter().find(|name| taken.contains(*name)) {
            let library = &usage.library;
            let error = library.span.error(format!(
                "`{}` declares `{name}`, which is declared already",
                library.text
            ));
            return Err(
                error.help("give its names a prefix with `as`, as in `use crash(c) as leader;`")
            );
        }
        taken.extend(names);
    }
    Ok(())
}

/// The names of values, types and agents that a declaration brings in.
fn declared(decl: &Decl) -> Vec<&Name> {
    match decl {
        Decl::Param { name, .. } | Decl::Type(name, _) | Decl::Group(name, _) => vec![name],
        Decl::Var(var) | Decl::Const(var) => vec![&var.name],
        Decl::Def(def) => vec![&def.name],
        Decl::Agent(agent) => agent
            .items
            .iter()
            .filter_map(Item::name)
            .chain([&agent.name])
            .collect(),
        _ => Vec::new(),
    }
}
