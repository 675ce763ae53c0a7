//! Knowledge: a fact is known in a view if it holds at every node that the view allows.

use std::sync::Arc;

use itertools::Itertools;

use super::Structure;
use crate::base::error::Result;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::states::graph::Views;
use crate::engines::states::table::{Bits, Classes, Column};
use crate::language::model::{Binding, Group, GroupKnows, Knowing, Knows, Member, Time};

/// One who may be in a group, and the nodes at which it is.
struct Participant {
    member: Member,
    inside: Column,
}

impl Structure {
    /// Who a `K` speaks of.
    pub fn knower(&self, knows: &Knows, binding: &Binding) -> Member {
        let index = knows.index.as_ref().and_then(|index| index.fold(&self.model, binding));
        Member { agent: knows.agent, index: index.unwrap_or(0) }
    }

    pub(super) fn individual(&mut self, knows: &Knows, binding: &Binding, time: Time) -> Result<Column> {
        let knower = [self.knower(knows, binding)];
        let fact = self.values(&knows.body, binding, time)?;
        if knows.mode == Knowing::That {
            return self.knows_that(&knower, &fact.truth(), time);
        }
        if fact.as_constant().is_some() {
            return Ok(Column::TRUE);
        }
        self.judge_views(&knower, time, |views| {
            let is_settled = |digit: &Column| views.throughout(digit).or(&views.throughout(&digit.is(false)));
            fact.digits.iter().fold(Column::TRUE, |all, digit| all.and(&is_settled(digit)))
        })
    }

    fn knows_that(&mut self, observer: &[Member], fact: &Column, time: Time) -> Result<Column> {
        if fact.varying().is_none() {
            return Ok(fact.clone());
        }
        let fact = self.fit(time, fact);
        self.judge_views(observer, time, |views| views.throughout(&fact))
    }

    /// Has each of an observer's views judged, and gives each node the verdict of the views that it is in.
    fn judge_views(
        &mut self,
        observer: &[Member],
        time: Time,
        judge: impl Fn(&Views) -> Column,
    ) -> Result<Column> {
        let history = self.views(observer, time)?;
        let views = &history[history.len() - 1];
        self.budget.spend(views.size(), EDGE_WORK)?;
        let verdicts = judge(views);
        if views.is_partition() {
            return Ok(views.nodes_of(&verdicts));
        }
        self.graph.carry_from_views(&history, &verdicts, &self.budget)
    }

    pub(super) fn collective(&mut self, group: &GroupKnows, binding: &Binding, time: Time) -> Result<Column> {
        let mut participants = Vec::new();
        for part in &group.parts {
            for member in self.model.members(part.agent) {
                let inside = self.truth(&part.filter, &binding.with(part.binder.slot, member.index), time)?;
                participants.extend(inside.any().then_some(Participant { member, inside }));
            }
        }
        let fact = self.truth(&group.body, binding, time)?;
        match group.kind {
            Group::Distributed => self.distributed(&participants, &fact, time),
            Group::Common => self.common(&participants, &fact, false, time),
            Group::CommonBelief => self.common(&participants, &fact, true, time),
        }
    }

    /// Each set of members that is the group at some node is one observer.
    fn distributed(&mut self, participants: &[Participant], fact: &Column, time: Time) -> Result<Column> {
        let nodes = self.graph.nodes(time);
        let insides =
            participants.iter().map(|participant| self.fit(time, &participant.inside)).collect_vec();
        self.budget.spend_on_rows(nodes, insides.len())?;
        let mut known = Column::FALSE;
        for example in Classes::of(&insides, None, nodes).firsts.rows(nodes) {
            let present = participants.iter().zip(&insides).filter(|(_, inside)| inside.get(example));
            let observer = present.map(|(participant, _)| participant.member).sorted().dedup().collect_vec();
            let is_group =
                insides.iter().fold(Column::TRUE, |all, inside| all.and(&inside.is(inside.get(example))));
            let pooled = self.knows_that(&observer, fact, time)?;
            known = self.fit(time, &known).or(&pooled.and(&self.fit(time, &is_group)));
        }
        Ok(known)
    }

    /// The greatest X with X = E(fact and X). For belief, a member looks only at nodes where it is in the group.
    ///
    /// Where sets of views overlap, a node does not stand for one place in the chain of views, so E is
    /// applied until nothing changes, which splits just the nodes that must be. Otherwise one search does.
    fn common(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
        time: Time,
    ) -> Result<Column> {
        let observers =
            participants.iter().map(|participant| std::slice::from_ref(&participant.member)).collect_vec();
        let mut common = Column::TRUE;
        loop {
            let views = self
                .views_of_each(&observers, time)?
                .into_iter()
                .filter_map(|mut history| history.pop())
                .collect_vec();
            let supported = self.fit(time, fact).and(&common);
            if views.iter().all(|views| views.is_partition()) {
                let insides =
                    participants.iter().map(|participant| self.fit(time, &participant.inside)).collect_vec();
                self.budget.spend(self.graph.nodes(time), 3 * views.len() * EDGE_WORK)?;
                return Ok(spread_doubt(&views, &insides, &supported, is_belief).is(false));
            }
            let mut next = Column::TRUE;
            for Participant { member, inside } in participants {
                let is_excused = if is_belief { self.fit(time, inside).is(false) } else { Column::FALSE };
                let knows = self.knows_that(&[*member], &is_excused.or(&self.fit(time, &supported)), time)?;
                next = self.fit(time, &next).and_not(&self.fit(time, inside).and_not(&knows));
            }
            if next == self.fit(time, &common) {
                return Ok(next);
            }
            common = next;
        }
    }
}

/// The nodes from which a chain of members' views leads to one at which `fact` is false.
/// Each node is in one view of each member.
fn spread_doubt(views: &[Arc<Views>], insides: &[Column], fact: &Column, is_belief: bool) -> Column {
    let Some(nodes) = views.first().map(|views| views.nodes()) else { return Column::FALSE };
    let view_of_node = |views: &Arc<Views>| {
        let mut view_of = vec![0; nodes];
        (0u32..)
            .zip(views.sets().iter())
            .for_each(|(view, set)| set.iter().for_each(|&node| view_of[node as usize] = view));
        view_of
    };
    let view_of = views.iter().map(view_of_node).collect_vec();
    let mut is_spoilt = views.iter().map(|views| vec![false; views.sets().len()]).collect_vec();
    let mut doubted = Bits::filled(false, nodes);
    let mut pending = fact.is(false).rows(nodes).collect_vec();
    while let Some(node) = pending.pop() {
        for (member, inside) in insides.iter().enumerate() {
            let view = view_of[member][node] as usize;
            if (is_belief && !inside.get(node)) || std::mem::replace(&mut is_spoilt[member][view], true) {
                continue;
            }
            for other in views[member].sets()[view].iter().map(|&other| other as usize) {
                if inside.get(other) && !doubted.get(other) {
                    doubted.set(other);
                    pending.extend(fact.get(other).then_some(other));
                }
            }
        }
    }
    doubted.into()
}
