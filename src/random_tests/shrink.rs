//! Cuts a failing program down, so that its fault can be read off.

use std::ops::Range;

use super::programs::Program;
use super::rewrites::Tree;
use crate::language::syntax::ast::Decl;
use crate::language::syntax::walk::Node;

/// A stretch of a program's text, and something shorter to put there.
struct Cut {
    extent: Range<usize>,
    replacement: String,
}

/// A program that still `fails`, and that no single cut can make shorter.
pub fn shrunk(program: &Program, fails: impl Fn(&Program) -> bool) -> Program {
    let mut smallest = program.clone();
    if program.checked().is_err() {
        return smallest;
    }
    loop {
        let length = smallest.text.len();
        let mut untried = cuts(&smallest.text);
        let mut next = 0;
        while let Some(cut) = untried.get(next) {
            match with_cut(&smallest, cut).filter(&fails) {
                Some(smaller) => {
                    untried = cuts(&smaller.text);
                    smallest = smaller;
                }
                None => next += 1,
            }
        }
        if smallest.text.len() == length {
            return smallest;
        }
    }
}

/// The program after a cut, if the checker accepts it. It keeps the guesses that still make sense.
fn with_cut(program: &Program, cut: &Cut) -> Option<Program> {
    let mut smaller = program.clone();
    smaller
        .text
        .replace_range(cut.extent.clone(), &cut.replacement);
    smaller.text = smaller.text.replace("\n\n", "\n");
    let checked = smaller.checked().ok()?;
    let makes_sense = |guess: &(String, String)| {
        Program {
            guesses: vec![guess.clone()],
            ..program.clone()
        }
        .rules(&checked)
        .is_ok()
    };
    smaller.guesses.retain(makes_sense);
    Some(smaller)
}

/// Every cut, the larger before those inside them.
fn cuts(text: &str) -> Vec<Cut> {
    let tree = Tree::of(text);
    let mut cuts = Vec::new();
    tree.walk(&mut |_, node| {
        let extent = tree.extent(node);
        let shorter = replacements(&tree, node)
            .into_iter()
            .filter(|text| text.len() < extent.len());
        cuts.extend(shorter.map(|replacement| Cut {
            extent: extent.clone(),
            replacement,
        }));
    });
    cuts
}

/// What might do in place of a node: nothing, a literal, or one of its parts.
fn replacements(tree: &Tree, node: Node) -> Vec<String> {
    let parts = node.parts().into_iter();
    match node {
        // The checks rely on a size and a horizon.
        Node::Decl(Decl::Param { is_size: true, .. } | Decl::Horizon(_)) => Vec::new(),
        Node::Decl(_) | Node::Item(_) => vec![String::new()],
        Node::Stmt(_) => {
            let inner = parts.filter(|part| matches!(part, Node::Stmt(_)));
            std::iter::once(String::new())
                .chain(inner.map(|stmt| tree.text(stmt).to_owned()))
                .collect()
        }
        Node::Expr(_) => {
            let literals = ["0", "1", "red", "true", "false"].map(str::to_owned);
            let operands = parts.filter(|part| matches!(part, Node::Expr(_)));
            literals
                .into_iter()
                .chain(operands.map(|part| tree.text(part).to_owned()))
                .collect()
        }
        Node::Binder(_) | Node::Domain(_) | Node::Group(_) => Vec::new(),
    }
}

#[test]
fn only_what_matters_to_the_failure_is_left() {
    let has_since = |program: &Program| program.text.contains(" since ");
    let program = (0..)
        .map(super::programs::generate)
        .find(has_since)
        .expect("the seeds never end");
    let small = shrunk(&program, has_since);
    assert!(has_since(&small) && small.is_accepted());
    assert!(small.text.len() * 3 < program.text.len(), "{small}");
}
