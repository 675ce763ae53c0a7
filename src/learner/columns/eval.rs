//! The column of any predicate or term, by the same operators that the search composes.
//!
//! `needed` marks the positions whose values will be looked at. A term has no column if it reads
//! there what is not observed or not in range, or if it is no predicate at all.

use itertools::Itertools;

use super::numbers::{SlicedInts, width_of};
use super::space::{IndexRange, Space};
use crate::base::bits::Bits;
use crate::language::model::{
    AgentId, Arith, Binder, Binding, Comparison, Expr, Model, Place, Quantifier, Role, Slot, Type,
    Value,
};

/// Words in one column, past which a quantifier is not evaluated.
const MOST_WORDS: usize = 1 << 22;
/// Names in a row, as a shared recursion has them, past which they are not evaluated. Each multiplies the space.
const MOST_NAMES: usize = 6;

impl<'t> Space<'t> {
    pub fn truth(&self, expr: &Expr, needed: &Bits) -> Option<Bits> {
        Some(match expr {
            Expr::Not(inner) => self.not(&self.truth(inner, needed)?),
            Expr::And(parts) => self.all_are(true, parts, needed)?,
            Expr::Or(parts) => self.not(&self.all_are(false, parts, needed)?),
            Expr::Iff(a, b) => self.not(&self.truth(a, needed)?.xor(&self.truth(b, needed)?)),
            Expr::Compare(comparison, a, b) => {
                self.number(a, needed)?
                    .compare(*comparison, &self.number(b, needed)?, &self.valid)
            }
            Expr::OneOf(value, options) => {
                let value = self.number(value, needed)?;
                options.iter().try_fold(self.nowhere(), |found, option| {
                    Some(found.or(&value.compare(
                        Comparison::Eq,
                        &self.number(option, needed)?,
                        &self.valid,
                    )))
                })?
            }
            Expr::Over {
                quantifier: Quantifier::Count,
                ..
            } => return None,
            Expr::Over {
                quantifier: Quantifier::Odd,
                binder,
                filter,
                body,
            } => self.odd(&self.instances(binder, filter, body, true, needed)?),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                let is_exists = *quantifier == Quantifier::Exists;
                let found = self.exists(&self.instances(binder, filter, body, is_exists, needed)?);
                self.valid.on_which(&found, is_exists)
            }
            Expr::Prev(_) | Expr::Once(_) | Expr::Since(..) | Expr::Lately(..) | Expr::Ago(..) => {
                let (past, needed) = self.looking_back(needed)?;
                self.recalled(&past, &past.past_truth(expr, &needed)?)
            }
            _ => self.number(expr, needed)?.digit(0).clone(),
        })
    }

    pub fn number(&self, expr: &Expr, needed: &Bits) -> Option<SlicedInts> {
        Some(match expr {
            Expr::Bool(value) => self.constant(Value::from(*value)),
            Expr::Int(value) | Expr::Symbol(_, value) => self.constant(*value),
            Expr::Param(_) => self.by_world(&self.in_each_world(expr)?),
            Expr::Time => self.time(),
            Expr::Bound(slot) => self.bound(*slot)?,
            Expr::Read(place) => self.read(place, needed)?,
            Expr::Cast(inner) => self.number(inner, needed)?,
            Expr::Turn(family, steps, member) => {
                self.turn(*family, *steps, &self.number(member, needed)?)
            }
            Expr::Arith(op, a, b) => self.number(a, needed)?.arith(*op, &self.number(b, needed)?),
            Expr::Abs(inner) => self.abs(&self.number(inner, needed)?),
            Expr::If(condition, a, b) => {
                let holds = self.truth(condition, needed)?;
                let then = self.number(a, &narrowed(needed, condition, &holds))?;
                then.on(
                    &holds,
                    &self.number(b, &narrowed(needed, condition, &self.not(&holds)))?,
                )
            }
            Expr::Over {
                quantifier: Quantifier::Count,
                binder,
                filter,
                body,
            } => self.count(&self.instances(binder, filter, body, true, needed)?),
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => {
                let (inner, passes, needed) = self.inside(binder, filter, body, needed)?;
                self.aggregate(
                    *op,
                    &passes,
                    &inner.number(body, &needed)?,
                    &self.constant(*empty),
                )
            }
            Expr::Let {
                binder,
                value,
                body,
            } => self.with_value(binder, value, body, needed)?,
            Expr::Times(_) | Expr::Last { .. } => {
                let (past, needed) = self.looking_back(needed)?;
                past.past_number(expr, &needed)?
                    .map(|digit| self.recalled(&past, digit))
            }
            Expr::Not(_)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Iff(..)
            | Expr::Compare(..)
            | Expr::OneOf(..)
            | Expr::Over { .. }
            | Expr::Prev(_)
            | Expr::Once(_)
            | Expr::Since(..)
            | Expr::Lately(..)
            | Expr::Ago(..) => SlicedInts::of_truth(self.truth(expr, needed)?),
            // The rest cannot stand in a predicate. Without a column the search only lacks a term.
            _ => return None,
        })
    }

    pub fn abs(&self, value: &SlicedInts) -> SlicedInts {
        value.arith(Arith::Max, &self.constant(0).arith(Arith::Sub, value))
    }

    /// Where every part has the value `wanted`.
    fn all_are(&self, wanted: bool, parts: &[Expr], needed: &Bits) -> Option<Bits> {
        let mut all = self.valid.clone();
        let mut needed = needed.clone();
        for part in parts {
            let agrees = self.valid.on_which(&self.truth(part, &needed)?, wanted);
            needed = narrowed(&needed, part, &agrees);
            all = all.and(&agrees);
        }
        Some(all)
    }

    /// The space under a quantifier, where its filter passes, and where its body is needed.
    fn inside(
        &self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        needed: &Bits,
    ) -> Option<(Self, Bits, Bits)> {
        let worlds = &self.table.worlds;
        let dimension = worlds[0].dimension_of(binder, &[filter, body]);
        let ty_in = |world: &Model| {
            dimension.map_or(binder.ty, |dimension| world.type_of_dimension(dimension))
        };
        let bounds = worlds
            .iter()
            .map(|world| world.bounds(ty_in(world)))
            .collect();
        let inner = self.under(IndexRange {
            binder: binder.clone(),
            bounds,
        })?;
        let needed = inner.spread(needed);
        let passes = inner.truth(filter, &needed)?;
        let needed = narrowed(&needed, filter, &passes);
        Some((inner, passes, needed))
    }

    fn under(&self, range: IndexRange) -> Option<Self> {
        (self.words().saturating_mul(range.size()) <= MOST_WORDS).then(|| self.with_range(range))
    }

    /// Where the filter passes and the body has the value `wanted`.
    fn instances(
        &self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        wanted: bool,
        needed: &Bits,
    ) -> Option<Bits> {
        let (inner, passes, needed) = self.inside(binder, filter, body, needed)?;
        Some(passes.on_which(&inner.truth(body, &needed)?, wanted))
    }

    /// A `let` is a sum over the values that its name takes, of which one is the right one.
    fn with_value(
        &self,
        binder: &Binder,
        value: &Expr,
        body: &Expr,
        needed: &Bits,
    ) -> Option<SlicedInts> {
        let names = std::iter::successors(Some(body), |expr| match expr {
            Expr::Let { body, .. } => Some(body),
            _ => None,
        });
        if names.count() > MOST_NAMES {
            return None;
        }
        let value = self.number(value, needed)?;
        let bounds = vec![value.bounds(&self.valid)?; self.table.worlds.len()];
        let inner = self.under(IndexRange {
            binder: binder.clone(),
            bounds,
        })?;
        let value = value.map(|digit| inner.spread(digit));
        let is_it = inner
            .bound(binder.slot)?
            .compare(Comparison::Eq, &value, &inner.valid);
        let body = inner.number(body, &inner.spread(needed).and(&is_it))?;
        Some(body.map(|digit| self.exists(&digit.and(&is_it))))
    }

    /// The space of what a past operator looks at, and the positions needed there.
    fn looking_back(&self, needed: &Bits) -> Option<(Self, Bits)> {
        let past = self.with_past();
        let now = if self.ages == past.ages {
            past.present(&past.once(needed))
        } else {
            needed.clone()
        };
        let needed = past.at_all_ages(&now).and(&past.valid);
        self.table.worlds[0]
            .semantics
            .recalls()
            .then_some((past, needed))
    }

    /// A column of `past`, which is this space with its past, as a column of this space.
    pub fn recalled(&self, past: &Space, column: &Bits) -> Bits {
        if self.ages == past.ages {
            column.clone()
        } else {
            past.present(column)
        }
    }

    fn past_truth(&self, expr: &Expr, needed: &Bits) -> Option<Bits> {
        let of = |part: &Expr| self.truth(part, needed);
        Some(match expr {
            Expr::Prev(inner) => self.ago(&of(inner)?, 1),
            Expr::Once(inner) => self.once(&of(inner)?),
            Expr::Since(holding, trigger) => self.since(&of(holding)?, &of(trigger)?),
            Expr::Lately(inner, ticks) => {
                let inner = of(inner)?;
                self.for_ticks(&self.in_each_world(ticks)?, |ticks| {
                    self.within(&inner, ticks)
                })
            }
            Expr::Ago(inner, ticks) => {
                let inner = of(inner)?;
                self.for_ticks(&self.in_each_world(ticks)?, |ticks| self.ago(&inner, ticks))
            }
            _ => return None,
        })
    }

    fn past_number(&self, expr: &Expr, needed: &Bits) -> Option<SlicedInts> {
        match expr {
            Expr::Times(inner) => Some(self.times(&self.truth(inner, needed)?)),
            Expr::Last {
                value,
                when,
                otherwise,
            } => {
                let condition = self.truth(when, needed)?;
                Some(self.last(
                    &self.number(value, needed)?,
                    &condition,
                    &self.number(otherwise, needed)?,
                ))
            }
            _ => None,
        }
    }

    fn in_each_world(&self, constant: &Expr) -> Option<Vec<Value>> {
        self.table
            .worlds
            .iter()
            .map(|world| constant.fold(world, &Binding::default()))
            .collect()
    }

    fn bound(&self, slot: Slot) -> Option<SlicedInts> {
        if let Some(depth) = self
            .ranges
            .iter()
            .rposition(|range| range.binder.slot == slot)
        {
            let outer: usize = self.ranges[..depth].iter().map(IndexRange::size).product();
            return Some(self.by_stretch(
                outer * self.block(),
                &self.ranges[depth].values().collect_vec(),
            ));
        }
        self.table
            .cohorts
            .iter()
            .try_fold(self.constant(0), |column, cohort| {
                Some(
                    self.constant(cohort.binding.find(slot)?)
                        .on(&self.spread(&cohort.rows), &column),
                )
            })
    }

    fn turn(&self, family: AgentId, steps: Value, member: &SlicedInts) -> SlicedInts {
        let worlds = self.table.worlds.iter();
        let first = worlds
            .clone()
            .map(|world| *world[family].indices.start())
            .collect_vec();
        let sizes = worlds
            .map(|world| world.size(Type::Member(family)) as Value)
            .collect_vec();
        let first = self.by_world(&first);
        let moved = member
            .arith(Arith::Sub, &first)
            .arith(Arith::Add, &self.constant(steps));
        moved
            .arith(Arith::Mod, &self.by_world(&sizes))
            .arith(Arith::Add, &first)
    }

    fn read(&self, place: &Place, needed: &Bits) -> Option<SlicedInts> {
        match place.indices.iter().position(varies) {
            // The text of an observed expression is recognised only at indices that are known.
            Some(_) if self.table.worlds[0][place.var].role == Role::Derived => None,
            Some(position) => self.read_by_cases(place, position, needed),
            None => self.read_fixed(place, needed),
        }
    }

    /// An index that depends on the state may denote any element, so all must be observed.
    fn read_by_cases(&self, place: &Place, position: usize, needed: &Bits) -> Option<SlicedInts> {
        let index = self.number(&place.indices[position], needed)?;
        let mut column = self.constant(0);
        let mut in_range = self.nowhere();
        for (world, model) in self.table.worlds.iter().enumerate() {
            let here = self.spread(&self.table.rows_of_world(world));
            for value in model.values(model[place.var].dims[position]) {
                let mut element = place.clone();
                element.indices[position] = Expr::Int(value);
                let is_it = index.compare(Comparison::Eq, &self.constant(value), &here);
                column = self.read(&element, &needed.and(&here))?.on(&is_it, &column);
                in_range = in_range.or(&is_it);
            }
        }
        needed.is_within(&in_range).then_some(column)
    }

    fn read_fixed(&self, place: &Place, needed: &Bits) -> Option<SlicedInts> {
        let ends = self
            .table
            .worlds
            .iter()
            .map(|world| world.bounds(world[place.var].ty));
        let width = ends.map(|(lo, hi)| width_of(lo).max(width_of(hi))).max()?;
        let mut digits = vec![self.nowhere(); width];
        let mut indices = Vec::with_capacity(place.indices.len());
        for (block, inner) in self.bindings().iter().enumerate() {
            let start = block * self.block();
            let needed = &needed.0[start..start + self.block()];
            for cohort in &self.table.cohorts {
                let model = &*self.table.worlds[cohort.world];
                let binding = cohort.binding.and(inner);
                indices.clear();
                for index in &place.indices {
                    indices.push(index.fold(model, &binding)?);
                }
                let cell = model.cell(place.var, &indices);
                let is_seen = cell.is_some_and(|cell| {
                    self.table.copy(cohort, cell, self.ages, &mut digits, start)
                });
                if !is_seen
                    && needed
                        .iter()
                        .zip(cohort.rows.0.iter().cycle())
                        .any(|(a, b)| a & b != 0)
                {
                    return None;
                }
            }
        }
        Some(SlicedInts::of_digits(
            digits.iter().map(|digit| digit.and(&self.valid)).collect(),
        ))
    }
}

/// Whether the indices and parameters leave the value open.
fn varies(expr: &Expr) -> bool {
    expr.contains(&|part| {
        matches!(
            part,
            Expr::Read(_) | Expr::Time | Expr::Over { .. } | Expr::Fold { .. }
        )
    })
}

/// Only a condition on indices excuses a read, as in the check of what an agent observes.
fn narrowed(needed: &Bits, condition: &Expr, holds: &Bits) -> Bits {
    if varies(condition) {
        needed.clone()
    } else {
        needed.and(holds)
    }
}
