//! The constructs that random programs are made of. `holes` says what each `$hole` becomes, and
//! `$(a|b)` becomes `a` or `b`.
//!
//! To add a construct, add its line here and its sample in `coverage::constructs`.

use super::scope::Leave::{self, *};

/// One way to write an expression or a statement.
pub struct Form {
    pub weight: u32,
    pub template: &'static str,
    pub needs: &'static [Leave],
    /// Between how many options it chooses, which multiplies the number of runs.
    pub options: u32,
}

pub const fn form(weight: u32, template: &'static str) -> Form {
    Form {
        weight,
        template,
        needs: &[],
        options: 1,
    }
}

impl Form {
    pub const fn needs(self, needs: &'static [Leave]) -> Form {
        Form { needs, ..self }
    }

    pub const fn chooses(self, options: u32) -> Form {
        Form {
            needs: &[Choice],
            options,
            ..self
        }
    }
}

/// Formulas with no formula inside.
pub const ATOMS: &[Form] = &[
    form(120, "$atom"),
    form(3, "$bound"),
    form(1, "$literal"),
    form(1, "flag"),
    form(4, "time $(<|>=|==|<=) $(1|2|3)").needs(&[State]),
    form(1, "$index $(==|!=) $member"),
    form(3, "$index $(==|<|>=) $member").needs(&[Numbers]),
];

/// The other formulas.
pub const FORMULAS: &[Form] = &[
    form(8, "not $bool"),
    form(6, "$bool and $bool"),
    form(6, "$bool or $bool"),
    form(1, "$bool and $bool and $bool"),
    form(3, "$bool => $bool"),
    form(2, "$bool <=> $bool"),
    form(2, "$bool xor $bool"),
    form(1, "$bool $(==|!=) $bool"),
    form(6, "$int $(==|!=|<|<=|>|>=) $int"),
    form(2, "$int in $int..$int"),
    form(1, "$colour $(==|!=) $colour"),
    form(2, "$int in {$int, $(0|1|2)}"),
    form(1, "$colour in {red, $colour}"),
    form(2, "$int $(==|<) |{$binder: $now}|").needs(&[State]),
    form(2, "$int in$plain union($binder: {$int})").needs(&[State]),
    form(2, "{one: $int, two: $now} $(==|!=) {one: $int, two: $now}"),
    form(4, "let $let in $bool").needs(&[State]),
    form(8, "$(exists|forall)($binder: $bool)").needs(&[State]),
    form(2, "odd($binder: $now)").needs(&[State]),
    form(3, "count($binder: $now) $(<= time|>= 2|== 1|< n - 1)").needs(&[State]),
    form(2, "any and $bool").chooses(2),
    form(10, "$test").needs(&[Test]),
    form(6, "$(once|prev)($bool)").needs(&[Past]),
    form(2, "once($bool, $small)").needs(&[Past]),
    form(2, "prev^$(2|t)($bool)").needs(&[Past]),
    form(3, "$bool since $bool").needs(&[Past]),
    form(24, "$(X|G|G|F|F)($bool)").needs(&[Future]),
    form(6, "$bool until $bool").needs(&[Future]),
    form(4, "X^$(2|t)($bool)").needs(&[Future]),
    form(1, "X^($small)($bool)").needs(&[Future]),
    form(2, "$(exists|forall)($foreseen: $bool)").needs(&[Future]),
    form(4, "E[$foresighted]($fact)").needs(&[Future, Knowledge]),
    form(9, "K[$agent]($fact)").needs(&[Knowledge]),
    form(2, "Kw[$agent]($fact)").needs(&[Knowledge]),
    form(1, "Kw[$agent]($unknown)").needs(&[Knowledge]),
    form(2, "Kw[$agent]($unknown, $known)").needs(&[Knowledge]),
    form(1, "Kw[$agent]($array)").needs(&[Knowledge]),
    form(2, "M[$agent]($fact)").needs(&[Knowledge]),
    form(2, "B[$agent, $group]($fact)").needs(&[Knowledge]),
    form(9, "$(E|EB|D|C|CB)[$group]($fact)").needs(&[Knowledge]),
];

/// Numbers and colours with no expression inside.
pub const LEAVES: &[Form] = &[form(6, "$read"), form(3, "$bound"), form(2, "$literal")];

/// Numbers with no expression inside.
pub const NUMERALS: &[Form] = &[
    form(1, "$(t|n - 1)"),
    form(1, "min(time, 2)").needs(&[State]),
    form(1, "$index - 1").needs(&[Numbers]),
];

