//! A program while it is rewritten.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::tree::Tree;
use crate::language::checker::Checked;
use crate::language::syntax::walk::Node;
use crate::random_tests::programs::Program;

/// A program, part of the way from its original text to the rewritten one.
pub struct Draft {
    pub program: Program,
    pub original: Arc<Checked>,
    pub random: Rng,
    /// The original of each name that was changed outright.
    pub renamed: BTreeMap<String, String>,
}

/// A node that a rule is asked about.
pub struct At<'a> {
    pub tree: &'a Tree,
    pub node: Node<'a>,
}

impl Draft {
    /// The program as it is.
    pub fn new(program: &Program, original: Arc<Checked>, seed: u64) -> Draft {
        let program = Program { guesses: Vec::new(), ..program.clone() };
        Draft { program, original, random: Rng::with_seed(seed), renamed: BTreeMap::new() }
    }

    /// The name in the original program for which this one stands.
    pub fn origin(&self, name: &str) -> String {
        self.renamed.get(name).map_or(name, String::as_str).to_owned()
    }

    /// Replaces the outermost nodes for which `rule` has a text.
    pub fn edit(&mut self, mut rule: impl FnMut(&mut Draft, &At) -> Option<String>) {
        let text = std::mem::take(&mut self.program.text);
        let tree = Tree::of(&text);
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        // The depth of the node last replaced, while the walk is still below it.
        let mut replaced_at = None;
        tree.walk(&mut |around, node| {
            replaced_at = replaced_at.filter(|&depth| around.len() > depth);
            if replaced_at.is_none()
                && let Some(replacement) = rule(self, &At { tree: &tree, node })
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
    }
}
