//! Sets and records, each form beside what it means in booleans and numbers. `writer` explains the signs.
//!
//! Every number stays in 0..2. The set `t` has the narrower type 1..2.

use super::writer::{Form, Sort};

/// The forms of a sort that are allowed everywhere.
pub fn of(sort: Sort) -> &'static [Form] {
    match sort {
        Sort::Number => NUMBER,
        Sort::Formula => FORMULA,
        Sort::Member => MEMBER,
        Sort::Numbers => NUMBERS,
        Sort::Members => MEMBERS,
        Sort::Record => RECORD,
        Sort::Statement => STATEMENT,
    }
}

const NUMBER: &[Form] = &[
    ("0", "0"),
    ("2", "2"),
    ("@x", "@x"),
    ("@r.a", "@r_a"),
    ("@r.b", "@r_b"),
    ("(|$s| % 3)", "(count(? in 0..2: $1<?>) % 3)"),
    ("(|$w| % 3)", "(count(? in p: $1<?>) % 3)"),
    ("(sum(? in @s + $s: ?) % 3)", "(sum(? in 0..2 where @s[?] or $1<?>: ?) % 3)"),
    ("second($r)", "$1<1>"),
];

const FORMULA: &[Form] = &[
    ("(@x == 1)", "(@x == 1)"),
    ("(~ in @w)", "@w[~]"),
    ("(@x in t)", "(@x > 0 and t[max(@x, 1)])"),
    ("($n == $n)", "($1 == $2)"),
    ("($m == $m)", "($1 == $2)"),
    ("($n in $s)", "$2<$1>"),
    ("($m not in $w)", "(not $2<$1>)"),
    ("($s == $s)", "forall(? in 0..2: $1<?> <=> $2<?>)"),
    ("($w != $w)", "exists(? in p: $1<?> xor $2<?>)"),
    ("($w <= $w)", "forall(? in p: $1<?> => $2<?>)"),
    ("($s < $s)", "(forall(? in 0..2: $1<?> => $2<?>) and exists(? in 0..2: $2<?> and not $1<?>))"),
    ("($r == $r)", "($1<0> == $2<0> and $1<1> == $2<1>)"),
    ("exists(? in @w - $w: ? != $m)", "exists(? in p: @w[?] and not $1<?> and ? != $2)"),
    ("several($w)", "(count(? in p: $1<?>) > 1)"),
];

const MEMBER: &[Form] =
    &[("~", "~"), ("@chief", "@chief"), ("(if $f then $m else $m)", "(if $1 then $2 else $3)")];

const NUMBERS: &[Form] = &[
    ("@s", "@s[#]"),
    ("t", "(# > 0 and t[max(#, 1)])"),
    ("{}", "false"),
    ("{$n, $n}", "(# == $1 or # == $2)"),
    ("{? in 0..2: ? != $n}", "(# != $1)"),
    ("{? in 0..2: (? + 1) % 3 in $s}", "$1<(# + 1) % 3>"),
    ("union(? in @s: {(? + $n) % 3})", "exists(? in 0..2: @s[?] and # == (? + $1) % 3)"),
    ("($s + $s)", "($1 or $2)"),
    ("($s * $s)", "($1 and $2)"),
    ("($s - $s)", "($1 and not $2)"),
    ("(if $f then $s else $s)", "(if $1 then $2 else $3)"),
];

const MEMBERS: &[Form] = &[
    ("@w", "@w[#]"),
    ("crew", "crew[#]"),
    ("p", "true"),
    ("{$m}", "(# == $1)"),
    ("{? != ~: $f}", "(# != ~ and $1)"),
    ("($w + $w)", "($1 or $2)"),
    ("($w * $w)", "($1 and $2)"),
    ("($w - $w)", "($1 and not $2)"),
];

const RECORD: &[Form] = &[
    ("@r", "(if # == 0 then @r_a else @r_b)"),
    ("{a: $n, b: $n}", "(if # == 0 then $1 else $2)"),
    ("{b: @r.a, a: $n}", "(if # == 0 then $1 else @r_a)"),
    ("(if $f then $r else $r)", "(if $1 then $2 else $3)"),
];

/// A plain assignment goes through the spare variables, which it empties again.
const STATEMENT: &[Form] = &[
    ("@x := (@x + 1) % 3;", "@x := (@x + 1) % 3;"),
    ("@x := $n;", "@x := $1;"),
    ("@x := max(@x, $n);", "@x := max(@x, $1);"),
    ("@chief := $m;", "@chief := $1;"),
    ("@r.b := $n;", "@r_b := $1;"),
    ("@r := $r;", "@spare := $1<0>; @r_b := $1<1>; @r_a := @spare; @spare := 0;"),
    (
        "@s := $s;",
        "for ? in 0..2 { @some[?] := $1<?>; } for ? in 0..2 { @s[?] := @some[?]; @some[?] := false; }",
    ),
    (
        "@s := @s - $s;",
        "for ? in 0..2 { @some[?] := $1<?>; } for ? in 0..2 { if @some[?] { @s[?] := false; } @some[?] := false; }",
    ),
    (
        "for ? in @s + $s { @s := @s + {(? + 1) % 3}; }",
        "for ? in 0..2 { @some[?] := @s[?] or $1<?>; }
         for ? in 0..2 { if @some[?] { @s[(? + 1) % 3] := true; } @some[?] := false; }",
    ),
    ("@w := $w;", "for ? in p { @few[?] := $1<?>; } for ? in p { @w[?] := @few[?]; @few[?] := false; }"),
    (
        "@w := @w + $w;",
        "for ? in p { @few[?] := $1<?>; } for ? in p { if @few[?] { @w[?] := true; } @few[?] := false; }",
    ),
    ("if $f { $x }", "if $1 { $2 }"),
];
