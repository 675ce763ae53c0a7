//! Whether some run meets a condition, given only how many members there are in each of some classes.
//!
//! Members are added one at a time, each of any kind that its class allows. Once one more member of
//! a class changes nothing, no further one does, so the answer is again a diagram. With the classes
//! that an observer tells apart, this finds twins. With one class, it finds the sizes that have a run.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::diagram::{Children, Diagram, MemberRole, Variable};
use super::kinds::Census;
use super::size_set::SizeSet;
use crate::base::planted::Planted;
use crate::language::model::Value;

/// A class, and the kinds that have some member in it.
type ObservedClass = (Value, Vec<usize>);

impl Census {
    /// The numbers of members with which some run, and some `roles` different members, meet a condition.
    pub fn sizes(&mut self, condition: Diagram, roles: usize) -> SizeSet {
        let by_others = self.spread(condition, roles, Diagram::ZERO, &[0]);
        let answers = self
            .diagrams
            .root(by_others)
            .map_or(vec![by_others], |(_, children)| children.to_vec());
        let too_few = std::iter::repeat_n(false, roles);
        SizeSet::new(
            too_few
                .chain(answers.into_iter().map(|answer| answer == Diagram::TRUE))
                .collect(),
        )
    }

    /// Whether some run meets a condition on `roles` named members, as a function of how many of the
    /// others are in each of `classes`. `class_of` is a function of one member's local choices.
    pub fn spread(
        &mut self,
        condition: Diagram,
        roles: usize,
        class_of: Diagram,
        classes: &[Value],
    ) -> Diagram {
        let mut condition = self.updated(condition);
        for role in (0..roles).rev() {
            condition = self.with_anyone_as(condition, MemberRole(role));
        }
        let on_counts = self.diagrams.exists(condition, |variable| {
            matches!(variable, Variable::Global(_))
        });
        if on_counts == Diagram::FALSE {
            return Diagram::FALSE;
        }
        let mut kinds_in: FxHashMap<Value, Vec<usize>> = FxHashMap::default();
        for kind in self.present_within(0) {
            for class in self.values_on(kind, class_of) {
                kinds_in.entry(class).or_default().push(kind);
            }
        }
        let with_kinds = |&class: &Value| (class, kinds_in.remove(&class).unwrap_or_default());
        let classes = classes.iter().sorted().map(with_kinds).collect_vec();
        self.fill(on_counts, &classes, &mut FxHashMap::default())
    }

    /// Where some local choices for `role` meet a condition. The counts then leave that member out.
    fn with_anyone_as(&mut self, condition: Diagram, role: MemberRole) -> Diagram {
        let support = self.diagrams.support(condition);
        let is_its_own = |variable| matches!(variable, Variable::Local(owner, _) if owner == role);
        let mut uncounted = Diagram::TRUE;
        let mut met = Diagram::FALSE;
        for count in support {
            let Variable::Count(kind) = count else {
                continue;
            };
            let is_of_kind = self.diagrams.recast(self.kinds[kind].members, |_| role);
            uncounted = self.diagrams.and_not(uncounted, is_of_kind);
            let of_kind = self.diagrams.and(condition, is_of_kind);
            let by_some = self.diagrams.exists(of_kind, is_its_own);
            let by_some = self.diagrams.incremented(by_some, count);
            met = self.diagrams.or(met, by_some);
        }
        let of_other_kinds = self.diagrams.and(condition, uncounted);
        let by_some = self.diagrams.exists(of_other_kinds, is_its_own);
        self.diagrams.or(met, by_some)
    }

    /// Whether the members of `classes` can be given kinds whose counts meet `condition`.
    fn fill(
        &mut self,
        mut condition: Diagram,
        classes: &[ObservedClass],
        done: &mut FxHashMap<(Diagram, usize), Diagram>,
    ) -> Diagram {
        let key = (condition, classes.len());
        let Some(((class, kinds), later)) = classes.split_first() else {
            while let Some((_, children)) = self.diagrams.root(condition) {
                condition = children[0];
            }
            return condition;
        };
        if let Some(&known) = done.get(&key) {
            return known;
        }
        let mut by_number = Children::new();
        loop {
            by_number.push(self.fill(condition, later, done));
            let next = self.joined_by_one(condition, kinds);
            let is_cut_short = Planted::ShortSpread.is_planted() && by_number.len() == 2;
            if next == condition || is_cut_short || self.diagrams.is_exhausted() {
                break;
            }
            condition = next;
        }
        let filled = self.diagrams.select(Variable::Class(*class), by_number);
        done.insert(key, filled);
        filled
    }

    /// The counts that meet `condition` once a member of one of `kinds` has joined.
    fn joined_by_one(&mut self, condition: Diagram, kinds: &[usize]) -> Diagram {
        let key = (condition, kinds.to_vec());
        if let Some(&known) = self.joined.get(&key) {
            return known;
        }
        let mut joined = Diagram::FALSE;
        for &kind in kinds {
            let with_one_more = self.diagrams.incremented(condition, Variable::Count(kind));
            joined = self.diagrams.or(joined, with_one_more);
        }
        self.diagrams.spend(kinds.len());
        self.joined.insert(key, joined);
        joined
    }
}
