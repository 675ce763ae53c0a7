//! The parts of an expression, and the questions that a walk over them answers.
//!
//! The matches here name every form, so that a new one cannot be passed over.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Binder, Expr, Future, GroupKnows, GroupPart, Knows, Place, Slot};

impl Expr {
    /// The direct subexpressions. A test's formula is not among them.
    pub fn parts(&self) -> SmallVec<[&Expr; 3]> {
        use Expr::*;
        match self {
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Test(_) | Choice(_) => {
                smallvec![]
            }
            Read(Place { indices: parts, .. }) | And(parts) | Or(parts) => parts.iter().collect(),
            Not(a) | Abs(a) | Cast(a) | Turn(_, _, a) | Old(a) | Announced(a) => smallvec![&**a],
            Prev(a) | Once(a) | Times(a) | Future(_, _, a) => smallvec![&**a],
            Iff(a, b) | Compare(_, a, b) | Arith(_, a, b) => smallvec![&**a, &**b],
            Ago(a, b) | Lately(a, b) | Since(a, b) | Until(a, b, _) => smallvec![&**a, &**b],
            Over { filter, body, .. } | Fold { filter, body, .. } => smallvec![&**filter, &**body],
            Track { next, .. } => smallvec![&**next],
            Let { value, body, .. } => smallvec![&**value, &**body],
            Such { choice, filter, .. } => smallvec![&**choice, &**filter],
            If(a, b, c)
            | Last {
                value: a,
                when: b,
                otherwise: c,
            } => smallvec![&**a, &**b, &**c],
            OneOf(value, listed) => [&**value].into_iter().chain(listed).collect(),
            Knows(knows) => knows.index.iter().chain([&knows.body]).collect(),
            Group(group) => group
                .parts
                .iter()
                .map(|part| &part.filter)
                .chain([&group.body])
                .collect(),
        }
    }

    /// The index that this expression binds in its part at `position`.
    pub fn binder_in_part(&self, position: usize) -> Option<&Binder> {
        use Expr::*;
        match self {
            Over { binder, .. } | Fold { binder, .. } | Track { binder, .. } => Some(binder),
            Let { binder, .. } | Such { binder, .. } => (position == 1).then_some(binder),
            Group(group) => group.parts.get(position).map(|part| &part.binder),
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Test(_) | Choice(_) => {
                None
            }
            Until(..) => None,
            Read(_) | Not(_) | And(_) | Or(_) | Iff(..) | Compare(..) | OneOf(..) | If(..) => None,
            Arith(..) | Abs(_) | Cast(_) | Turn(..) | Old(_) | Announced(_) | Knows(_) => None,
            Prev(_)
            | Once(_)
            | Ago(..)
            | Lately(..)
            | Since(..)
            | Times(_)
            | Last { .. }
            | Future(..) => None,
        }
    }

    /// This expression with each direct part replaced, in the order of [`Expr::parts`]. Inside
    /// knowledge, a new part must mention no index that the old one did not.
    pub fn map_parts(&self, mut new: impl FnMut(&Expr) -> Expr) -> Expr {
        let mut boxed = |part: &Expr| Box::new(new(part));
        match self {
            Expr::Bool(_) | Expr::Int(_) | Expr::Symbol(..) | Expr::Param(_) | Expr::Time => {
                self.clone()
            }
            Expr::Bound(_) | Expr::Test(_) | Expr::Choice(_) => self.clone(),
            Expr::Read(Place { var, indices, span }) => Expr::Read(Place {
                var: *var,
                indices: indices.iter().map(new).collect(),
                span: span.clone(),
            }),
            Expr::Not(a) => Expr::Not(boxed(a)),
            Expr::And(parts) => Expr::And(parts.iter().map(new).collect()),
            Expr::Or(parts) => Expr::Or(parts.iter().map(new).collect()),
            Expr::Iff(a, b) => Expr::Iff(boxed(a), boxed(b)),
            Expr::Compare(comparison, a, b) => Expr::Compare(*comparison, boxed(a), boxed(b)),
            Expr::OneOf(value, listed) => {
                Expr::OneOf(boxed(value), listed.iter().map(new).collect())
            }
            Expr::Arith(op, a, b) => Expr::Arith(*op, boxed(a), boxed(b)),
            Expr::Abs(a) => Expr::Abs(boxed(a)),
            Expr::If(condition, a, b) => Expr::If(boxed(condition), boxed(a), boxed(b)),
            Expr::Cast(a) => Expr::Cast(boxed(a)),
            Expr::Turn(family, steps, a) => Expr::Turn(*family, *steps, boxed(a)),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => Expr::over(*quantifier, binder.clone(), new(filter), new(body)),
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => Expr::Fold {
                op: *op,
                binder: binder.clone(),
                filter: boxed(filter),
                body: boxed(body),
                empty: *empty,
            },
            Expr::Let {
                binder,
                value,
                body,
            } => Expr::Let {
                binder: binder.clone(),
                value: boxed(value),
                body: boxed(body),
            },
            Expr::Old(a) => Expr::Old(boxed(a)),
            Expr::Prev(a) => Expr::Prev(boxed(a)),
            Expr::Once(a) => Expr::Once(boxed(a)),
            Expr::Ago(a, ticks) => Expr::Ago(boxed(a), boxed(ticks)),
            Expr::Lately(a, ticks) => Expr::Lately(boxed(a), boxed(ticks)),
            Expr::Since(held, start) => Expr::Since(boxed(held), boxed(start)),
            Expr::Times(a) => Expr::Times(boxed(a)),
            Expr::Last {
                value,
                when,
                otherwise,
            } => Expr::Last {
                value: boxed(value),
                when: boxed(when),
                otherwise: boxed(otherwise),
            },
            Expr::Track {
                binder,
                start,
                next,
            } => Expr::Track {
                binder: binder.clone(),
                start: *start,
                next: boxed(next),
            },
            Expr::Future(future, beyond, a) => Expr::Future(*future, *beyond, boxed(a)),
            Expr::Until(held, goal, beyond) => Expr::Until(boxed(held), boxed(goal), *beyond),
            Expr::Knows(knows) => Expr::Knows(Arc::new(Knows {
                agent: knows.agent,
                index: knows.index.as_ref().map(&mut new),
                mode: knows.mode,
                body: new(&knows.body),
                free: knows.free.clone(),
            })),
            Expr::Group(group) => {
                let renew = |part: &GroupPart| GroupPart {
                    filter: new(&part.filter),
                    ..part.clone()
                };
                let parts = group.parts.iter().map(renew).collect();
                let body = new(&group.body);
                Expr::Group(Arc::new(GroupKnows {
                    kind: group.kind,
                    parts,
                    body,
                    free: group.free.clone(),
                }))
            }
            Expr::Announced(a) => Expr::Announced(boxed(a)),
            Expr::Such {
                choice,
                binder,
                filter,
                span,
            } => Expr::Such {
                choice: boxed(choice),
                binder: binder.clone(),
                filter: boxed(filter),
                span: span.clone(),
            },
        }
    }

