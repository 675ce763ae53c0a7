//! Moves that are made side by side: the agents' in a tick, and the passes of a loop over the family.
//!
//! There is a pass for each named member and one that stands for all the others. Each starts from
//! the same state. That is what a loop does in any order, provided that no pass reads what another
//! writes, and no two write different values to one element. Both are checked here.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::eval::DiagramEval;
use super::state::{Access, Element, IndexValue, Write, WriteLayer};
use super::system::{PendingCheck, Trouble};
use crate::language::model::{Binder, Slot};
use crate::proofs::sizes::census::{Diagram, MemberRole};
use crate::proofs::sizes::refusal::{Covered, Outside};

/// The writes to each element, all by different passes.
pub type PassWrites = BTreeMap<Element, Vec<Write>>;

impl DiagramEval<'_> {
    /// What `pass` gives for each member that has a number or a role, and last for any other member.
    pub fn for_each_member<T>(
        &mut self,
        binder: &Binder,
        mut pass: impl FnMut(&mut Self) -> Covered<T>,
    ) -> Covered<Vec<T>> {
        let mut results = Vec::new();
        let mut writes = PassWrites::new();
        let mut accesses = Vec::new();
        for member in self.runs.family.indices(self.roles) {
            let earlier = self
                .moving
                .as_ref()
                .map_or(0, |moving| moving.accesses.len());
            results.push(self.as_member(binder.slot, member, &mut writes, &mut pass)?);
            let own = self
                .moving
                .iter()
                .flat_map(|moving| &moving.accesses[earlier..]);
            accesses.extend(own.map(|access| (member, access.clone())));
        }
        refuse_interference(&accesses)?;
        self.put_together(writes, Trouble::Order);
        Ok(results)
    }

    /// Runs one pass with `slot` bound to a member, and adds what it writes to `writes`.
    pub fn as_member<T>(
        &mut self,
        slot: Slot,
        member: IndexValue,
        writes: &mut PassWrites,
        pass: impl FnOnce(&mut Self) -> Covered<T>,
    ) -> Covered<T> {
        self.apart(member.roles(self.roles), writes, |eval| {
            eval.bound(slot, member, pass)
        })
    }

    /// Runs one pass with `roles` in force, which is at most one more than now.
    pub fn apart<T>(
        &mut self,
        roles: usize,
        writes: &mut PassWrites,
        pass: impl FnOnce(&mut Self) -> Covered<T>,
    ) -> Covered<T> {
        let named = std::mem::replace(&mut self.roles, roles);
        self.moving
            .iter_mut()
            .for_each(|moving| moving.layers.push(WriteLayer::new(roles)));
        let result = pass(self)?;
        self.roles = named;
        let layer = self.moving.as_mut().and_then(|moving| moving.layers.pop());
        for (element, write) in layer.into_iter().flat_map(|layer| layer.writes) {
            let (entry, others) = element.entry(named);
            let seen = if roles == named {
                vec![write]
            } else {
                self.by_any_other(&others, write)?
            };
            writes.entry(entry).or_default().extend(seen);
        }
        Ok(result)
    }

    /// A write of the pass for any other member, as it is seen from outside the loop.
    /// `others` are the members in the element's indices that have no name there.
    fn by_any_other(&mut self, others: &[MemberRole], write: Write) -> Covered<Vec<Write>> {
        let named = self.roles;
        // The writer comes last, unless it is among the indices.
        let place = |role: MemberRole| match role.0 < named {
            true => role,
            false => MemberRole(named + others.iter().take_while(|&&other| other != role).count()),
        };
        let when = self.diagrams().recast(write.when, place);
        let value = self.diagrams().recast(write.value, place);
        if others.contains(&MemberRole(named)) {
            return Ok(vec![Write {
                when,
                value,
                ..write
            }]);
        }
        let mut by_value = Vec::new();
        for given in self.diagrams().values(value) {
            let is_given = self.diagrams().equals(value, given);
            let gives = self.diagrams().and(when, is_given);
            let when = self.some_other(gives, named + others.len())?;
            by_value.push(Write {
                when,
                value: self.diagrams().leaf(given),
                span: write.span.clone(),
            });
        }
        Ok(by_value)
    }

    /// Makes the writes of passes that ran side by side, and notes the runs on which two disagree.
    pub fn put_together(&mut self, writes: PassWrites, trouble: Trouble) {
        let Some(layer) = self
            .moving
            .as_mut()
            .and_then(|moving| moving.layers.last_mut())
        else {
            return;
        };
        let diagrams = &mut self.runs.census.diagrams;
        for (entry, writes) in writes {
            let mut joint: Option<Write> = None;
            for mut write in writes
                .into_iter()
                .filter(|write| write.when != Diagram::FALSE)
            {
                if let Some(earlier) = joint {
                    let both = diagrams.and(earlier.when, write.when);
                    let differ = diagrams.differ(earlier.value, write.value);
                    let when = diagrams.and(both, differ);
                    let roles = entry.roles(self.roles);
                    self.runs.checks.push(PendingCheck {
                        when,
                        roles,
                        trouble,
                        span: write.span.clone(),
                    });
                    write.value = diagrams.if_else(write.when, write.value, earlier.value);
                    write.when = diagrams.or(write.when, earlier.when);
                }
                joint = Some(write);
            }
            if let Some(write) = joint {
                layer.write(diagrams, entry, write);
            }
        }
    }
}

/// A variable that a loop both reads and writes must be touched only at the pass's own member.
fn refuse_interference(accesses: &[(IndexValue, Access)]) -> Covered<()> {
    let written = accesses.iter().filter(|(_, access)| !access.is_read);
    for (_, write) in written.unique_by(|(_, access)| access.element.var) {
        let mut touches = accesses
            .iter()
            .filter(|(_, access)| access.element.var == write.element.var);
        let is_own_at = |position: usize| {
            touches
                .clone()
                .all(|(member, access)| access.element.indices[position] == *member)
        };
        if !(0..write.element.indices.len()).any(is_own_at)
            && let Some((_, read)) = touches.find(|(_, access)| access.is_read)
        {
            return Err(Outside::OrderedLoop.at(&read.span));
        }
    }
    Ok(())
}
