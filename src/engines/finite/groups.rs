//! What a group knows together.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::Node;
use super::machine::Letter;
use super::system::System;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::states::table::{Classes, Column};
use crate::language::model::{Group, Member, Semantics};

/// One who may be in a group, and the nodes at which it is.
pub struct Participant {
    pub member: Member,
    pub inside: Column,
}

/// A participant under the clock, with what it sees at each node.
struct Onlooker {
    inside: Column,
    letters: Vec<Letter>,
}

impl System {
    pub(super) fn known_together(
        &mut self,
        kind: Group,
        participants: &[Participant],
        fact: &Column,
    ) -> Result<Column> {
        let is_belief = kind == Group::CommonBelief;
        match (kind, self.model().semantics) {
            (Group::Distributed, _) => self.distributed(participants, fact),
            (_, Semantics::Clock) => self.common_by_the_clock(participants, fact, is_belief),
            (_, Semantics::PerfectRecall) => self.common_with_recall(participants, fact, is_belief),
        }
    }

    /// Each set of members that is the group at some node is one observer.
    fn distributed(&mut self, participants: &[Participant], fact: &Column) -> Result<Column> {
        let nodes = self.nodes();
        let insides = participants.iter().map(|participant| self.fit(&participant.inside)).collect_vec();
        let mut known = Column::FALSE;
        for example in Classes::of(&insides, None, nodes).firsts.rows(nodes) {
            let present = participants.iter().zip(&insides).filter(|(_, inside)| inside.get(example));
            let observer = present.map(|(participant, _)| participant.member).collect_vec();
            let is_group =
                insides.iter().fold(Column::TRUE, |all, inside| all.and(&inside.is(inside.get(example))));
            let pooled = self.knows_that(&observer, fact)?;
            known = self.fit(&known).or(&pooled.and(&self.fit(&is_group)));
        }
        Ok(known)
    }

    /// The greatest X with X = E(fact and X). It is undecidable in general, but it is found if
    /// "everybody knows" says nothing more after a few levels.
    fn common_with_recall(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
    ) -> Result<Column> {
        let mut common = Column::TRUE;
        for _ in 0..limits::COMMON_LEVELS {
            let mut next = Column::TRUE;
            for Participant { member, inside } in participants {
                let is_excused = if is_belief { self.fit(inside).is(false) } else { Column::FALSE };
                let supported = self.fit(fact).and(&self.fit(&common));
                let knows = self.knows_that(&[*member], &is_excused.or(&supported))?;
                next = self.fit(&next).and_not(&self.fit(inside).and_not(&knows));
            }
            if next == self.fit(&common) {
                return Ok(next);
            }
            common = next;
        }
        Err(Error::limit(format!(
            "common knowledge under perfect recall is not settled by {} levels of \"everybody knows\"",
            limits::COMMON_LEVELS
        )))
    }

    fn common_by_the_clock(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
    ) -> Result<Column> {
        // Each has a letter for every node, and a table of the nodes of one time by their letters.
        let _room = self.budget().reserve(participants.len() * self.nodes() * 4 * size_of::<usize>())?;
        let fact = self.fit(fact);
        let onlooker = |participant: &Participant| Onlooker {
            inside: self.fit(&participant.inside),
            letters: self.observations(&[participant.member]),
        };
        let onlookers = participants.iter().map(onlooker).collect_vec();
        self.label_by_phase(|nodes| undoubted(nodes, &onlookers, &fact, is_belief))
    }
}

/// For each of the nodes of one time, whether no chain of views leads from it to one where the fact is false.
fn undoubted(nodes: &[Node], onlookers: &[Onlooker], fact: &Column, is_belief: bool) -> Vec<bool> {
    let node = |at: usize| nodes[at] as usize;
    let views_of = |onlooker: &Onlooker| {
        let mut views: FxHashMap<Letter, Vec<usize>> = FxHashMap::default();
        for at in (0..nodes.len()).filter(|&at| onlooker.inside.get(node(at))) {
            views.entry(onlooker.letters[node(at)]).or_default().push(at);
        }
        views
    };
    let mut unspoilt = onlookers.iter().map(views_of).collect_vec();
    let mut is_common = vec![true; nodes.len()];
    let mut pending = (0..nodes.len()).filter(|&at| !fact.get(node(at))).collect_vec();
    while let Some(doubt) = pending.pop().map(node) {
        for (onlooker, views) in onlookers.iter().zip(&mut unspoilt) {
            if is_belief && !onlooker.inside.get(doubt) {
                continue;
            }
            let spoilt = views.remove(&onlooker.letters[doubt]).unwrap_or_default();
            pending.extend(spoilt.into_iter().filter(|&at| std::mem::take(&mut is_common[at])));
        }
    }
    is_common
}
