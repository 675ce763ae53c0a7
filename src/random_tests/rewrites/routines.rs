//! Writes each `def`, `proc` and named group out where it is used.

use itertools::Itertools;

use super::draft::{At, Draft, MEMBER};
use super::tree::{Tree, is_family, kind};
use crate::language::syntax::ast::{Decl, Def, Expr, ExprKind, Item, StmtKind};
use crate::language::syntax::walk::Node;

/// Afterwards all that an expression depends on is in its own text, which the other rewrites need.
/// The one definition left is [`MEMBER`].
pub fn write_out(draft: &mut Draft) {
    draft.edit_all(without_label_indices);
    let tree = Tree::of(&draft.program.text);
    let mut routines = Vec::new();
    tree.walk(&mut |_, node| routines.extend(name_of(node).map(|name| (name, node))));
    draft.edit(|_, at| name_of(at.node).map(|_| String::new()));
    draft.edit_all(|draft, at| {
        let (name, arguments) = use_of(at.node)?;
        let &(_, routine) = routines.iter().find(|(known, _)| *known == name)?;
        let given = match routine {
            Node::Decl(Decl::Def(def)) | Node::Item(Item::Def(def)) => bind(def, arguments, at.tree),
            _ => Vec::new(),
        };
        Some(draft.copy(&body(&tree, routine), &routine.parts(), &given))
    });
    draft.program.text += &format!("def {MEMBER}(number_0 in p) = number_0;\n");
}

/// A label can show only an index, and not what is put in its place.
fn without_label_indices(_: &mut Draft, at: &At) -> Option<String> {
    let ExprKind::Test(label, indices, formula) = kind(at.node)? else { return None };
    (!indices.is_empty()).then(|| format!("[{}: {}]", label.text, at.tree.operand(formula)))
}

fn name_of<'a>(node: Node<'a>) -> Option<&'a str> {
    match node {
        Node::Decl(Decl::Def(def)) | Node::Item(Item::Def(def)) => Some(&def.name.text),
        Node::Decl(Decl::Group(name, _)) => Some(&name.text),
        Node::Item(Item::Proc(proc)) => Some(&proc.name.text),
        _ => None,
    }
}

/// The name and the arguments, if the node could be the use of a routine.
fn use_of<'a>(node: Node<'a>) -> Option<(&'a str, &'a [Expr])> {
    match (node, kind(node)) {
        (_, Some(ExprKind::Name(name))) => Some((name, &[])),
        (_, Some(ExprKind::Call(name, arguments))) => Some((&name.text, arguments)),
        (Node::Stmt(stmt), _) => match &stmt.kind {
            StmtKind::Call(name) => Some((&name.text, &[])),
            _ => None,
        },
        _ => None,
    }
}

fn body(tree: &Tree, routine: Node) -> String {
    match routine {
        Node::Decl(Decl::Def(def)) | Node::Item(Item::Def(def)) => tree.operand(&def.body),
        Node::Item(Item::Proc(proc)) => tree.block(&proc.body),
        _ => routine.parts().into_iter().map(|part| tree.text(part)).join(", "),
    }
}

/// Each parameter with the text of its argument.
fn bind(def: &Def, arguments: &[Expr], tree: &Tree) -> Vec<(String, String)> {
    let pairs = def.params.iter().zip(arguments).map(|((name, domain), argument)| {
        let cast = if is_family(domain) { MEMBER } else { "" };
        (name.text.clone(), format!("{cast}{}", tree.operand(argument)))
    });
    pairs.collect()
}
