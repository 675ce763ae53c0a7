//! A program while it is rewritten.
//!
//! A name that a rewrite makes up is the name that it stands for, an underscore and a number.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::tree::{Tree, bound_name, with_names};
use crate::base::error::Source;
use crate::language::checker::Checked;
use crate::language::model::{Type, Value};
use crate::language::syntax::ast::{AgentDecl, Decl, Expr};
use crate::language::syntax::walk::Node;
use crate::random_tests::programs::Program;

/// A program, part of the way from its original text to the rewritten one.
pub struct Draft {
    pub program: Program,
    pub original: Arc<Checked>,
    pub random: Rng,
    /// The original of each name that was changed outright.
    pub renamed: BTreeMap<String, String>,
    made_up: usize,
}

/// A node that a rule is asked about.
pub struct At<'a> {
    pub tree: &'a Tree,
    pub node: Node<'a>,
    /// The nodes round it, outermost first.
    pub around: &'a [Node<'a>],
}

impl At<'_> {
    /// The agent in which the node stands.
    pub fn agent(&self) -> Option<&AgentDecl> {
        if let Some(Node::Decl(Decl::Agent(agent))) = self.around.first() { Some(agent) } else { None }
    }
}

/// The definition that turns a number into a member of the family.
pub const MEMBER: &str = "member_0";

impl Draft {
    /// The program as it is.
    pub fn new(program: &Program, original: Arc<Checked>, seed: u64) -> Draft {
        let program = Program { guesses: Vec::new(), ..program.clone() };
        Draft { program, original, random: Rng::with_seed(seed), renamed: BTreeMap::new(), made_up: 0 }
    }

    /// The name in the original program for which this one stands.
    pub fn origin(&self, name: &str) -> String {
        let stem = name.split('_').next().unwrap_or(name);
        self.renamed.get(name).map_or(stem, String::as_str).to_owned()
    }

    /// Replaces the outermost nodes for which `rule` has a text, and says whether there were any.
    pub fn edit(&mut self, mut rule: impl FnMut(&mut Draft, &At) -> Option<String>) -> bool {
        let text = std::mem::take(&mut self.program.text);
        let tree = Tree::of(&text);
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        // The depth of the node last replaced, while the walk is still below it.
        let mut replaced_at = None;
        tree.walk(&mut |around, node| {
            replaced_at = replaced_at.filter(|&depth| around.len() > depth);
            if replaced_at.is_none()
                && let Some(replacement) = rule(self, &At { tree: &tree, node, around })
            {
                edits.push((tree.extent(node), replacement));
                replaced_at = Some(around.len());
            }
        });
        let mut taken = 0;
        for (extent, replacement) in &edits {
            self.program.text += &text[taken..extent.start];
            self.program.text += replacement;
            taken = extent.end;
        }
        self.program.text += &text[taken..];
        !edits.is_empty()
    }

    /// Edits until `rule` has nothing more to replace.
    pub fn edit_all(&mut self, mut rule: impl FnMut(&mut Draft, &At) -> Option<String>) {
        while self.edit(&mut rule) {}
    }

    /// A new name that stands for `name`.
    pub fn make_up(&mut self, name: &str) -> String {
        self.made_up += 1;
        format!("{}_{}", self.origin(name), self.made_up)
    }

    /// A copy of `text` with new names for all that `nodes` bind, and with the `given` names replaced.
    pub fn copy(&mut self, text: &str, nodes: &[Node], given: &[(String, String)]) -> String {
        let mut replacements = given.to_vec();
        for node in nodes {
            node.walk(&mut |_, part| {
                replacements.extend(bound_name(part).map(|name| (name.to_owned(), self.make_up(name))));
            });
        }
        with_names(text, &replacements)
    }

    /// The value of a number that the parameters settle.
    pub fn constant(&self, tree: &Tree, expr: &Expr) -> Option<Value> {
        self.original.constant(&Source::new("", tree.operand(expr)), Type::Int(0, 0)).ok()
    }

    /// The numbers of the members of the family.
    pub fn members(&self) -> std::ops::RangeInclusive<Value> {
        1..=self.original.model.size_param().expect("a random program has a size")
    }
}
