//! Random formulas in which any operator can stand under any other, to test what writes them down.

use std::sync::Arc;

use fastrand::Rng;

use crate::base::error::{ErrorKind, Source};
use crate::jobs::load;
use crate::language::checker::Checked;

/// A formula in two notations. Each marks the operands of every operator.
pub struct Formula {
    /// In the language, with round brackets.
    pub source: String,
    /// As the words of its LaTeX, with `«` and `»` round each use of an operator.
    pub mathematics: String,
}

/// What an expression gives: a truth, a number, a set of numbers or a member.
type Sort = char;

/// A form's sort, its source and its mathematics. `$b` is an operand of sort `b`, and `@` a new index.
/// A form with an index gives that index's sort after its own.
const FORMS: &[(&str, &str, &str)] = &[
    ("b", "not $b", r"« \neg $ »"),
    ("b", "$b and $b", r"« $ \land $ »"),
    ("b", "$b or $b", r"« $ \lor $ »"),
    ("b", "$b xor $b", r"« $ \oplus $ »"),
    ("b", "$b => $b", r"« $ \Rightarrow $ »"),
    ("b", "$b <=> $b", r"« $ \Leftrightarrow $ »"),
    ("b", "$b == $b", "« $ = $ »"),
    ("b", "$n == $n", "« $ = $ »"),
    ("b", "$n <= $n", r"« $ \leq $ »"),
    ("b", "$n > $n", "« $ > $ »"),
    ("b", "$m != $m", r"« $ \neq $ »"),
    ("b", "$s <= $s", r"« $ \subseteq $ »"),
    ("b", "$s > $s", r"« $ \supsetneq $ »"),
    ("b", "$s != {}", r"« $ \neq \emptyset »"),
    ("b", "$n in $s", r"« $ \in $ »"),
    ("b", "$n in {0, $n}", r"« $ \in \{ 0 , $ \} »"),
    ("b", "f[$m]", "f [ $ ]"),
    ("b", "both($b, $b)", "both ( $ , $ )"),
    ("b", "if $b then $b else $b", "« if $ then $ else $ »"),
    ("bn", "let @ = y in $b", "« let @ = y in $ »"),
    (
        "bm",
        "exists(@ in p: $b)",
        r"\bigvee _{ « @ \in p » } ( $ )",
    ),
    (
        "bm",
        "forall(@ != i: $b)",
        r"\bigwedge _{ « @ \neq i » } ( $ )",
    ),
    ("b", "prev($b)", "prev ( $ )"),
    ("b", "prev^2($b)", "prev ^{ 2 } ( $ )"),
    ("b", "once($b)", "once ( $ )"),
    ("b", "$b since $b", r"« $ \mathcal{S} $ »"),
    ("n", "-$n", "« - $ »"),
    ("n", "$n + $n", "« $ + $ »"),
    ("n", "$n - $n", "« $ - $ »"),
    ("n", "$n * $n", r"« $ \cdot $ »"),
    (
        "n",
        "$n / (2 * y)",
        r"\lfloor « $ / « 2 \cdot y » » \rfloor",
    ),
    ("n", "$n % y", r"« $ \bmod y »"),
    ("n", "$n % (y + 1)", r"« $ \bmod « y + 1 » »"),
    ("n", "min($n, $n)", "min ( $ , $ )"),
    ("n", "|$s|", r"\lvert $ \rvert"),
    ("n", "if $b then $n else $n", "« if $ then $ else $ »"),
    ("n", "last($n when $b else $n)", "last ( $ when $ else $ )"),
    ("nm", "sum(@ in p: $n)", r"« \sum _{ « @ \in p » } $ »"),
    (
        "nm",
        "count(@ != i: $b)",
        r"\lvert \{ « @ \neq i » : $ \} \rvert",
    ),
    ("s", "$s + $s", r"« $ \cup $ »"),
    ("s", "$s * $s", r"« $ \cap $ »"),
    ("s", "$s - $s", r"« $ \setminus $ »"),
    ("s", "if $b then $s else $s", "« if $ then $ else $ »"),
    ("m", "left($m)", "left ( $ )"),
];

/// The variables, and the member's own index, each with its sort.
const NAMES: &[(char, Sort)] = &[
    ('a', 'b'),
    ('b', 'b'),
    ('c', 'b'),
    ('x', 'n'),
    ('y', 'n'),
    ('2', 'n'),
    ('s', 's'),
    ('u', 's'),
    ('i', 'm'),
];

impl Formula {
    pub fn random(seed: u64) -> Formula {
        let mut random = Rng::with_seed(seed);
        let depth = random.u32(2..5);
        expression(&mut random, 'b', depth, NAMES)
    }
}

fn expression(random: &mut Rng, sort: Sort, depth: u32, names: &[(char, Sort)]) -> Formula {
    if depth == 0 || random.u32(..8) == 0 {
        let of_sort: Vec<_> = names.iter().filter(|name| name.1 == sort).collect();
        let name = random
            .choice(of_sort)
            .expect("each sort has a name")
            .0
            .to_string();
        return Formula {
            source: name.clone(),
            mathematics: name,
        };
    }
    let of_sort: Vec<_> = FORMS
        .iter()
        .filter(|form| form.0.starts_with(sort))
        .collect();
    let (sorts, source, mathematics) = *random.choice(of_sort).expect("each sort has a form");
    let index = ['d', 'e', 'g', 'h'][depth as usize - 1];
    let names: Vec<_> = names
        .iter()
        .copied()
        .chain(sorts.chars().nth(1).map(|sort| (index, sort)))
        .collect();
    let [source, mut mathematics] =
        [source, mathematics].map(|text| text.replace('@', &index.to_string()));
    let mut pieces = source.split('$');
    let mut source = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let operand = expression(random, char::from(piece.as_bytes()[0]), depth - 1, &names);
        source += &format!("({}){}", operand.source, &piece[1..]);
        mathematics = mathematics.replacen('$', &operand.mathematics, 1);
    }
    Formula {
        source,
        mathematics,
    }
}

/// A model whose agents have these items, in which every such formula has a meaning.
/// There is none if the checker refuses the items, as it does the past in an observation.
pub fn model_with(items: &str) -> Option<Arc<Checked>> {
    let text = format!(
        "horizon 1;
         var a: bool = any; var b: bool = any; var c: bool = any; var f[p]: bool = any;
         var x: 0..3 = any; var y: 1..2 = any; var s: set of 1..2 = any; var u: set of 1..2 = any;
         def both(v in bool, w in bool) = v and w;
         def differ(v in p, w in p) = v != w;
         agent p[i in 1..2] {{ {items} }}"
    );
    match load::protocol_from(Source::new("m.kbp", text), Default::default()) {
        Err(error) if error.kind() == ErrorKind::Input => None,
        outcome => Some(outcome.expect("a small model meets no limit")),
    }
}
