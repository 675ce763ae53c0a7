//! Why gates have the values that they have on one run.

use super::cone::Cone;
use super::gate::{Assignment, Gate, Input};
use crate::engines::symbolic::Lit;

impl Cone {
    /// The inputs that `counts` among some whose values on `run` force those of `goals`, which lie in this cone.
    pub fn reasons(
        &self,
        run: &Assignment,
        goals: &[Lit],
        counts: impl Fn(Input) -> bool,
    ) -> Vec<Input> {
        // Each gate's value, and roughly how many inputs that count it takes to force that.
        let mut found: Vec<(bool, u32)> = Vec::with_capacity(self.size());
        for &gate in &self.gates {
            let value = |lit: Lit| found[lit.gate()].0 == lit.is_positive();
            let costs = forcing(gate, &found).map(|operand| found[operand.gate()].1);
            let cost = costs.fold(0, u32::saturating_add);
            found.push(match gate {
                Gate::False => (false, 0),
                Gate::Input(input) => (run.get(input), counts(input).into()),
                Gate::And(a, b) => (value(a) && value(b), cost),
                Gate::Xor(a, b) => (value(a) != value(b), cost),
                Gate::Mux(c, a, b) => (value(if value(c) { a } else { b }), cost),
            });
        }
        let mut is_needed = vec![false; self.size()];
        let positions = goals
            .iter()
            .flat_map(|goal| self.originals.binary_search(&goal.positive()));
        positions.for_each(|position| is_needed[position] = true);
        let mut reasons = Vec::new();
        for (position, &gate) in self.gates.iter().enumerate().rev() {
            match gate {
                _ if !is_needed[position] => {}
                Gate::Input(input) => reasons.extend(counts(input).then_some(input)),
                _ => forcing(gate, &found).for_each(|operand| is_needed[operand.gate()] = true),
            }
        }
        reasons
    }
}

/// The cheapest operands whose values force that of a gate.
fn forcing(gate: Gate, found: &[(bool, u32)]) -> impl Iterator<Item = Lit> + use<> {
    let value = |lit: Lit| found[lit.gate()].0 == lit.is_positive();
    let cost = |lit: Lit| found[lit.gate()].1;
    let operands = match gate {
        Gate::False | Gate::Input(_) => [None, None],
        Gate::And(a, b) if !value(a) && (value(b) || cost(a) <= cost(b)) => [Some(a), None],
        Gate::And(_, b) if !value(b) => [Some(b), None],
        Gate::And(a, b) | Gate::Xor(a, b) => [Some(a), Some(b)],
        Gate::Mux(c, a, b) => {
            let (taken, other) = if value(c) { (a, b) } else { (b, a) };
            let is_moot = value(a) == value(b) && cost(other) < cost(c);
            [Some(taken), Some(if is_moot { other } else { c })]
        }
    };
    operands.into_iter().flatten()
}
