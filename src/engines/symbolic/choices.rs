//! Choices. One is made once in a tick for each value of its indices, however often it is evaluated.

use super::evaluator::{Backend, Evaluator};
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::adder::Logic;
use crate::base::error::{Error, Result, Span};
use crate::language::model::{Arith, Binder, ChoiceId, Expr, Pick};

impl<B: Backend> Evaluator<'_, B> {
    /// Makes a choice, and notes it for its agent to recall.
    pub(super) fn choose(&mut self, id: ChoiceId) -> Result<B::Number> {
        let Some(frame) = &self.frame else {
            return Err(Error::internal("a choice stands in a formula"));
        };
        let options = &self.model[id].options;
        let pick = Pick {
            tick: frame.tick,
            choice: id,
            indices: self.binding.values(&self.model[id].scope),
        };
        let guard = self.guard();
        let position = self.backend.choose(pick, options.len(), guard);
        let number = if options.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            self.circuit()
                .arith(Arith::Add, &position, &Integer::constant(options[0]))
        } else {
            self.look_up(&position, |at| options[at as usize])?
        };
        self.record(id, &number);
        Ok(number)
    }

    /// The value of `choice` if it passes the filter, and else the first value that does.
    pub(super) fn choose_such(
        &mut self,
        choice: &Expr,
        binder: &Binder,
        filter: &Expr,
        span: &Span,
    ) -> Result<B::Number> {
        let &Expr::Choice(id) = choice else {
            return Err(Error::internal("`any` has no choice in it"));
        };
        let drawn = self.choose(id)?;
        let each = self.each(binder, filter, |_| Ok(()))?;
        let circuit = self.backend.circuit();
        let mut first = Integer::constant(self.model.bounds(binder.ty).0);
        let mut some_passes = Lit::FALSE;
        let mut drawn_passes = Lit::FALSE;
        let from_the_last = self
            .model
            .values(binder.ty)
            .rev()
            .zip(each.into_iter().rev());
        for (value, (passes, _)) in from_the_last.filter(|(_, (passes, _))| *passes != Lit::FALSE) {
            first = circuit.select(passes, &Integer::constant(value), &first);
            some_passes = circuit.or(some_passes, passes);
            let is_drawn = circuit.equals(&drawn, value);
            drawn_passes = circuit.mux(is_drawn, passes, drawn_passes);
        }
        let number = circuit.select(drawn_passes, &drawn, &first);
        self.violate(
            !some_passes,
            span,
            "no value meets the condition of this choice",
        );
        self.record(id, &number);
        Ok(number)
    }

    /// Sets what an agent will recall of a choice.
    fn record(&mut self, id: ChoiceId, value: &B::Number) {
        let indices = self.binding.values(&self.model[id].scope);
        if let Some(cell) = self.model[id]
            .record
            .and_then(|var| self.model.cell(var, &indices))
        {
            let guard = self.guard();
            self.backend.store(cell, guard, value);
        }
    }
}
