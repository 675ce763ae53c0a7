//! Choices, each of which adds digits to the circuit for an expansion to go through.

use super::compiler::Compiler;
use crate::base::error::{Error, Result, Span};
use crate::engines::states::circuit::{Number, Wire};
use crate::language::model::{Arith, Binder, ChoiceId, Expr, Pick, Value};

impl Compiler<'_> {
    /// A choice is made once in a tick for each value of its indices, however often it is read.
    pub(super) fn choose(&mut self, id: ChoiceId) -> Result<Number> {
        let choice = &self.model[id];
        let Some(frame) = &mut self.frame else {
            return Err(Error::internal("a choice stands in a formula"));
        };
        let pick = Pick { tick: frame.tick, choice: id, indices: self.binding.values(&choice.scope) };
        let (made, position) = frame.made.entry(pick.clone()).or_insert((Wire::FALSE, Number::constant(0)));
        if !self.circuit.plainly_implies(self.guard, *made) {
            let is_first = self.circuit.and(self.guard, !*made);
            let fresh = self.circuit.choose(pick, choice.options.len(), is_first);
            *position =
                if *made == Wire::FALSE { fresh } else { self.circuit.select(*made, position, &fresh) };
            *made = self.circuit.or(*made, self.guard);
        }
        let position = position.clone();
        let number = self.option(&choice.options, &position)?;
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
    ) -> Result<Number> {
        let &Expr::Choice(id) = choice else { return Err(Error::internal("`any` has no choice in it")) };
        let drawn = self.choose(id)?;
        let mut first = Number::constant(self.model.bounds(binder.ty).0);
        let mut some_passes = Wire::FALSE;
        let mut drawn_passes = Wire::FALSE;
        for (passes, value) in self.cases(binder, filter, &binder.expr())?.into_iter().rev() {
            first = self.circuit.select(passes, &value, &first);
            some_passes = self.circuit.or(some_passes, passes);
            let is_drawn = self.circuit.equal(&drawn, &value);
            drawn_passes = self.circuit.mux(is_drawn, passes, drawn_passes);
        }
        let number = self.circuit.select(drawn_passes, &drawn, &first);
        self.add_hazard(!some_passes, span, "no value meets the condition of this choice");
        self.record(id, &number);
        Ok(number)
    }

    /// Sets what an agent will recall of a choice.
    fn record(&mut self, id: ChoiceId, value: &Number) {
        let indices = self.binding.values(&self.model[id].scope);
        if let Some(cell) = self.model[id].record.and_then(|var| self.model.cell(var, &indices)) {
            self.store(cell, self.guard, value);
        }
    }

    fn option(&mut self, options: &[Value], position: &Number) -> Result<Number> {
        if options.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            return Ok(self.circuit.arith(Arith::Add, position, &Number::constant(options[0])));
        }
        self.look_up(position, |at| options[at as usize])
    }
}
