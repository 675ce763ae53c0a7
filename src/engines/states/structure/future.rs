//! Operators of the future, whose values are carried backwards from the last layer.

use itertools::Itertools;

use super::Structure;
use super::known::LabelKey;
use crate::base::error::{Error, Result};
use crate::engines::states::table::{Column, IntColumn};
use crate::language::model::{Beyond, Binding, Expr, Future, Time};

impl Structure {
    pub(super) fn future(
        &mut self,
        (future, beyond): (Future, Beyond),
        inner: &Expr,
        instance: &LabelKey,
        binding: &Binding,
        time: Time,
    ) -> Result<Column> {
        let end = self.graph.now();
        let sought = match (future, beyond) {
            (Future::Next(ticks), Beyond::Fixed(value)) if time.0 + ticks > end.0 => {
                return Ok(Column::Constant(value));
            }
            (Future::Next(ticks), _) => {
                return self.ahead(inner, binding, time, Time(time.0 + ticks).min(end));
            }
            (Future::Always, _) => false,
            (Future::Eventually, _) => true,
            (Future::Possibly, _) => return Err(Error::internal("`EF` has no bounded value")),
        };
        if beyond == Beyond::Fixed(sought) {
            return Ok(Column::Constant(sought));
        }
        let settled = time
            .through(end)
            .find_map(|later| Some((later, self.known.get(instance, later)?.truth())));
        let unsettled = time
            .through(end)
            .take_while(|&now| settled.as_ref().is_none_or(|(later, _)| now < *later));
        // Knowledge is cheapest in order of time, so the formula is evaluated before anything is carried back.
        let present: Vec<(Time, Column)> = unsettled
            .map(|now| {
                self.truth(inner, binding, now)
                    .map(|holds| (now, holds.is(sought)))
            })
            .try_collect()?;
        let mut is_found = settled.map_or(Column::FALSE, |(_, value)| value.is(sought));
        for (now, is_here) in present.into_iter().rev() {
            if now < end {
                is_found =
                    self.graph
                        .carry_back(now, &is_found, &is_here.is(false), &self.budget)?;
            }
            is_found = is_found.or(&self.fit(now, &is_here));
            self.known.insert(
                instance.clone(),
                now,
                IntColumn::of_truth(is_found.is(sought)),
            );
        }
        Ok(is_found.is(sought))
    }

    pub(super) fn until(
        &mut self,
        [held, goal]: [&Expr; 2],
        beyond: Beyond,
        instance: &LabelKey,
        binding: &Binding,
        time: Time,
    ) -> Result<Column> {
        let end = self.graph.now();
        let settled = time
            .through(end)
            .find_map(|later| Some((later, self.known.get(instance, later)?.truth())));
        let mut present = Vec::new();
        for now in time
            .through(end)
            .take_while(|&now| settled.as_ref().is_none_or(|(later, _)| now < *later))
        {
            present.push((
                now,
                self.truth(held, binding, now)?,
                self.truth(goal, binding, now)?,
            ));
        }
        let mut from_then = settled.map_or(
            Column::Constant(beyond == Beyond::Fixed(true)),
            |(_, value)| value,
        );
        for (now, holds, comes) in present.into_iter().rev() {
            if now < end {
                let is_open = self.fit(now, &holds).and_not(&self.fit(now, &comes));
                from_then = self
                    .graph
                    .carry_back(now, &from_then, &is_open, &self.budget)?;
            }
            from_then = from_then
                .and(&self.fit(now, &holds))
                .or(&self.fit(now, &comes));
            self.known.insert(
                instance.clone(),
                now,
                IntColumn::of_truth(from_then.clone()),
            );
        }
        Ok(from_then)
    }

    /// Whether a formula will hold at a later time.
    fn ahead(
        &mut self,
        inner: &Expr,
        binding: &Binding,
        time: Time,
        later: Time,
    ) -> Result<Column> {
        let holds = self.truth(inner, binding, later)?;
        let mut earlier = time.through(later).rev().skip(1);
        earlier.try_fold(holds, |holds, now| {
            self.graph
                .carry_back(now, &holds, &Column::TRUE, &self.budget)
        })
    }
}