/// The other numbers. Each stays in 0..2, and the checker can tell so from its operands.
pub const NUMBERS: &[Form] = &[
    form(8, "if $now then $int else $int"),
    form(3, "($int $(+|*|*|-) $int) % 3"),
    form(2, "($int + $int) / 2"),
    form(1, "min($int + $int, 2)"),
    form(2, "max($int - $int, 0)"),
    form(2, "-$int + 2"),
    form(3, "min(count($binder: $now), 2)").needs(&[State]),
    form(2, "min(sum($binder: $int), 2)").needs(&[State]),
    // Over no values these give an end of the operand's range, which the interpreter knows of a remainder.
    form(2, "$(min|max)($binder: ($int + time) % 3)").needs(&[State]),
    form(2, "abs($int - $int)"),
    form(2, "table[$int]").needs(&[State]),
    form(3, "min(times($now), 2)").needs(&[Past]),
    form(4, "any($such)").chooses(2),
    form(2, "(if any and $now then 1 else 0) + $(0|1)").chooses(2),
    form(1, "any($small..2)").chooses(3),
    form(3, "any($(0..1|1..2))").chooses(2),
];

/// Expressions of any sort.
pub const VALUES: &[Form] = &[
    form(2, "if $now then $value else $value"),
    form(2, "$read"),
    form(4, "$call"),
    form(1, "let $let in $value").needs(&[State]),
    form(2, "last($value when $now else $value)").needs(&[Past]),
    form(2, "track($tracked: $value if $now, $value if $now)").needs(&[Past]),
    form(1, "track($tracked: $value)").needs(&[Past]),
    form(3, "old($value)").needs(&[Old]),
    form(2, "any($value, $value)").chooses(2),
];

/// What stands between a test's label and its closing bracket.
pub const TESTS: &[Form] = &[
    form(10, "K[$self]($fact)"),
    form(4, "Kw[$self]($fact)"),
    form(4, "not K[$self]($fact)"),
    form(2, "K[$self]($fact) or not K[$self]($fact)"),
    form(2, "Kw[$self]($fact) and $bool"),
    form(1, "Kw[$self]($unknown)"),
    form(1, "M[$self]($fact)"),
    form(1, "Kw[$self]($unknown, $known)"),
    form(1, "let $let in K[$self]($fact)"),
    form(1, "B[$self, $group]($fact)"),
    form(1, "$(exists|forall)($binder: K[$self]($fact))"),
    form(2, "$(once|prev)(K[$self]($fact))").needs(&[Past]),
];

/// What is assigned or sent.
pub const CONTENTS: &[Form] = &[
    form(20, "$value"),
    form(3, "any").chooses(3),
    form(2, "any($literal, $literal)").chooses(2),
];

/// Statements with no statement inside.
pub const STEPS: &[Form] = &[
    form(14, "$assign"),
    form(8, "$send"),
    form(6, "$drop").needs(&[Environment]),
    form(12, "announce $news;").needs(&[Announcing]),
    form(1, "wait;").needs(&[Waiting]),
    form(1, "wait ($small);").needs(&[Waiting]),
    form(2, "break;").needs(&[Break]),
];

/// The other statements.
pub const STATEMENTS: &[Form] = &[
    form(4, "if $bool {\n$block}"),
    form(3, "if $bool {\n$block} else {\n$block}"),
    form(1, "if $bool {\n$block} else if $bool {\n$block}"),
    form(4, "for $binder {\n$body}"),
    form(4, "for $counter {\n$body}"),
    form(2, "for $binder {\nif $test {\n$body}\n}").needs(&[Test]),
    form(2, "for $tested {\n$body}").needs(&[Test]),
    form(1, "$again while $bool {\n$body wait;\n}").needs(&[Waiting]),
    form(3, "maybe {\n$block}").chooses(2),
    form(3, "choose {\n$block} or {\n$block}").chooses(2),
    form(3, "$proc"),
];

/// What an agent may observe besides places.
pub const SIGHTS: &[Form] = &[form(1, "$int + $int"), form(1, "$bool xor $bool")];

/// What must happen again and again.
pub const FAIRNESS: &[Form] = &[
    form(3, "fair $bool;"),
    form(2, "fair $bool if $bool;"),
    form(2, "fair $lasting;"),
];

/// What an agent does first, so that its messages are mostly sent.
pub const OPENINGS: &[Form] = &[form(1, "$send\n")];

/// Whole programs of an agent. Each makes a test, mostly after something has happened.
pub const PROGRAMS: &[Form] = &[
    form(3, "$block wait;\nif $test {\n$step}\n"),
    form(2, "$block wait;\n$block wait;\nif $test {\n$step}\n"),
    form(
        3,
        "$again while true {\nif $test {\n$step}\n$body wait;\n}\n",
    ),
    form(
        1,
        "$again while time < 2 {\nif $test {\n$step}\n$body wait;\n}\n",
    ),
    form(
        1,
        "$again while $bool {\nif $test {\n$step}\n$body wait;\n}\n",
    ),
    form(2, "for $counter {\nif $test {\n$step}\n$body wait;\n}\n"),
];
