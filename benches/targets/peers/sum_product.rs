//! Sum and Product: the dialogue can take place just when the numbers are 4 and 13.
//!
//! The two numbers, their sum and their product are in binary, and the law lists every allowed pair.

use std::ops::Range;

use itertools::Itertools;

use super::model::{Model, Tool};

/// The variables that hold one number, most significant first.
struct Number(Range<usize>);

impl Number {
    /// Enough variables for numbers up to `largest`, from the variable `first` on.
    fn starting_at(first: usize, largest: usize) -> Number {
        let bits = largest.ilog2() as usize + 1;
        Number(first..first + bits)
    }

    fn variables(&self) -> String {
        self.0.clone().join(",")
    }

    /// The literals which say that it is `value`.
    fn is(&self, value: usize) -> String {
        let literal = |variable: usize| {
            let place = self.0.end - 1 - variable;
            if (value >> place) & 1 == 1 {
                format!("{variable}")
            } else {
                format!("~{variable}")
            }
        };
        self.0.clone().map(literal).join(",")
    }
}

/// The model for 1 < x < y and x + y <= `limit`. The formula is valid for the limits 65 and 100.
pub fn smcdel(limit: usize) -> Model {
    let x = Number::starting_at(1, limit);
    let y = Number::starting_at(x.0.end, limit);
    let sum = Number::starting_at(y.0.end, limit);
    let product = Number::starting_at(sum.0.end, limit * limit / 4);
    let pairs = (2..limit)
        .array_combinations()
        .filter(|[a, b]| a + b <= limit);
    let states = pairs.map(|[a, b]| {
        format!(
            "AND({},{},{},{})",
            x.is(a),
            y.is(b),
            sum.is(a + b),
            product.is(a * b)
        )
    });
    let system = format!(
        "VARS {}\nLAW OR({})\nOBS\n  sam: {}\n  pat: {}\n",
        (1..product.0.end).format(","),
        states.format(",\n  "),
        sum.variables(),
        product.variables(),
    );

    let knows = |agent: &str| {
        format!(
            "({agent} knows whether ({},{}))",
            x.variables(),
            y.variables()
        )
    };
    // That S knew P to be unsure implies that P was, so P's first remark needs no announcement.
    let dialogue = format!(
        "<! sam knows that (~{0})> <! {0}> <! {1}> Top",
        knows("pat"),
        knows("sam")
    );
    Model {
        tool: Tool::Smcdel,
        file_name: format!("sum-product-{limit}.smcdel.txt"),
        system,
        formulas: vec![(
            format!("({dialogue}) iff AND({},{})", x.is(4), y.is(13)),
            true,
        )],
        control: knows("pat"),
    }
}
