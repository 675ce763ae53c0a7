//! Moves declarations about: into another order, or into two files.

use super::draft::Draft;
use super::tree::{Tree, contains, kind};
use crate::language::syntax::ast::{Decl, ExprKind, Item};
use crate::language::syntax::walk::Node;

/// Shuffles the declarations, and the items of each agent. What may rest on an earlier one comes last.
pub fn reorder(draft: &mut Draft) {
    let tree = Tree::of(&draft.program.text);
    draft.program.text = shuffled(draft, &tree, tree.decls.iter().map(Node::Decl).collect());
}

fn shuffled(draft: &mut Draft, tree: &Tree, nodes: Vec<Node>) -> String {
    let (ordered, mut free): (Vec<Node>, Vec<Node>) =
        nodes.into_iter().partition(|&node| rests_on_others(node));
    draft.random.shuffle(&mut free);
    let texts = free.into_iter().chain(ordered).map(|node| match node {
        Node::Decl(Decl::Agent(agent)) => {
            let items = shuffled(draft, tree, agent.items.iter().map(Node::Item).collect());
            format!("{} {{\n{items}}}\n", head(tree, node))
        }
        _ => format!("{}\n", tree.text(node)),
    });
    texts.collect()
}

/// Whether a declaration may need another above it.
fn rests_on_others(node: Node) -> bool {
    let has_name = |node| {
        contains(node, |part| {
            matches!(kind(part), Some(ExprKind::Name(_) | ExprKind::Call(..)))
        })
    };
    match node {
        Node::Decl(Decl::Var(var)) | Node::Item(Item::Var(var)) => {
            has_name(Node::Expr(&var.initial))
        }
        Node::Decl(Decl::Agent(agent)) => agent
            .items
            .iter()
            .any(|item| rests_on_others(Node::Item(item))),
        Node::Decl(Decl::Param { .. }) => has_name(node),
        _ => false,
    }
}

/// An agent's declaration as far as its brace.
fn head<'a>(tree: &'a Tree, agent: Node) -> &'a str {
    tree.text(agent).split(" {").next().unwrap_or_default()
}

/// The two files that a program is split into.
#[derive(Default)]
struct Layers {
    base: String,
    extension: String,
}

/// Splits the program into a base and a file that extends it, which adds some of the declarations
/// and replaces decoys for others. The program as it was is that `extends` written out.
pub fn split(draft: &mut Draft) {
    let tree = Tree::of(&draft.program.text);
    let mut layers = Layers::default();
    for decl in &tree.decls {
        layers.add(draft, &tree, Node::Decl(decl));
    }
    draft.program.text = format!("extends \"base.kbp\";\n{}", layers.extension);
    draft.program.base = Some(layers.base);
}

impl Layers {
    fn add(&mut self, draft: &mut Draft, tree: &Tree, node: Node) {
        let text = format!("{}\n", tree.text(node));
        if let Node::Decl(Decl::Agent(agent)) = node {
            self.base += &format!("{} {{\n", head(tree, node));
            self.extension += &format!("agent {} {{\n", agent.name.text);
            agent
                .items
                .iter()
                .for_each(|item| self.add(draft, tree, Node::Item(item)));
            self.base += "}\n";
            self.extension += "}\n";
        } else if let Some(decoy) = decoy(node).filter(|_| draft.random.u32(..3) == 0) {
            self.base += &format!("{decoy}\n");
            self.extension += &text;
        } else if can_come_last(node) && draft.random.bool() {
            self.extension += &text;
        } else {
            self.base += &text;
        }
    }
}

/// A declaration of the same kind and name that says something else.
fn decoy(node: Node) -> Option<String> {
    Some(match node {
        Node::Decl(Decl::Param { name, .. }) => format!("param {} = 1;", name.text),
        Node::Decl(Decl::Horizon(_)) => "horizon 1;".to_owned(),
        Node::Decl(Decl::Type(name, _)) => format!("type {} = 0..1;", name.text),
        Node::Decl(Decl::Var(var)) | Node::Item(Item::Var(var)) => {
            format!("var {}: bool = true;", var.name.text)
        }
        Node::Decl(Decl::Def(def)) | Node::Item(Item::Def(def)) => {
            format!("def {} = true;", def.name.text)
        }
        Node::Decl(Decl::Group(name, _)) => format!("group {} = p;", name.text),
        Node::Decl(Decl::Environment(..)) => "environment { }".to_owned(),
        Node::Decl(Decl::Spec(name, _)) => format!("spec \"{}\": false;", name.text),
        Node::Decl(Decl::Goal { name, .. }) => format!("goal {}: true;", name.text),
        Node::Item(Item::Receives(inbox)) => format!("receives {}[p];", inbox.name.text),
        Node::Item(Item::Proc(proc)) => format!("proc {} {{ wait; }}", proc.name.text),
        Node::Item(Item::Program(..)) => "program { wait; }".to_owned(),
        _ => return None,
    })
}

/// Whether a declaration may be left to the extension, which adds it after all of the base.
fn can_come_last(node: Node) -> bool {
    match node {
        Node::Decl(decl) => matches!(
            decl,
            Decl::Def(_)
                | Decl::Group(..)
                | Decl::Initially(_)
                | Decl::Fair(_)
                | Decl::Environment(..)
                | Decl::Spec(..)
                | Decl::Goal { .. }
        ),
        Node::Item(item) => !matches!(item, Item::Var(_)),
        _ => false,
    }
}
