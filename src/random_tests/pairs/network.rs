//! Messages and failures, each beside what it means with no inbox at all.
//!
//! A plain member `j` leaves a message for `k` as a number in `p[j].out[k]`, and its signal in
//! `p[j].calling[k]`. The plain environment notes each message with the time at which it is due.

use super::writer::{Form, Sort};

/// One type that the message `m` can have. Each value has a code, and the empty one has 0.
pub struct Cargo {
    pub sort: Sort,
    pub ty: &'static str,
    /// The highest code.
    pub top: &'static str,
    /// The plain variables that stand for the inbox.
    pub declaration: &'static str,
    pub names: &'static str,
    /// A value, and its code.
    pub coded: Form,
    /// Gives the inbox of `k` from `j` the value of `CODE`.
    pub decoding: &'static str,
    /// The content in a step on receipt.
    pub received: Form,
    /// The content as a program reads it, whether it has arrived or not.
    pub read: Form,
}

pub const CARGOES: &[Cargo] = &[
    Cargo {
        sort: Sort::Number,
        ty: "0..2",
        top: "2",
        declaration: "var m[p]: 0..2 = 0;",
        names: "m",
        coded: ("$n", "$1"),
        decoding: "p[k].m[j] := CODE;",
        received: ("v", "@m[j]"),
        read: ("@m[@chief]", "@m[@chief]"),
    },
    Cargo {
        sort: Sort::Numbers,
        ty: "set of 0..2",
        top: "7",
        declaration: "var m[p][0..2]: bool = false;",
        names: "m",
        coded: ("$s", "(if $1<0> then 1 else 0) + (if $1<1> then 2 else 0) + (if $1<2> then 4 else 0)"),
        decoding: "p[k].m[j][0] := CODE % 2 == 1; p[k].m[j][1] := CODE % 4 >= 2; p[k].m[j][2] := CODE >= 4;",
        received: ("v", "@m[j][#]"),
        read: ("union(? in p: @m[?])", "exists(? in p: @m[?][#])"),
    },
    Cargo {
        sort: Sort::Record,
        ty: "Note",
        top: "8",
        declaration: "var m_a[p]: 0..2 = 0; var m_b[p]: 0..2 = 0;",
        names: "m_a, m_b",
        coded: ("$r", "3 * $1<0> + $1<1>"),
        decoding: "p[k].m_a[j] := CODE / 3; p[k].m_b[j] := CODE % 3;",
        received: ("v", "(if # == 0 then @m_a[j] else @m_b[j])"),
        read: ("@m[@chief]", "(if # == 0 then @m_a[@chief] else @m_b[@chief])"),
    },
    Cargo {
        sort: Sort::Member,
        ty: "p",
        top: "n - 1",
        declaration: "var m[p]: p = 1;",
        names: "m",
        coded: ("$m", "$1 - 1"),
        decoding: "p[k].m[j] := CODE + 1;",
        received: ("v", "@m[j]"),
        read: ("@m[@chief]", "@m[@chief]"),
    },
];

/// Those to whom a message goes, and the condition that `#` is one of them.
pub const AUDIENCES: &[Form] =
    &[("others", "(# != ~)"), ("others", "(# != ~)"), ("p - $w", "(not $1)"), ("p[@chief]", "(# == @chief)")];

/// One way in which things go wrong.
pub struct Failure {
    /// The built-in library that the model uses, with the prefix `bad`.
    pub library: Option<&'static str>,
    /// The rich environment, and the plain one. In that, `CUT` and `FORGE` act on the link from `j` to `k`.
    pub moves: Form,
    /// Whether the runs are few enough for a third member or a delay as well.
    pub is_cheap: bool,
}

const fn moves(rich: &'static str, plain: &'static str, is_cheap: bool) -> Failure {
    Failure { library: None, moves: (rich, plain), is_cheap }
}

const fn library(name: &'static str, plain: &'static str) -> Failure {
    Failure { library: Some(name), moves: ("", plain), is_cheap: false }
}

pub const FAILURES: &[Failure] = &[
    moves("", "", true),
    moves("drop from crew to p - crew;", "for j in p { for k in p { if crew[j] and not crew[k] { CUT } } }", true),
    moves("if time == 0 { halt crew; }", "for j in p { if time == 0 and crew[j] { p[j].down := true; } }", true),
    moves("if time == 0 { drop from any to all; }", "for j in p { for k in p { if time == 0 and BUSY { maybe { CUT } } } }", false),
    moves("for j in p { maybe { halt j; } }", "for j in p { maybe { p[j].down := true; } }", false),
    moves(
        "if time == 0 { forge from p[1] to p[2]; }",
        "for j in 1..1 { for k in 2..2 { if time == 0 { FORGE } } }",
        false,
    ),
    library("omissions", "for j in p { for k in p { if bad_faulty[j] and BUSY { maybe { CUT } } } }"),
    library(
        "general_omissions",
        "for j in p { for k in p { if (bad_faulty[j] or bad_faulty[k]) and BUSY { maybe { CUT } } } }",
    ),
    library(
        "crashes",
        "for j in p { if bad_faulty[j] and not bad_crashed[j] { maybe { bad_crashed[j] := true; p[j].down := true; } } }
         for j in p { for k in p { if bad_crashed[k] { CUT } else if bad_crashed[j] and BUSY { maybe { CUT } } } }",
    ),
];

/// The plain environment up to the steps on receipt.
pub fn plain_moves(failure: &Failure, cargo: &Cargo, is_kept: bool, delay: &str) -> String {
    let top = cargo.top;
    let forging = format!(
        "p[j].calling[k] := any; p[j].sending[k] := any; if p[j].sending[k] {{ p[j].out[k] := any(0..{top}); }}"
    );
    let failing = (failure.moves.1.replace("FORGE", &forging))
        .replace("CUT", "p[j].sending[k] := false; p[j].calling[k] := false;")
        .replace("BUSY", "(p[j].sending[k] or p[j].calling[k])");
    let emptying = if is_kept { String::new() } else { cargo.decoding.replace("CODE", "0") };
    let delivery = cargo.decoding.replace("CODE", "letter[k][j][at]");
    format!(
        "{failing}
        for k in p {{ for j in p {{
            p[k].go[j] := p[j].calling[k]; p[k].went[j] := p[j].calling[k];
            if p[j].sending[k] {{ letter[k][j][time] := p[j].out[k]; due[k][j][time] := time + any({delay}); }}
            p[k].came[j] := false; {emptying}
            for at in 0..3 {{ if due[k][j][at] == time + 1 {{ p[k].came[j] := true; {delivery} }} }}
            p[j].out[k] := 0; p[j].sending[k] := false; p[j].calling[k] := false;
        }} }}"
    )
}
