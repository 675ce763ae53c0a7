//! Ordered decision diagrams, with whole numbers on their edges and at their leaves.
//!
//! A node has a child for each value of its variable, and the last child stands for all greater
//! values too. That lets a variable be a count with no upper bound. Equal functions are one node.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::base::limits;
use crate::language::model::Value;

/// One of the members that a formula names. Different roles are different members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MemberRole(pub usize);

impl MemberRole {
    /// The member that a sum or a kind speaks of. It comes after every other role.
    pub const EACH: MemberRole = MemberRole(usize::MAX);
}

/// What a diagram asks about a run, in the order of asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Variable {
    /// How many members look a certain way to an observer.
    Class(Value),
    /// The option taken by a choice that belongs to no member.
    Global(usize),
    /// How many members are of a kind.
    Count(usize),
    /// The option taken by one of a member's choices.
    Local(MemberRole, usize),
}

/// A function from runs to numbers. Truth values are 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Diagram(u32);

impl Diagram {
    pub const FALSE: Diagram = Diagram(0);
    pub const TRUE: Diagram = Diagram(1);
    pub const ZERO: Diagram = Diagram::FALSE;
    pub const ONE: Diagram = Diagram::TRUE;
}

pub type Children = SmallVec<[Diagram; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum DiagramNode {
    Leaf(Value),
    Branch(Variable, Children),
}

/// All the diagrams of one proof. Each node comes after its children.
pub struct Diagrams {
    nodes: IndexSet<DiagramNode, FxBuildHasher>,
    chosen: FxHashMap<(Diagram, Children), Diagram>,
    work: usize,
}

impl Diagrams {
    pub fn new() -> Diagrams {
        let nodes = [DiagramNode::Leaf(0), DiagramNode::Leaf(1)]
            .into_iter()
            .collect();
        Diagrams {
            nodes,
            chosen: FxHashMap::default(),
            work: 0,
        }
    }

    /// Past its budget every operation gives a meaningless diagram, so whoever reads an answer asks this.
    pub fn is_exhausted(&self) -> bool {
        self.work > limits::DIAGRAM_WORK
    }

    pub fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_add(work);
    }

    fn add(&mut self, node: DiagramNode) -> Diagram {
        Diagram(self.nodes.insert_full(node).0 as u32)
    }

    pub fn leaf(&mut self, value: Value) -> Diagram {
        self.add(DiagramNode::Leaf(value))
    }

    /// The value of a constant diagram.
    pub fn value(&self, diagram: Diagram) -> Option<Value> {
        match self.nodes[diagram.0 as usize] {
            DiagramNode::Leaf(value) => Some(value),
            DiagramNode::Branch(..) => None,
        }
    }

    /// The first variable that a diagram asks about, and where each answer leads.
    pub fn root(&self, diagram: Diagram) -> Option<(Variable, &[Diagram])> {
        match &self.nodes[diagram.0 as usize] {
            DiagramNode::Leaf(_) => None,
            DiagramNode::Branch(variable, children) => Some((*variable, children)),
        }
    }

    /// A node whose variable comes before all those of its children.
    fn branch(&mut self, variable: Variable, mut children: Children) -> Diagram {
        self.spend(children.len());
        trim(&mut children);
        match children[..] {
            _ if self.is_exhausted() => Diagram::FALSE,
            [only] => only,
            _ => self.add(DiagramNode::Branch(variable, children)),
        }
    }

    /// The first variable that any of `diagrams` asks about, and how many of its values they tell apart.
    fn first_question(&self, diagrams: impl Iterator<Item = Diagram>) -> Option<(Variable, usize)> {
        let roots = diagrams.filter_map(|diagram| self.root(diagram));
        let first =
            roots.min_by_key(|(variable, children)| (*variable, std::cmp::Reverse(children.len())));
        first.map(|(variable, children)| (variable, children.len()))
    }

    /// The diagram once `variable`, which comes no later than its root, has `value`.
    fn given(&self, diagram: Diagram, variable: Variable, value: usize) -> Diagram {
        match self.root(diagram) {
            Some((root, children)) if root == variable => children[value.min(children.len() - 1)],
            _ => diagram,
        }
    }

    /// The case whose position is the value of `index`. The last case is for all greater values too.
    pub fn choose(&mut self, index: Diagram, mut cases: Children) -> Diagram {
        trim(&mut cases);
        if let Some(position) = self.value(index) {
            return cases[(position.max(0) as usize).min(cases.len() - 1)];
        } else if cases.len() == 1 || self.is_exhausted() {
            return cases[0];
        }
        let key = (index, cases);
        if let Some(&known) = self.chosen.get(&key) {
            return known;
        }
        let cases = &key.1;
        let Some((variable, values)) = self.first_question(cases.iter().copied().chain([index]))
        else {
            return cases[0];
        };
        self.spend(values * cases.len());
        let child = |value| {
            let narrowed = cases
                .iter()
                .map(|&case| self.given(case, variable, value))
                .collect();
            self.choose(self.given(index, variable, value), narrowed)
        };
        let children = (0..values).map(child).collect();
        let chosen = self.branch(variable, children);
        self.chosen.insert(key, chosen);
        chosen
    }

    /// The case whose position is the value of `variable`, wherever that stands in the order.
    pub fn select(&mut self, variable: Variable, cases: Children) -> Diagram {
        if self
            .first_question(cases.iter().copied())
            .is_none_or(|(first, _)| variable < first)
        {
            return self.branch(variable, cases);
        }
        let positions = (0..cases.len())
            .map(|position| self.leaf(position as Value))
            .collect();
        let index = self.branch(variable, positions);
        self.choose(index, cases)
    }

    pub fn if_else(&mut self, condition: Diagram, then: Diagram, otherwise: Diagram) -> Diagram {
        self.choose(condition, Children::from_slice(&[otherwise, then]))
    }

    pub fn not(&mut self, a: Diagram) -> Diagram {
        self.if_else(a, Diagram::FALSE, Diagram::TRUE)
    }

    pub fn and(&mut self, a: Diagram, b: Diagram) -> Diagram {
        if a == b {
            a
        } else {
            self.if_else(a.min(b), a.max(b), Diagram::FALSE)
        }
    }

    pub fn or(&mut self, a: Diagram, b: Diagram) -> Diagram {
        if a == b {
            a
        } else {
            self.if_else(a.min(b), Diagram::TRUE, a.max(b))
        }
    }

    /// Where `a` is true and `b` is false.
    pub fn and_not(&mut self, a: Diagram, b: Diagram) -> Diagram {
        self.if_else(b, Diagram::FALSE, a)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Diagram>) -> Diagram {
        parts
            .into_iter()
            .fold(Diagram::FALSE, |some, part| self.or(some, part))
    }

    pub fn differ(&mut self, a: Diagram, b: Diagram) -> Diagram {
        if a == b {
            Diagram::FALSE
        } else {
            self.combine(a, b, |a, b| Value::from(a != b))
        }
    }

    pub fn equals(&mut self, diagram: Diagram, wanted: Value) -> Diagram {
        self.map(diagram, |value| Value::from(value == wanted))
    }

    pub fn map(&mut self, diagram: Diagram, mut change: impl FnMut(Value) -> Value) -> Diagram {
        self.combine(diagram, Diagram::ZERO, |value, _| change(value))
    }

    /// `operation` on the values of two diagrams, run by run.
    pub fn combine(
        &mut self,
        a: Diagram,
        b: Diagram,
        mut operation: impl FnMut(Value, Value) -> Value,
    ) -> Diagram {
        self.combine_below(a, b, &mut operation, &mut FxHashMap::default())
    }

    fn combine_below(
        &mut self,
        a: Diagram,
        b: Diagram,
        operation: &mut dyn FnMut(Value, Value) -> Value,
        done: &mut FxHashMap<(Diagram, Diagram), Diagram>,
    ) -> Diagram {
        if let Some(&known) = done.get(&(a, b)) {
            return known;
        }
        let combined = match self.first_question([a, b].into_iter()) {
            Some(_) if self.is_exhausted() => Diagram::FALSE,
            Some((variable, values)) => {
                let child = |value| {
                    let [a, b] = [a, b].map(|side| self.given(side, variable, value));
                    self.combine_below(a, b, operation, done)
                };
                let children = (0..values).map(child).collect();
                self.branch(variable, children)
            }
            None => {
                let [a, b] = [a, b].map(|leaf| self.value(leaf).unwrap_or_default());
                self.leaf(operation(a, b))
            }
        };
        done.insert((a, b), combined);
        combined
    }

    /// A diagram that tells runs apart just as `a` and `b` do together, with the pair that each value means.
    pub fn pair(&mut self, a: Diagram, b: Diagram) -> (Diagram, Vec<(Value, Value)>) {
        let mut pairs = IndexSet::<_, FxBuildHasher>::default();
        let paired = self.combine(a, b, |a, b| pairs.insert_full((a, b)).0 as Value);
        (paired, pairs.into_iter().collect())
    }

    /// The nodes that are reached by answering only the variables that `is_asked`, children first.
    pub fn reached(&self, diagram: Diagram, is_asked: impl Fn(Variable) -> bool) -> Vec<Diagram> {
        let mut seen = FxHashSet::from_iter([diagram]);
        let mut pending = vec![diagram];
        while let Some(node) = pending.pop() {
            if let Some((_, children)) = self.root(node).filter(|(variable, _)| is_asked(*variable))
            {
                pending.extend(children.iter().filter(|&&child| seen.insert(child)));
            }
        }
        seen.into_iter().sorted().collect()
    }

    /// What can be left of a diagram once all the variables before `cut` are answered.
    pub fn remainders(&self, diagram: Diagram, cut: Variable) -> Vec<Diagram> {
        let mut nodes = self.reached(diagram, |variable| variable < cut);
        nodes.retain(|&node| self.root(node).is_none_or(|(variable, _)| variable >= cut));
        nodes
    }

    /// The values that a diagram takes, least first.
    pub fn values(&self, diagram: Diagram) -> Vec<Value> {
        self.reached(diagram, |_| true)
            .into_iter()
            .filter_map(|node| self.value(node))
            .sorted()
            .collect()
    }

    /// The variables that a diagram depends on, in their order.
    pub fn support(&self, diagram: Diagram) -> Vec<Variable> {
        let roots = self
            .reached(diagram, |_| true)
            .into_iter()
            .filter_map(|node| self.root(node));
        roots
            .map(|(variable, _)| variable)
            .sorted()
            .dedup()
            .collect()
    }

    /// Builds a diagram anew from the bottom up. `join` remakes each node whose variable `is_asked`
    /// from its new children, and `end` replaces what is left below those.
    pub fn rebuild(
        &mut self,
        diagram: Diagram,
        is_asked: impl Fn(Variable) -> bool,
        mut end: impl FnMut(&mut Diagrams, Diagram) -> Diagram,
        mut join: impl FnMut(&mut Diagrams, Variable, Children) -> Diagram,
    ) -> Diagram {
        let mut rebuilt: FxHashMap<Diagram, Diagram> = FxHashMap::default();
        for node in self.reached(diagram, &is_asked) {
            let new = match self.root(node).filter(|(variable, _)| is_asked(*variable)) {
                Some((variable, children)) => {
                    let children = children.iter().map(|child| rebuilt[child]).collect();
                    join(self, variable, children)
                }
                None => end(self, node),
            };
            rebuilt.insert(node, new);
        }
        self.spend(rebuilt.len());
        rebuilt[&diagram]
    }

    /// Remakes each node from its new children, and keeps the leaves.
    pub fn rewrite(
        &mut self,
        diagram: Diagram,
        join: impl FnMut(&mut Diagrams, Variable, Children) -> Diagram,
    ) -> Diagram {
        self.rebuild(diagram, |_| true, |_, leaf| leaf, join)
    }

    /// Where some values of the variables that `is_hidden` make a condition true.
    pub fn exists(&mut self, condition: Diagram, is_hidden: impl Fn(Variable) -> bool) -> Diagram {
        self.rewrite(condition, |diagrams, variable, children| {
            match is_hidden(variable) {
                true => diagrams.any(children),
                false => diagrams.branch(variable, children),
            }
        })
    }

    /// The same function of other members. Two roles may become one.
    pub fn recast(
        &mut self,
        diagram: Diagram,
        recast: impl Fn(MemberRole) -> MemberRole,
    ) -> Diagram {
        self.rewrite(diagram, |diagrams, variable, children| match variable {
            Variable::Local(role, choice) => {
                diagrams.select(Variable::Local(recast(role), choice), children)
            }
            _ => diagrams.select(variable, children),
        })
    }

    /// The same function, with `count` taken to be one greater.
    pub fn incremented(&mut self, diagram: Diagram, count: Variable) -> Diagram {
        let join = |diagrams: &mut Diagrams, variable, mut children: Children| {
            if variable == count {
                children.remove(0);
            }
            diagrams.branch(variable, children)
        };
        self.rebuild(diagram, |variable| variable <= count, |_, rest| rest, join)
    }
}

/// Drops the cases at the end that the one before them can stand for.
fn trim(cases: &mut Children) {
    while matches!(cases[..], [.., before, last] if before == last) {
        cases.pop();
    }
}
