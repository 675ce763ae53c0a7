//! The state of all runs of all sizes, and the writes of a tick in progress.
//!
//! An array over the family has one entry for each pattern of equal and unequal members in its
//! indices. Invariant: in a table with `named` roles, each later role stands for every member but
//! the named ones, and those roles first occur in ascending order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::base::error::Span;
use crate::language::model::{AgentId, Model, Slot, Time, Type, Value, VarId};
use crate::proofs::sizes::census::{Diagram, Diagrams, MemberRole};

/// The family that grows.
#[derive(Clone)]
pub struct Family {
    pub agent: AgentId,
    /// The numbers of its first members, which are followed one by one.
    pub singled_out: Range<Value>,
}

impl Family {
    pub fn ty(&self) -> Type {
        Type::Member(self.agent)
    }

    /// Each member that is singled out, each of the `named` roles, and last the role for any other member.
    pub fn indices(&self, named: usize) -> Vec<IndexValue> {
        let roles = (0..=named).map(|role| IndexValue::Member(MemberRole(role)));
        self.singled_out
            .clone()
            .map(IndexValue::Value)
            .chain(roles)
            .collect()
    }
}

/// The value of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum IndexValue {
    Value(Value),
    /// A member of the family that grows, other than those that are singled out.
    Member(MemberRole),
}

impl IndexValue {
    pub fn role(self) -> Option<MemberRole> {
        if let IndexValue::Member(role) = self {
            Some(role)
        } else {
            None
        }
    }

    /// How many roles are in force once this index is, where `named` were before.
    pub fn roles(self, named: usize) -> usize {
        self.role().map_or(named, |role| named.max(role.0 + 1))
    }
}

/// The values of the indices in force, innermost last.
pub type IndexBinding = Vec<(Slot, IndexValue)>;

/// An element of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Element {
    pub var: VarId,
    pub indices: SmallVec<[IndexValue; 3]>,
}

impl Element {
    /// Every element of a variable, as a table with `named` roles lists them.
    pub fn all(model: &Model, family: &Family, var: VarId, named: usize) -> Vec<Element> {
        let mut elements = vec![Element {
            var,
            indices: SmallVec::new(),
        }];
        for &dim in &model[var].dims {
            let longer = |element: &Element| {
                let indices: Vec<IndexValue> = if dim == family.ty() {
                    family.indices(element.roles(named))
                } else {
                    model.values(dim).map(IndexValue::Value).collect()
                };
                indices
                    .into_iter()
                    .map(|index| element.with(index))
                    .collect::<Vec<_>>()
            };
            elements = elements.iter().flat_map(longer).collect();
        }
        elements
    }

    pub fn with(&self, index: IndexValue) -> Element {
        let mut longer = self.clone();
        longer.indices.push(index);
        longer
    }

    /// How many roles are in force at this entry of a table with `named` roles.
    pub fn roles(&self, named: usize) -> usize {
        self.indices
            .iter()
            .fold(named, |named, index| index.roles(named))
    }

    /// Its entry in a table with `named` roles, and whom each later role of that entry stands for.
    pub fn entry(&self, named: usize) -> (Element, Vec<MemberRole>) {
        let mut entry = self.clone();
        let mut others: Vec<MemberRole> = Vec::new();
        for index in &mut entry.indices {
            if let IndexValue::Member(role) = index
                && role.0 >= named
            {
                if !others.contains(role) {
                    others.push(*role);
                }
                *role =
                    MemberRole(named + others.iter().take_while(|&other| other != role).count());
            }
        }
        (entry, others)
    }
}

/// An entry's diagram, for the members that [`Element::entry`] says its later roles stand for.
fn cast(diagrams: &mut Diagrams, diagram: Diagram, named: usize, others: &[MemberRole]) -> Diagram {
    if others
        .iter()
        .enumerate()
        .all(|(position, role)| role.0 == named + position)
    {
        return diagram;
    }
    diagrams.recast(diagram, |role| {
        role.0
            .checked_sub(named)
            .map_or(role, |position| others[position])
    })
}

/// The value of every element, with no named role. One that is not listed has its empty value.
#[derive(Clone, Default)]
pub struct DiagramState(pub BTreeMap<Element, Diagram>);

impl DiagramState {
    pub fn get(&self, model: &Model, diagrams: &mut Diagrams, element: &Element) -> Diagram {
        let (entry, others) = element.entry(0);
        match self.0.get(&entry) {
            Some(&value) => cast(diagrams, value, 0, &others),
            None => diagrams.leaf(model[element.var].empty),
        }
    }

    /// Makes the writes of a layer with no named role.
    pub fn apply(&mut self, model: &Model, diagrams: &mut Diagrams, layer: WriteLayer) {
        for (element, write) in layer.writes {
            let before = self.get(model, diagrams, &element);
            self.0
                .insert(element, diagrams.if_else(write.when, write.value, before));
        }
    }
}

/// A value that some runs give to an element.
#[derive(Clone)]
pub struct Write {
    pub when: Diagram,
    /// Meaningless on the other runs.
    pub value: Diagram,
    pub span: Span,
}

/// The writes of one agent's move or of one pass of a loop.
pub struct WriteLayer {
    pub named: usize,
    pub writes: BTreeMap<Element, Write>,
}

impl WriteLayer {
    pub fn new(named: usize) -> WriteLayer {
        WriteLayer {
            named,
            writes: BTreeMap::new(),
        }
    }

    /// Adds a write that comes after the earlier ones.
    pub fn write(&mut self, diagrams: &mut Diagrams, entry: Element, mut write: Write) {
        if let Some(earlier) = self.writes.get(&entry) {
            write.value = diagrams.if_else(write.when, write.value, earlier.value);
            write.when = diagrams.or(write.when, earlier.when);
        }
        self.writes.insert(entry, write);
    }

    /// The value of an element after these writes.
    pub fn over(&self, diagrams: &mut Diagrams, element: &Element, before: Diagram) -> Diagram {
        let (entry, others) = element.entry(self.named);
        let Some(write) = self.writes.get(&entry) else {
            return before;
        };
        let when = cast(diagrams, write.when, self.named, &others);
        let value = cast(diagrams, write.value, self.named, &others);
        diagrams.if_else(when, value, before)
    }
}

/// A write, or a read that would see one.
#[derive(Clone)]
pub struct Access {
    pub element: Element,
    pub is_read: bool,
    pub span: Span,
}

/// A move in progress: the set-up, all the agents' moves in a tick, or the environment's.
pub struct CensusMove {
    /// `None` for the set-up.
    pub tick: Option<Time>,
    pub start: Rc<DiagramState>,
    /// The writes so far, outermost first.
    pub layers: Vec<WriteLayer>,
    /// An agent sees none of this tick's messages, and the environment sees them all.
    pub by_agents: bool,
    pub accesses: Vec<Access>,
}
