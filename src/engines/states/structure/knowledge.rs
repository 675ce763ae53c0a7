//! Knowledge: a fact is known in a view if it holds at every node that the view allows.

use itertools::Itertools;

use super::kripke::{AtTime, Structure};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::states::graph::BeliefStates;
use crate::engines::states::groups::{Participant, Partition, Worlds, common_by_search};
use crate::engines::states::table::Column;
use crate::language::model::{Binding, Expr, Group, GroupKnows, Knowing, Knows, Member, Time};

impl Worlds for AtTime<'_> {
    fn nodes(&self) -> usize {
        self.0.graph.nodes(self.1)
    }

    fn budget(&self) -> &Budget {
        &self.0.budget
    }

    fn fit(&self, column: &Column) -> Column {
        self.0.fit(self.1, column)
    }

    fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Column> {
        self.0.truth(formula, binding, self.1)
    }

    fn knows_that(&mut self, observer: &[Member], fact: &Column) -> Result<Column> {
        self.0.knows_that(observer, fact, self.1)
    }
}

impl Structure {
    /// Who a `K` speaks of.
    pub fn knower(&self, knows: &Knows, binding: &Binding) -> Member {
        let index = knows
            .index
            .as_ref()
            .and_then(|index| index.fold(&self.model, binding));
        Member {
            agent: knows.agent,
            index: index.unwrap_or(0),
        }
    }

    pub(super) fn individual(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
    ) -> Result<Column> {
        let knower = [self.knower(knows, binding)];
        let fact = self.values(&knows.body, binding, time)?;
        if knows.mode == Knowing::That {
            return self.knows_that(&knower, &fact.truth(), time);
        }
        if fact.as_constant().is_some() {
            return Ok(Column::TRUE);
        }
        self.judge_views(&knower, time, |views| {
            let is_settled = |digit: &Column| {
                views
                    .throughout(digit)
                    .or(&views.throughout(&digit.is(false)))
            };
            fact.digits
                .iter()
                .fold(Column::TRUE, |all, digit| all.and(&is_settled(digit)))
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
        judge: impl Fn(&BeliefStates) -> Column,
    ) -> Result<Column> {
        let history = self.views(observer, time)?;
        let views = &history[history.len() - 1];
        self.budget.spend(views.size(), EDGE_WORK)?;
        let verdicts = judge(views);
        if views.is_partition() {
            return Ok(views.nodes_of(&verdicts));
        }
        self.graph
            .carry_from_views(&history, &verdicts, &self.budget)
    }

    pub(super) fn collective(
        &mut self,
        group: &GroupKnows,
        binding: &Binding,
        time: Time,
    ) -> Result<Column> {
        let model = self.model.clone();
        let participants = AtTime(self, time).participants(&model, group, binding)?;
        let fact = self.truth(&group.body, binding, time)?;
        match group.kind {
            Group::Distributed => AtTime(self, time).distributed(&participants, &fact),
            Group::Common => self.common(&participants, &fact, false, time),
            Group::CommonBelief => self.common(&participants, &fact, true, time),
        }
    }

    /// The greatest X with X = E(fact and X).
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
        let observers = participants
            .iter()
            .map(|participant| std::slice::from_ref(&participant.member))
            .collect_vec();
        let mut common = Column::TRUE;
        loop {
            let views = self
                .views_of_each(&observers, time)?
                .into_iter()
                .filter_map(|mut history| history.pop())
                .collect_vec();
            let supported = self.fit(time, fact).and(&common);
            if views.iter().all(|views| views.is_partition()) {
                let nodes = self.graph.nodes(time);
                self.budget.spend(nodes, 3 * views.len() * EDGE_WORK)?;
                let partitions =
                    views
                        .iter()
                        .zip(participants)
                        .map(|(views, participant)| Partition {
                            views: views.sets(),
                            inside: self.fit(time, &participant.inside),
                        });
                return Ok(common_by_search(
                    nodes,
                    &partitions.collect_vec(),
                    &supported,
                    is_belief,
                ));
            }
            let next = AtTime(self, time).everybody_knows(participants, &supported, is_belief)?;
            if next == self.fit(time, &common) {
                return Ok(next);
            }
            common = next;
        }
    }
}
