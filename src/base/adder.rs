//! The ripple-carry adder, for whatever stands for a binary digit: a gate, or 64 examples in a word.

/// The two operations that an adder is made of.
pub trait Logic<Bit: Copy> {
    fn xor(&mut self, a: Bit, b: Bit) -> Bit;

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    fn mux(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit;

    /// The sum of two digits and a carry, and the carry out of it.
    fn full_adder(&mut self, a: Bit, b: Bit, carry: Bit) -> (Bit, Bit) {
        let differ = self.xor(a, b);
        (self.xor(differ, carry), self.mux(differ, carry, a))
    }

    /// Adds a word and a carry to `total`, lowest digit first, and gives the carry out.
    fn accumulate(&mut self, total: &mut [Bit], addend: &[Bit], mut carry: Bit) -> Bit {
        for (digit, &other) in total.iter_mut().zip(addend) {
            (*digit, carry) = self.full_adder(*digit, other, carry);
        }
        carry
    }
}

/// Logic on each bit of a machine word at once.
pub struct Bitwise;

impl Logic<u64> for Bitwise {
    fn xor(&mut self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    fn mux(&mut self, condition: u64, then: u64, otherwise: u64) -> u64 {
        (condition & then) | (!condition & otherwise)
    }
}
