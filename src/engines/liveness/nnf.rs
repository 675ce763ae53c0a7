//! *Forms*: formulas of LTL with past, in negation normal form, whose atoms are sets of nodes.

use indexmap::IndexSet;
use itertools::Itertools;

use super::loops::StreettPair;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::finite::{Column, System};

/// A form, by its position among the [`NnfTable`]. Equal forms have one position, which is after their parts'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NnfId(usize);

pub const FALSE: NnfId = NnfId(0);
pub const TRUE: NnfId = NnfId(1);

pub fn constant(value: bool) -> NnfId {
    if value { TRUE } else { FALSE }
}

/// Each operator comes with the one that its negation needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Nnf {
    /// The column at this position is true of the node.
    Fact(usize),
    All(Vec<NnfId>),
    Any(Vec<NnfId>),
    Next(NnfId),
    /// The second holds now or later, and the first at each time before that.
    Until(NnfId, NnfId),
    /// The second holds from now on, up to and including the first time that the first does.
    Release(NnfId, NnfId),
    /// It held a tick ago. At time 0 the value is `at_start`.
    Before {
        form: NnfId,
        at_start: bool,
    },
    /// The second held now or earlier, and the first at each time after that.
    Since(NnfId, NnfId),
    /// The second has always held, or from some time on at which the first did.
    BackTo(NnfId, NnfId),
}

/// The forms of one question.
pub struct NnfTable {
    forms: IndexSet<Nnf>,
    /// Each is about the system as it was when the fact was added.
    facts: Vec<Column>,
}

impl Default for NnfTable {
    fn default() -> NnfTable {
        NnfTable {
            forms: IndexSet::from([Nnf::Any(Vec::new()), Nnf::All(Vec::new())]),
            facts: Vec::new(),
        }
    }
}

impl std::ops::Index<NnfId> for NnfTable {
    type Output = Nnf;

    fn index(&self, id: NnfId) -> &Nnf {
        &self.forms[id.0]
    }
}

impl NnfTable {
    /// The form, or a simpler one that means the same.
    pub fn add(&mut self, form: Nnf) -> NnfId {
        match form {
            Nnf::Next(only @ (TRUE | FALSE)) => only,
            Nnf::Until(_, only @ (TRUE | FALSE)) | Nnf::Release(_, only @ (TRUE | FALSE)) => only,
            Nnf::Since(_, only @ (TRUE | FALSE)) | Nnf::BackTo(_, only @ (TRUE | FALSE)) => only,
            form => NnfId(self.forms.insert_full(form).0),
        }
    }

    /// Roughly the memory that they take. The latest fact is the longest, since nodes are only ever added.
    pub fn bytes(&self) -> usize {
        self.forms.len() * LIST_BYTES
            + self.facts.len() * self.facts.last().map_or(0, Column::bytes)
    }

    pub fn fact(&mut self, column: Column) -> NnfId {
        if let Column::Constant(value) = column {
            return constant(value);
        }
        let known = self.facts.iter().position(|fact| *fact == column);
        let position = known.unwrap_or(self.facts.len());
        self.facts.extend(known.is_none().then_some(column));
        self.add(Nnf::Fact(position))
    }

    /// The conjunction if `is_all`, and else the disjunction.
    pub fn join(&mut self, is_all: bool, parts: impl IntoIterator<Item = NnfId>) -> NnfId {
        let flat = parts
            .into_iter()
            .flat_map(|part| self.joined(is_all, part))
            .sorted()
            .dedup()
            .collect_vec();
        match flat[..] {
            _ if flat.contains(&constant(!is_all)) => constant(!is_all),
            [only] => only,
            _ => self.add(if is_all {
                Nnf::All(flat)
            } else {
                Nnf::Any(flat)
            }),
        }
    }

    /// The parts whose conjunction or disjunction a form is.
    pub fn joined(&self, is_all: bool, id: NnfId) -> Vec<NnfId> {
        match (&self[id], is_all) {
            (Nnf::All(parts), true) | (Nnf::Any(parts), false) => parts.clone(),
            _ => vec![id],
        }
    }

    /// The form with all that stands inside it.
    pub fn within(&self, root: NnfId) -> Vec<NnfId> {
        let mut found = IndexSet::from([root]);
        let mut done = 0;
        while let Some(&id) = found.get_index(done) {
            match &self[id] {
                Nnf::Fact(_) => {}
                Nnf::All(parts) | Nnf::Any(parts) => found.extend(parts),
                Nnf::Next(form) | Nnf::Before { form, .. } => found.extend([form]),
                Nnf::Until(a, b) | Nnf::Release(a, b) | Nnf::Since(a, b) | Nnf::BackTo(a, b) => {
                    found.extend([a, b])
                }
            }
            done += 1;
        }
        found.into_iter().collect()
    }

    /// The nodes at which a form holds, if it is a fact.
    pub fn column(&self, system: &System, id: NnfId) -> Option<Column> {
        match self[id] {
            Nnf::Fact(position) => Some(system.fit(&self.facts[position])),
            _ => None,
        }
    }

    /// The form as a recurrence over nodes, if it is a *limit*: `G(F(a))`, `F(G(b))` or their disjunction,
    /// for facts `a` and `b`.
    pub fn limit(&self, system: &System, id: NnfId) -> Option<StreettPair> {
        let mut trigger = None;
        let mut response = Column::FALSE;
        for part in self.joined(false, id) {
            match self[part] {
                Nnf::Release(FALSE, inner) => {
                    let Nnf::Until(TRUE, recurring) = self[inner] else {
                        return None;
                    };
                    response = response.or(&self.column(system, recurring)?);
                }
                Nnf::Until(TRUE, inner) if trigger.is_none() => {
                    let Nnf::Release(FALSE, lasting) = self[inner] else {
                        return None;
                    };
                    trigger = Some(self.column(system, lasting)?.is(false));
                }
                _ => return None,
            }
        }
        Some(StreettPair {
            trigger: trigger.unwrap_or(Column::TRUE),
            response,
        })
    }
}
