//! The forms of sets and records, which only rich programs have.

use super::forms::{Form, form};
use super::scope::Leave::*;

pub const FORMULAS: &[Form] = &[
    form(6, "$int $(in|not in) $numbers"),
    form(3, "($int + $int - 1) in $numbers"),
    form(6, "$member $(in|not in) $members"),
    form(4, "$numbers $(==|!=|<=|<|>=|>) $numbers"),
    form(4, "$members $(==|!=|<=|<|>=|>) $members"),
    form(2, "$members $(==|!=) {}"),
    form(3, "$note $(==|!=) $note"),
    form(1, "$numbers in {$numbers, $numbers}"),
    form(3, "$noted.b"),
    form(2, "$kept[$int]"),
    form(3, "Kw[$agent]($numbers)").needs(&[Knowledge]),
    form(2, "Kw[$agent]($members, $note)").needs(&[Knowledge]),
];

pub const NUMBERS: &[Form] = &[
    form(4, "|$numbers| % 3"),
    form(4, "|$members| % 3"),
    form(3, "$(min|max)($kept)"),
    form(2, "sum($numbers + {0}) % 3"),
    form(4, "$noted.a"),
];

pub const MEMBERS: &[Form] = &[
    form(6, "$member"),
    form(4, "$read"),
    form(2, "$bound"),
    form(2, "any($among)").chooses(2),
];

/// Sets and records alike.
pub const WHOLES: &[Form] = &[
    form(3, "if $now then $value else $value"),
    form(4, "$read"),
    form(2, "$call"),
    form(2, "old($value)").needs(&[Old]),
];

pub const SETS: &[Form] = &[form(10, "$value $(+|*|-) $value")];

pub const SETS_OF_NUMBERS: &[Form] = &[
    form(3, "{$int}"),
    form(3, "{$int, $int}"),
    form(3, "{$amid: $now}").needs(&[State]),
    form(3, "union($plain$binder: $value)").needs(&[State]),
];

pub const SETS_OF_MEMBERS: &[Form] = &[
    form(4, "{$index}"),
    form(4, "{$among: $now}").needs(&[State]),
    form(2, "union($plain$among: $value)").needs(&[State]),
    form(3, "$noted.s"),
];

pub const NOTES: &[Form] = &[
    form(5, "{a: $int, b: $now, s: $members}"),
    form(3, "{s: $members, b: $now, a: $int}"),
];

/// Assignments to the set `§` that write only some of its elements.
pub const CHANGES_TO_SETS: &[Form] = &[
    form(6, "§ := § $(+|+|-) $value;"),
    form(2, "§ := § - $value + $value;"),
    form(3, "§ := § $(+|-) ($value $(-|*) §);"),
    form(2, "§ := $value + §;"),
];

/// Assignments to the record `§`.
pub const CHANGES_TO_NOTES: &[Form] = &[
    form(2, "§.a := $int;"),
    form(2, "§.s := §.s + $members;"),
    form(
        3,
        "§ := {b: §.a == 1, a: if §.b then 1 else $int, s: §.s $(+|-) $members};",
    ),
    form(
        2,
        "§ := {s: §.s + {$among: $now or §.b}, a: |§.s| % 3, b: not §.b};",
    ),
];
