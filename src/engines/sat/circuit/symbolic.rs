//! The circuit as the symbolic evaluator sees it.

use super::gates::Circuit;
use super::number::Number;
use crate::base::adder::Logic;
use crate::base::tuning::sat::LONG_COUNT;
use crate::engines::symbolic::{Gates, Integer, Lit};
use crate::language::model::{Arith, Comparison, Value};

impl Integer for Number {
    fn constant(value: Value) -> Number {
        Number::constant(value)
    }

    fn of_truth(truth: Lit) -> Number {
        Number::of_truth(truth)
    }

    fn truth(&self) -> Lit {
        Number::truth(self)
    }

    fn bounds(&self) -> (Value, Value) {
        (self.lo(), self.hi())
    }
}

impl Logic<Lit> for Circuit {
    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        Circuit::xor(self, a, b)
    }

    fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        Circuit::mux(self, condition, then, otherwise)
    }
}

impl Gates for Circuit {
    type Number = Number;

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        Circuit::and(self, a, b)
    }

    fn any(&mut self, lits: &[Lit]) -> Lit {
        Circuit::any(self, lits)
    }

    fn odd(&mut self, lits: &[Lit]) -> Lit {
        Circuit::odd(self, lits)
    }

    fn count(&mut self, lits: &[Lit], lo: Value, hi: Value) -> Number {
        if lits.len() >= LONG_COUNT {
            self.count_by_sorting(lits, hi)
        } else {
            Circuit::count(self, lits, lo, hi)
        }
    }

    fn select(&mut self, condition: Lit, then: &Number, otherwise: &Number) -> Number {
        Circuit::select(self, condition, then, otherwise)
    }

    fn compare(&mut self, comparison: Comparison, a: &Number, b: &Number) -> Lit {
        Circuit::compare(self, comparison, a, b)
    }

    fn arith(&mut self, op: Arith, a: &Number, b: &Number) -> Number {
        Circuit::arith(self, op, a, b)
    }

    fn magnitude(&mut self, number: &Number) -> Number {
        Circuit::magnitude(self, number)
    }

    fn look_up(&mut self, key: &Number, table: impl Fn(Value) -> Value) -> Number {
        let cases = self.cases(key).into_iter();
        self.of_cases(cases.map(|(value, when)| (table(value), when)).collect())
    }
}