    /// Whether this or any subexpression passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// The number of subexpressions, itself included.
    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(|part| part.size()).sum::<usize>()
    }

    /// The length of the longest chain of parts within parts.
    pub fn depth(&self) -> usize {
        1 + self
            .parts()
            .iter()
            .map(|part| part.depth())
            .max()
            .unwrap_or(0)
    }

    /// Whether the outermost operator looks at earlier times.
    pub fn is_past(&self) -> bool {
        use Expr::*;
        matches!(
            self,
            Prev(_)
                | Once(_)
                | Ago(..)
                | Lately(..)
                | Since(..)
                | Times(_)
                | Last { .. }
                | Track { .. }
        )
    }

    /// Whether the outermost operator looks at later times.
    pub fn is_future(&self) -> bool {
        matches!(self, Expr::Future(..) | Expr::Until(..))
    }

    /// Whether the outermost operator looks at other times or other runs.
    pub fn is_modal(&self) -> bool {
        self.is_past()
            || self.is_future()
            || matches!(self, Expr::Knows(_) | Expr::Group(_) | Expr::Announced(_))
    }

    /// Whether `X`, `G`, `F` or `until` occurs in it.
    pub fn has_future(&self) -> bool {
        self.contains(&Expr::is_future)
    }

    /// Whether it plainly tells how many ticks have passed. A `track` may do so too.
    pub fn counts_ticks(&self) -> bool {
        use Expr::*;
        self.contains(&|part| matches!(part, Time | Prev(_) | Ago(..) | Lately(..) | Times(_)))
    }

    /// Whether `EF` occurs in it.
    pub fn has_possibility(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Future(Future::Possibly, ..)))
    }

    /// Whether a member is used as a number anywhere in it, or a number as a member.
    pub fn has_cast(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Cast(_)))
    }

    /// Whether `track` occurs in it.
    pub fn has_track(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Track { .. }))
    }

    /// Whether the knowledge of an agent or a group occurs in it.
    pub fn has_knowledge(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Knows(_) | Expr::Group(_)))
    }

    /// Whether evaluating it can reach a test or make a choice, so that it matters when that is done.
    pub fn has_test_or_choice(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Test(_) | Expr::Choice(_)))
    }

    /// Whether it reads a variable, at any time.
    pub fn reads_state(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Read(_)))
    }

    /// The reads that can see a write of this tick, which are those outside `old`.
    pub fn present_reads(&self) -> Vec<&Place> {
        let mut reads = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Old(_) | Expr::Announced(_) => continue,
                Expr::Read(place) => reads.push(place),
                _ => {}
            }
            pending.extend(expr.parts().into_iter().rev());
        }
        reads
    }

    /// Whether `slot` occurs free.
    pub fn mentions(&self, slot: Slot) -> bool {
        match self {
            Expr::Bound(bound) => *bound == slot,
            Expr::Knows(knows) => knows.free.iter().any(|binder| binder.slot == slot),
            Expr::Group(group) => group.free.iter().any(|binder| binder.slot == slot),
            _ => {
                let mut parts = self.parts().into_iter().enumerate();
                parts.any(|(position, part)| !self.hides(position, slot) && part.mentions(slot))
            }
        }
    }

    fn hides(&self, position: usize, slot: Slot) -> bool {
        self.binder_in_part(position)
            .is_some_and(|binder| binder.slot == slot)
    }

    /// An expression without knowledge, with a free index moved to a slot that nothing in it binds.
    pub fn reslotted(&self, from: Slot, to: Slot) -> Expr {
        if *self == Expr::Bound(from) {
            return Expr::Bound(to);
        }
        let mut positions = 0..;
        self.map_parts(|part| {
            let is_hidden = positions
                .next()
                .is_some_and(|position| self.hides(position, from));
            if is_hidden {
                part.clone()
            } else {
                part.reslotted(from, to)
            }
        })
    }
}
