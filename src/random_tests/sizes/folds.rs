//! Random programs that tempt the checker to use the size: membership, the ends of ranges, and
//! conditions on the number of agents, with numerals that lie past the cutoff.

use super::programs::{Program, Rules, grow};

/// Sizes past every numeral in these programs.
pub const FAR_SIZES: &[u32] = &[11, 13];

const PROGRAM: &str = "\
agents n = 3 where n >= «least»;
param most = n - 1;
param step = if n > «far» then 2 else 1;
horizon 1;
type Few = 1..«far»;
def top = if n > «far» then 2 else 3;
var g: bool = any;
var pick: 1..3 = any;
var level: 0..3 = «level»;
var chosen: set of Few = {1};
var marked: set of p = {};
agent p[i in «range»] {
    var x: bool = any;
    var out: bool = false;
    «observes»
    program { out := [last: K[i](«fact»)]; }
}
environment { «environment» }
«fair»
spec first: «spec»;
spec none: false;
";

const RULES: Rules = &[
    ("far", &["2", "3", "9", "10"]),
    ("level", &["0", "0", "step", "any(k in 0..3 where k < n)"]),
    (
        "observes",
        &[
            "",
            "",
            "observes pick;",
            "observes pick in p;",
            "observes min(most, 2);",
        ],
    ),
    (
        "environment",
        &[
            "",
            "",
            "if time == 0 { marked := {j in p: p[j].x}; }",
            "if time == 0 { announce «of size»; }",
            "if time == 0 { announce g or «of size»; }",
            "if time == n { announce g; }",
            "if time == 5 { announce g; }",
        ],
    ),
    (
        "fair",
        &["", "", "", "fair «of size»;", "fair g or «of size»;"],
    ),
    (
        "of size",
        &[
            "n > «far»",
            "n in Few",
            "most in Few",
            "n in chosen",
            "pick in p",
            "pick + «far» in p",
            "step == 2",
        ],
    ),
    (
        "fact",
        &[
            "«of size»",
            "«of size»",
            "(g or «fact»)",
            "not («fact»)",
            "«each count(@ in p: p[@].x)» «bound»",
            "«each count(@ in p: p[@].x)» in Few",
            "«each count(@ in p: p[@].x)» >= step",
            "«each (let @ = min(n, «far») in @ in Few)»",
            "«each forall(@ in p: @ in Few)»",
            "«each exists(@ in p: p[@].x and not (@ in Few))»",
            "«each forall(@ in p: @ in chosen or @ in marked)»",
            "|marked| «bound»",
            "«each min(@ in 1..top where @ > pick: @)» == 3",
            "«each max(@ in top..3 where @ < pick: @)» == 2",
            "«each min(@ in 1..3 where @ > pick: «number»)» == 2",
            "«each exists(@ in 1..3: @ == «number» and @ == pick)»",
        ],
    ),
    ("number", &["top", "step", "level", "min(n, 2)"]),
    (
        "spec",
        &[
            "«fact»",
            "«fact»",
            "G(«fact» => X(«fact»))",
            "G(time < n + «k»)",
            "F(time > n and g)",
        ],
    ),
    (
        "own",
        &["x", "n in Few", "x and n in p", "step == 1", "most > «far»"],
    ),
];

/// The program for a seed.
pub fn generate(seed: u64) -> Program {
    grow(PROGRAM, RULES, seed)
}
