//! Describes the name under the cursor: its declaration with its type, and who observes it.

use std::ops::Range;

use itertools::Itertools;

use super::document::Document;
use super::predicates::{EditorPredicates, Hint};
use super::symbols::{Symbol, SymbolKind};
use crate::language::model::{AgentId, Cell, Member, Model, Role, Type, VarId};

/// The most elements that are listed by name.
const LISTED: usize = 4;

/// A description of a name.
pub struct Hover {
    /// Where the name stands.
    pub range: Range<usize>,
    /// Its declaration, as it is written.
    pub code: String,
    /// What else there is to say, as plain text.
    pub paragraphs: Vec<String>,
}

impl Document {
    /// Describes the name at `offset`. The label of a test is shown with its predicate, once that is known.
    pub fn hover(&self, offset: usize, predicates: &EditorPredicates) -> Option<Hover> {
        let (span, symbol) = self.symbol_at(offset)?;
        let mut paragraphs = vec![symbol.comment.clone()];
        if let Ok(checked) = &self.checked {
            paragraphs.extend(facts(&checked.model, symbol));
        }
        let is_its_own =
            |hint: &&Hint| symbol.kind == SymbolKind::Test && hint.offset == symbol.extent.end;
        for hint in predicates.hints.iter().filter(is_its_own) {
            paragraphs.extend([hint.text.clone(), predicates.reach.clone()]);
        }
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        let code = if symbol.scope.is_some() {
            binding(symbol)
        } else {
            symbol.declaration()
        };
        Some(Hover {
            range: span.start..span.end,
            code,
            paragraphs,
        })
    }
}

/// How an index is bound, as in `j in p`.
fn binding(index: &Symbol) -> String {
    let rest = &index.name.span.source.text[index.name.span.start..index.extent.end];
    let mut depth = 0;
    let end = rest.find(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth < 0 || (depth == 0 && matches!(c, ':' | ',' | ';' | '\n'))
    });
    let head = &rest[..end.unwrap_or(rest.len())];
    head.split(" {")
        .next()
        .unwrap_or(head)
        .trim_end()
        .to_owned()
}

/// What the checked model adds to a declaration.
fn facts(model: &Model, symbol: &Symbol) -> Vec<String> {
    let name = &symbol.name.text;
    match symbol.kind {
        SymbolKind::Variable | SymbolKind::Message => {
            let is_it = |&var: &VarId| {
                let owner = model[var].owner.map(|owner| &model[owner].name);
                let is_declared = !matches!(model[var].role, Role::Arrival | Role::InFlight);
                model[var].name == *name && owner == symbol.agent.as_ref() && is_declared
            };
            // A record is one variable for each field.
            let parts = model.var_ids().filter(is_it).collect_vec();
            let types = parts.iter().map(|&var| values(model, var));
            types
                .chain(parts.iter().map(|&var| observers(model, var)))
                .unique()
                .collect()
        }
        SymbolKind::Parameter => {
            let param = model.params.iter().filter(|param| param.name == *name);
            let value = |value, is_bool| {
                if is_bool {
                    model.value_name(Type::Bool, value)
                } else {
                    value.to_string()
                }
            };
            param
                .map(|param| format!("Here it is {}.", value(param.value, param.is_bool)))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn values(model: &Model, var: VarId) -> String {
    let var = &model[var];
    let (ty, dims) = match var.dims.split_last() {
        Some((&element, dims)) if var.form.is_set => {
            (format!("set of {}", model.domain_text(element)), dims)
        }
        _ => (model.domain_text(var.ty), &var.dims[..]),
    };
    let dims = dims.iter().map(|&dim| model.domain_text(dim)).join(" and ");
    let each = if dims.is_empty() {
        String::new()
    } else {
        format!(", for each of {dims}")
    };
    let field = if var.form.fields.is_empty() {
        String::new()
    } else {
        format!(" of {}", var.title())
    };
    format!("Type{field}: {ty}{each}.")
}

fn observers(model: &Model, var: VarId) -> String {
    if model[var].role == Role::Table {
        return "All agents know it.".to_owned();
    }
    let observers = model
        .agent_ids()
        .filter_map(|agent| observer(model, agent, var))
        .join("; ");
    if observers.is_empty() {
        "No agent observes it.".to_owned()
    } else {
        format!("Observed by {observers}.")
    }
}

/// How much of a variable the members of one agent observe, if any of it.
fn observer(model: &Model, agent: AgentId, var: VarId) -> Option<String> {
    let seen_by = |member| {
        model
            .observed_cells(member)
            .into_iter()
            .filter(|cell| cell.var == var)
            .collect_vec()
    };
    let seen: Vec<(Member, Vec<Cell>)> = model
        .members(agent)
        .map(|member| (member, seen_by(member)))
        .collect();
    let (first, cells) = seen.iter().find(|(_, cells)| !cells.is_empty())?;
    let name = &model[agent].name;
    let everyone = if model[agent].me.is_some() {
        format!("every member of {name}")
    } else {
        name.clone()
    };
    // Whether each member sees just the elements whose first index is its own, or just the others.
    let all_see = |wanted: bool| {
        let is_by_member = model[var].dims.first() == Some(&Type::Member(agent));
        is_by_member
            && seen.iter().all(|(member, cells)| {
                let is_wanted = |&cell: &Cell| (model.indices(cell)[0] == member.index) == wanted;
                model.cells(var).filter(is_wanted).eq(cells.iter().copied())
            })
    };
    Some(
        if seen
            .iter()
            .all(|(_, cells)| cells.len() == model.cell_count(var))
        {
            everyone
        } else if all_see(true) {
            format!("{everyone}, its own only")
        } else if all_see(false) {
            format!("{everyone}, all but its own")
        } else {
            let listed = cells
                .iter()
                .take(LISTED)
                .map(|&cell| model.cell_name(cell))
                .join(", ");
            let more = if cells.len() > LISTED {
                " and more"
            } else {
                ""
            };
            format!(
                "{name} in part ({} sees {listed}{more})",
                model.member_name(*first)
            )
        },
    )
}
