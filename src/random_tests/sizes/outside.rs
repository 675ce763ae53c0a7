//! Lines that are just outside the fragment must be refused, and those just inside must not.

use std::sync::Arc;

use crate::base::error::Source;
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::proofs::sizes::Fragment;

/// A program of the fragment, with room for one more line.
const HOST: &str = "\
agents n = 9 where n >= 2;
horizon 2;
type Ten = 1..10;
var g: bool = any;
var mark[p]: bool = false;
agent p[i in 1..n] {
    var x: bool = any;
    var y: bool = false;
    receives peer[p]: bool kept;
    program {
        send peer(x) to others;
        wait;
        LINE
    }
}
";

/// Statements for the host, each of which is just outside the fragment.
const OUTSIDE: &[&str] = &[
    "y := 2 * count(a in p: peer[a]) > n;",
    "y := count(a in p: peer[a]) > count(a in p: not peer[a]);",
    "y := count(a in p: peer[a]) % 2 == 0;",
    "y := odd(a in p: peer[a]);",
    "y := n % 2 == 0;",
    "y := count(a in p: peer[a]) >= 1000;",
    "y := i == 40;",
    "y := exists(a in 0..sum(b in p: if peer[b] then 1 else 0): a == 40);",
    "y := min(a in p where peer[a]: count(b in p: peer[b])) > 40;",
    "y := exists(a in p: a < i and peer[a]);",
    "y := peer[left(i)];",
    "y := exists(a in 1..n: a == 40);",
    "y := exists(a in 0..count(b in p: peer[b]): a == 40);",
    "y := any(0..n) > 40;",
    "for a != i { send peer(any) to a; }",
    "for a in p { y := y != peer[a]; }",
    "for a in p { y := peer[a]; }",
    "for a in p { if peer[a] { break; } mark[a] := true; }",
    "for a in p { wait; }",
    "wait max(n - 40, 0);",
    "y := [outside: K[i](D[p](g))];",
    "y := [outside: K[i](p[9].x)];",
    "y := [outside: K[i](p[n].x)];",
    "y := peer[4];",
    "y := i == n;",
    "y := exists(a in 0..min(n, 40): a == 40);",
    "y := min(a in 0..i where x: a) > 40;",
    "y := let a = min(count(b in p: peer[b]), 40) in min(b in p where peer[b]: a) == 40;",
    "y := i in Ten;",
    "y := exists(a in {i} + {10}: a > 9);",
    "y := exists(a in 1..(if n > 3 then 2 else 3): a == 3);",
    "y := exists(a in 1..(if exists(b in p: b != i) then 2 else 3): a == 3);",
    "y := [outside: Kw[i](max(count(a in p: p[a].x) - 40, 0))];",
];

/// Statements that differ little from those.
const INSIDE: &[&str] = &[
    "y := 2 * count(a in p: peer[a]) > 41;",
    "y := count(a in p: peer[a]) > n - 3;",
    "y := min(count(a in p: peer[a]), 3) % 2 == 0;",
    "y := i == 2 or peer[1];",
    "y := exists(a in p: a > 2 and peer[a]);",
    "y := exists(a in 0..40: a == n);",
    "y := min(a in 0..3 where x: a) > 2;",
    "if i == 1 { for a != i { send peer(any) to a; } }",
    "for a in p { if peer[a] { y := true; } }",
    "for a in 1..3 { wait; }",
    "y := n in Ten and count(a in p: peer[a]) in Ten;",
    "y := 12 in p and i in p;",
    "y := [inside: K[i](C[p](g))];",
    "y := [inside: Kw[i](min(count(a in p: p[a].x), 40))];",
];

/// The line of the host at which it is refused, with `statement` in it.
fn refused_at(statement: &str) -> Option<usize> {
    let source = Source::new("host.kbp", HOST.replace("LINE", statement));
    let checked = load::protocol_from(source, Settings::default()).unwrap();
    let refusal = Fragment::recognise(&checked, &[], &Arc::default()).err()?;
    Some(refusal.reason.span().map_or(0, |span| span.line()))
}

#[test]
fn only_the_lines_outside_the_fragment_are_refused_and_each_is_named() {
    let line = HOST
        .lines()
        .position(|line| line.contains("LINE"))
        .map(|position| position + 1);
    let outside = OUTSIDE.iter().map(|statement| (statement, line));
    let expected = outside.chain(INSIDE.iter().map(|statement| (statement, None)));
    let found = expected.map(|(statement, line)| (statement, line, refused_at(statement)));
    assert_eq!(
        found
            .filter(|(_, line, found)| line != found)
            .collect::<Vec<_>>(),
        []
    );
}
