//! What a group knows together, from what single observers know. It serves any Kripke structure whose
//! worlds are the rows of a table: one layer of the runs, or the finite graph of all of them.
//!
//! Who is in the group may differ from world to world, so each member comes with the worlds in which it is.

use itertools::Itertools;

use super::table::{BitList, Column, Lists, RowClasses};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::language::model::{Binding, Expr, GroupKnows, Member, Model};

/// One who may be in a group, and the nodes at which it is.
pub struct Participant {
    pub member: Member,
    pub inside: Column,
}

/// Nodes on which knowledge is decided. Deciding it may split them, after which older columns must be fitted.
pub trait Worlds {
    fn nodes(&self) -> usize;

    fn budget(&self) -> &Budget;

    /// A column from before the latest splits, brought up to date.
    fn fit(&self, column: &Column) -> Column;

    fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Column>;

    /// Where some members, who pool what they observe, know a fact.
    fn knows_that(&mut self, observer: &[Member], fact: &Column) -> Result<Column>;

    /// The members who are in a group at some node.
    fn participants(
        &mut self,
        model: &Model,
        group: &GroupKnows,
        binding: &Binding,
    ) -> Result<Vec<Participant>> {
        let mut participants = Vec::new();
        for part in &group.parts {
            for member in model.members(part.agent) {
                let inside =
                    self.truth(&part.filter, &binding.with(part.binder.slot, member.index))?;
                participants.extend(inside.any().then_some(Participant { member, inside }));
            }
        }
        Ok(participants)
    }

    /// Distributed knowledge. Each set of members that is the group at some node is one observer.
    fn distributed(&mut self, participants: &[Participant], fact: &Column) -> Result<Column> {
        let nodes = self.nodes();
        let insides = participants
            .iter()
            .map(|participant| self.fit(&participant.inside))
            .collect_vec();
        self.budget().spend_on_rows(nodes, insides.len())?;
        let mut known = Column::FALSE;
        for example in RowClasses::of(&insides, None, nodes).firsts.rows(nodes) {
            let present = participants
                .iter()
                .zip(&insides)
                .filter(|(_, inside)| inside.get(example));
            let observer = present
                .map(|(participant, _)| participant.member)
                .sorted()
                .dedup()
                .collect_vec();
            let is_group = insides.iter().fold(Column::TRUE, |all, inside| {
                all.and(&inside.is(inside.get(example)))
            });
            let pooled = self.knows_that(&observer, fact)?;
            known = self.fit(&known).or(&pooled.and(&self.fit(&is_group)));
        }
        Ok(known)
    }

    /// Where everybody in the group knows a fact. For belief, a member looks only at nodes where it is in the group.
    ///
    /// Common knowledge is the greatest X with X = everybody knows (fact and X).
    fn everybody_knows(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
    ) -> Result<Column> {
        let mut all_know = Column::TRUE;
        for Participant { member, inside } in participants {
            let is_excused = if is_belief {
                self.fit(inside).is(false)
            } else {
                Column::FALSE
            };
            let knows = self.knows_that(&[*member], &is_excused.or(&self.fit(fact)))?;
            all_know = self
                .fit(&all_know)
                .and_not(&self.fit(inside).and_not(&knows));
        }
        Ok(all_know)
    }
}

/// A participant who has just one view at each node.
pub struct Partition<'a> {
    /// The nodes of each view.
    pub views: &'a Lists,
    pub inside: Column,
}

/// Common knowledge or belief by one search: the nodes from which no chain of views leads to one where the fact is false.
pub fn common_by_search(
    nodes: usize,
    partitions: &[Partition],
    fact: &Column,
    is_belief: bool,
) -> Column {
    let view_of_node = |partition: &Partition| {
        let mut view_of = vec![0; nodes];
        for (view, set) in (0u32..).zip(partition.views.iter()) {
            set.iter().for_each(|&node| view_of[node as usize] = view);
        }
        view_of
    };
    let view_of = partitions.iter().map(view_of_node).collect_vec();
    let mut is_visited = partitions
        .iter()
        .map(|partition| vec![false; partition.views.len()])
        .collect_vec();
    let mut doubted = BitList::filled(false, nodes);
    let mut pending = fact.is(false).rows(nodes).collect_vec();
    while let Some(node) = pending.pop() {
        for (member, Partition { views, inside }) in partitions.iter().enumerate() {
            let view = view_of[member][node] as usize;
            if (is_belief && !inside.get(node))
                || std::mem::replace(&mut is_visited[member][view], true)
            {
                continue;
            }
            for other in views[view].iter().map(|&other| other as usize) {
                if inside.get(other) && !doubted.get(other) {
                    doubted.set(other);
                    // One at which the fact is false has been pending from the start.
                    pending.extend(fact.get(other).then_some(other));
                }
            }
        }
    }
    Column::from(doubted).is(false)
}
