//! Writes each `for` out as one `if` for each pass.

use super::draft::{At, Draft, MEMBER};
use super::routines;
use super::tree::contains;
use crate::language::syntax::ast::{Binder, BinderRange, Decl, Domain, Expr, Stmt, StmtKind};
use crate::language::syntax::walk::Node;

/// Loops nested deeper than this are left, or a program could grow very long.
const LEVELS: usize = 2;

/// A variable that holds one end of a range while its loop runs.
struct Held {
    /// The agent that runs the loop, unless the environment does.
    agent: Option<String>,
    name: String,
}

/// Writes the outer loops out.
pub fn write_out(draft: &mut Draft) {
    routines::write_out(draft);
    let mut held = Vec::new();
    for _ in 0..LEVELS {
        draft.edit(|draft, at| passes(draft, at, &mut held));
    }
    let declare = |agent: Option<&String>| -> String {
        let own = held.iter().filter(|held| held.agent.as_ref() == agent);
        own.map(|held| format!("var {}: 0..2 = 0;\n", held.name)).collect()
    };
    draft.edit(|_, at| {
        let Node::Decl(Decl::Agent(agent)) = at.node else { return None };
        let inside = at.tree.text(at.node).strip_suffix('}')?;
        Some(format!("{inside}{}}}", declare(Some(&agent.name.text))))
    });
    draft.program.text += &declare(None);
}

fn passes(draft: &mut Draft, at: &At, held: &mut Vec<Held>) -> Option<String> {
    let Node::Stmt(Stmt { kind: StmtKind::For(binder, body), .. }) = at.node else { return None };
    let name = &binder.name.text;
    if draft.origin(name) == "exit" {
        return None;
    }
    let mut before = String::new();
    let mut after = String::new();
    let mut condition = at.tree.condition(binder);
    if let BinderRange::In(Domain::Range(lo, hi)) = &binder.range {
        // The ends are read once, when the loop starts.
        let mut fixed = |end: &Expr| match draft.constant(at.tree, end) {
            Some(value) => value.to_string(),
            None => {
                let variable = draft.make_up("end");
                before += &format!("{variable} := {};\n", at.tree.operand(end));
                after += &format!("{variable} := 0;\n");
                held.push(Held {
                    agent: at.agent().map(|agent| agent.name.text.clone()),
                    name: variable.clone(),
                });
                variable
            }
        };
        condition = format!("{name} in {}..{} and {condition}", fixed(lo), fixed(hi));
    }
    let pass = format!("if {condition} {{\n{}}}\n", at.tree.block(body));
    let mut text = String::new();
    for value in values(draft, binder) {
        text += &draft.copy(&pass, &[at.node], &[(name.clone(), value)]);
    }
    // A loop of one pass gives `break` something to leave.
    if contains(at.node, |part| matches!(part, Node::Stmt(Stmt { kind: StmtKind::Break, .. }))) {
        text = format!("for {} in 0..0 {{\n{text}}}\n", draft.make_up("exit"));
    }
    Some(before + &text + &after)
}

/// Every value that the name of a binder can have, in order.
fn values(draft: &Draft, binder: &Binder) -> Vec<String> {
    let members = || draft.members().map(|member| format!("{MEMBER}({member})")).collect();
    let listed = match &binder.range {
        BinderRange::Except(_) => return members(),
        BinderRange::In(Domain::Named(name)) => match name.text.as_str() {
            "p" => return members(),
            "bool" => "false true",
            "Colour" => "red green blue",
            _ => "0 1 2",
        },
        BinderRange::In(Domain::Symbols(..)) => "red green blue",
        BinderRange::In(_) => "0 1 2",
    };
    listed.split(' ').map(str::to_owned).collect()
}
