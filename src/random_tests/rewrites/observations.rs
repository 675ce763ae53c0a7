//! States each observation element by element, each element with the condition on which it is seen.

use itertools::Itertools;

use super::draft::{At, Draft, MEMBER};
use super::routines;
use super::tree::{Tree, is_name, with_names};
use crate::language::model::{Role, Value};
use crate::language::syntax::ast::{Binder, Expr, ExprKind, Item};
use crate::language::syntax::walk::Node;

/// Afterwards each index in an `observes` is a number.
pub fn write_out(draft: &mut Draft) {
    routines::write_out(draft);
    draft.edit(by_elements);
}

/// A variable as a pattern names it.
struct Path<'a> {
    agent: Option<&'a str>,
    variable: &'a str,
    /// The indices that are written, a member's first.
    indices: Vec<&'a Expr>,
}

fn path(pattern: &Expr) -> Option<Path<'_>> {
    match &pattern.kind {
        ExprKind::Name(name) => Some(Path { agent: None, variable: name, indices: Vec::new() }),
        ExprKind::Index(base, index) => {
            let mut path = path(base)?;
            path.indices.push(index);
            Some(path)
        }
        ExprKind::Field(base, field) => {
            let owner = path(base)?;
            Some(Path { agent: Some(owner.variable), variable: &field.text, indices: owner.indices })
        }
        _ => None,
    }
}

impl Path<'_> {
    fn element(&self, values: &[Value]) -> String {
        let indexed = |values: &[Value]| values.iter().map(|value| format!("[{value}]")).join("");
        match self.agent {
            Some("p") => format!("p[{}].{}{}", values[0], self.variable, indexed(&values[1..])),
            Some(agent) => format!("{agent}.{}{}", self.variable, indexed(values)),
            None => format!("{}{}", self.variable, indexed(values)),
        }
    }
}

fn by_elements(draft: &mut Draft, at: &At) -> Option<String> {
    let Node::Item(Item::Observes(patterns, binder, condition)) = at.node else { return None };
    let model = &draft.original.model;
    let condition = condition.as_ref().map_or("true".to_owned(), |condition| at.tree.operand(condition));
    let mut text = String::new();
    for pattern in patterns {
        let path = path(pattern)?;
        let var = model
            .var_ids()
            .find(|&var| model[var].name == path.variable && model[var].role != Role::Arrival)?;
        for values in model.cells(var).map(|cell| model.indices(cell)) {
            let chosen = is_chosen(draft, at.tree, &path, &values, binder.as_deref());
            text += &format!("observes {} if {condition} and ({chosen});\n", path.element(&values));
        }
    }
    Some(text)
}

/// The condition on which a pattern takes in the element with these indices.
fn is_chosen(draft: &Draft, tree: &Tree, path: &Path, values: &[Value], binder: Option<&Binder>) -> String {
    let matches = path.indices.iter().zip(values).map(|(index, value)| match index.kind {
        ExprKind::Every => "true".to_owned(),
        ExprKind::Others => format!("{value} != i"),
        _ if is_name(index, "i") => format!("i == {value}"),
        _ => format!("{value} == {}", tree.operand(index)),
    });
    let matches = matches.chain(["true".to_owned()]).join(" and ");
    let Some(binder) = binder else { return matches };
    let case = format!("{} and {matches}", tree.condition(binder));
    let given = |member| [(binder.name.text.clone(), format!("{MEMBER}({member})"))];
    draft.members().map(|member| with_names(&case, &given(member))).join(" or ")
}
