//! Finds the inputs that push a cone's roots one way only.

use super::cone::Cone;
use super::gate::{Gate, Input};
use crate::engines::symbolic::Lit;

impl Cone {
    /// The inputs that can be given a value at no loss, with that value. Each root is `wanted` to
    /// stay true, to stay false, or else to stay whatever it is.
    pub fn pure_inputs(&self, wanted: &[Option<bool>]) -> Vec<(Input, bool)> {
        // For each gate, whether it may have to be false, and whether it may have to be true.
        let mut needs = vec![[false; 2]; self.size()];
        let need = |needs: &mut [[bool; 2]], lit: Lit, value: bool| {
            needs[lit.gate()][usize::from(value == lit.is_positive())] = true;
        };
        for (&root, &wanted) in self.roots.iter().zip(wanted) {
            need(&mut needs, root, wanted.unwrap_or(false));
            need(&mut needs, root, wanted.unwrap_or(true));
        }
        let mut pure = Vec::new();
        for (at, &gate) in self.gates.iter().enumerate().rev() {
            let own = needs[at];
            let (following, either_way) = match gate {
                Gate::And(a, b) => ([Some(a), Some(b)], [None, None]),
                Gate::Xor(a, b) => ([None, None], [Some(a), Some(b)]),
                Gate::Mux(condition, a, b) => ([Some(a), Some(b)], [Some(condition), None]),
                Gate::Input(input) if own[0] != own[1] => {
                    pure.push((input, own[1]));
                    continue;
                }
                Gate::Input(_) | Gate::False => continue,
            };
            for value in [false, true] {
                let following = following.iter().filter(|_| own[usize::from(value)]);
                for &operand in following.chain(&either_way).flatten() {
                    need(&mut needs, operand, value);
                }
            }
        }
        pure
    }
}
