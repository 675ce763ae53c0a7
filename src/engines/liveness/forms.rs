//! Formulas with no index and no negation, over facts about single nodes.

use indexmap::IndexSet;
use itertools::Itertools;

use super::loops::Recurrence;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::finite::{Column, System};

/// A form, by its position among the [`Forms`]. Equal forms have one position, which is after their parts'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FormId(usize);

pub const FALSE: FormId = FormId(0);
pub const TRUE: FormId = FormId(1);

pub fn constant(value: bool) -> FormId {
    if value { TRUE } else { FALSE }
}

/// Each operator comes with the one that its negation needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// The column at this position is true of the node.
    Fact(usize),
    All(Vec<FormId>),
    Any(Vec<FormId>),
    Next(FormId),
    /// The second holds now or later, and the first at each time before that.
    Until(FormId, FormId),
    /// The second holds from now on, up to and including the first time that the first does.
    Release(FormId, FormId),
    /// It held a tick ago. At time 0 the value is `at_start`.
    Before {
        form: FormId,
        at_start: bool,
    },
    /// The second held now or earlier, and the first at each time after that.
    Since(FormId, FormId),
    /// The second has always held, or from some time on at which the first did.
    BackTo(FormId, FormId),
}

/// The forms of one question.
pub struct Forms {
    forms: IndexSet<Form>,
    /// Each is about the system as it was when the fact was added.
    facts: Vec<Column>,
}

impl Default for Forms {
    fn default() -> Forms {
        Forms { forms: IndexSet::from([Form::Any(Vec::new()), Form::All(Vec::new())]), facts: Vec::new() }
    }
}

impl std::ops::Index<FormId> for Forms {
    type Output = Form;

    fn index(&self, id: FormId) -> &Form {
        &self.forms[id.0]
    }
}

impl Forms {
    /// The form, or a simpler one that means the same.
    pub fn add(&mut self, form: Form) -> FormId {
        match form {
            Form::Next(only @ (TRUE | FALSE)) => only,
            Form::Until(_, only @ (TRUE | FALSE)) | Form::Release(_, only @ (TRUE | FALSE)) => only,
            Form::Since(_, only @ (TRUE | FALSE)) | Form::BackTo(_, only @ (TRUE | FALSE)) => only,
            form => FormId(self.forms.insert_full(form).0),
        }
    }

    /// Roughly the memory that they take. The latest fact is the longest, since nodes are only ever added.
    pub fn bytes(&self) -> usize {
        self.forms.len() * LIST_BYTES + self.facts.len() * self.facts.last().map_or(0, Column::bytes)
    }

    pub fn fact(&mut self, column: Column) -> FormId {
        if let Column::Constant(value) = column {
            return constant(value);
        }
        let known = self.facts.iter().position(|fact| *fact == column);
        let position = known.unwrap_or(self.facts.len());
        self.facts.extend(known.is_none().then_some(column));
        self.add(Form::Fact(position))
    }

    /// The conjunction if `is_all`, and else the disjunction.
    pub fn join(&mut self, is_all: bool, parts: impl IntoIterator<Item = FormId>) -> FormId {
        let flat =
            parts.into_iter().flat_map(|part| self.joined(is_all, part)).sorted().dedup().collect_vec();
        match flat[..] {
            _ if flat.contains(&constant(!is_all)) => constant(!is_all),
            [only] => only,
            _ => self.add(if is_all { Form::All(flat) } else { Form::Any(flat) }),
        }
    }

    /// The parts whose conjunction or disjunction a form is.
    pub fn joined(&self, is_all: bool, id: FormId) -> Vec<FormId> {
        match (&self[id], is_all) {
            (Form::All(parts), true) | (Form::Any(parts), false) => parts.clone(),
            _ => vec![id],
        }
    }

    /// The form with all that stands inside it.
    pub fn within(&self, root: FormId) -> Vec<FormId> {
        let mut found = IndexSet::from([root]);
        let mut done = 0;
        while let Some(&id) = found.get_index(done) {
            match &self[id] {
                Form::Fact(_) => {}
                Form::All(parts) | Form::Any(parts) => found.extend(parts),
                Form::Next(form) | Form::Before { form, .. } => found.extend([form]),
                Form::Until(a, b) | Form::Release(a, b) | Form::Since(a, b) | Form::BackTo(a, b) => {
                    found.extend([a, b])
                }
            }
            done += 1;
        }
        found.into_iter().collect()
    }

    /// The nodes at which a form holds, if it is a fact.
    pub fn column(&self, system: &System, id: FormId) -> Option<Column> {
        match self[id] {
            Form::Fact(position) => Some(system.fit(&self.facts[position])),
            _ => None,
        }
    }

    /// The form as a recurrence over nodes, if it is a *limit*: `G(F(a))`, `F(G(b))` or their disjunction,
    /// for facts `a` and `b`.
    pub fn limit(&self, system: &System, id: FormId) -> Option<Recurrence> {
        let mut trigger = None;
        let mut response = Column::FALSE;
        for part in self.joined(false, id) {
            match self[part] {
                Form::Release(FALSE, inner) => {
                    let Form::Until(TRUE, recurring) = self[inner] else { return None };
                    response = response.or(&self.column(system, recurring)?);
                }
                Form::Until(TRUE, inner) if trigger.is_none() => {
                    let Form::Release(FALSE, lasting) = self[inner] else { return None };
                    trigger = Some(self.column(system, lasting)?.is(false));
                }
                _ => return None,
            }
        }
        Some(Recurrence { trigger: trigger.unwrap_or(Column::TRUE), response })
    }
}
