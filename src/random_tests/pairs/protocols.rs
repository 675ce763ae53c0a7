//! Pairs of models with sets, records, members in variables, steps on receipt, delays and failures.

use super::Pair;
use super::network::{AUDIENCES, CARGOES, Cargo, FAILURES, Failure, plain_moves};
use super::writer::{Both, Sort, Writer};
use crate::jobs::load::Library;
use crate::language::model::Semantics;

/// How deeply forms nest in a statement or a formula.
const DEPTH: usize = 2;

/// What a pair is like, apart from its statements and formulas.
struct Outline {
    members: usize,
    cargo: &'static Cargo,
    failure: &'static Failure,
    is_kept: bool,
    is_hidden: bool,
    /// The range of ticks that a message takes.
    delay: &'static str,
    /// Whether the program chooses a member.
    chooses: bool,
}

impl Outline {
    /// At most one thing makes many runs, so that the reference can list them.
    fn new(writer: &mut Writer) -> Outline {
        let failure = &FAILURES[if writer.one_in(3) { 0 } else { writer.random.usize(..FAILURES.len()) }];
        let luxury = if failure.is_cheap { writer.random.usize(..4) } else { usize::MAX };
        Outline {
            members: if luxury == 0 { 3 } else { 2 },
            cargo: &CARGOES[writer.random.usize(..CARGOES.len())],
            failure,
            is_kept: writer.one_in(4),
            is_hidden: writer.one_in(2),
            delay: if luxury == 1 {
                writer.pick(&["1..2", "1..3"])
            } else {
                writer.pick(&["1..1", "1..1", "1..1", "2..2"])
            },
            chooses: luxury == 2,
        }
    }
}

/// The pair of this seed.
pub fn generate(seed: u64) -> Pair {
    let writer = &mut Writer::new(seed);
    let outline = Outline::new(writer);
    let [x, chief, t, crew] = starts(writer, &outline);
    let steps = steps_on_receipt(writer, &outline);
    if !outline.is_hidden {
        writer.extra.push((outline.cargo.sort, outline.cargo.read));
        writer.extra.push((Sort::Formula, ("arrived(@m[$m])", "@came[$1]")));
    }
    let body = tick(writer, &outline);
    let guess = writer.filled(("$f", "$1"), 1).inside().rich;
    let spec =
        writer.filled(("G(exists(k in p: $f or $f))", "G(exists(k in p: $1 or $2))"), DEPTH).outside("k");

    let Outline { members, cargo, failure, delay, .. } = outline;
    let heading = format!("agents n = {members}; horizon 2;");
    let own = format!("var x: 0..2 = {x}; var chief: p = {chief}; var sure: bool = false; observes t, crew;");
    let only_if = |condition: bool, text: String| if condition { text } else { String::new() };
    let rich = format!(
        "{heading} {usage}
        type Note = {{a: 0..2, b: 0..2}};
        var t: set of 1..2 = {t}; var crew: set of p = {crew};
        def second(note in Note) = note.b;
        def several(some in set of p) = |some| > 1;
        agent p[i in 1..n] {{
            {own} var s: set of 0..2 = {{x}}; var w: set of p = {{i}}; var r: Note = {{a: x, b: 2}};
            receives m[p]: {ty} {kept} {delay}; receives go[p]; {hiding}
            {steps}
            program {{ while true {{ {body} wait; }} }}
        }}
        environment {{ {moves} }}
        spec some: {spec};",
        usage = failure.library.map_or(String::new(), |name| format!("use {name}(p, 1) as bad;")),
        t = t.replace("true", "{1, 2}"),
        crew = crew.replace("true", "p"),
        ty = cargo.ty,
        kept = only_if(outline.is_kept, "kept".to_owned()),
        delay = only_if(delay != "1..1", format!("delay {delay}")),
        hiding = only_if(outline.is_hidden, "hides m;".to_owned()),
        steps = steps.inside().rich,
        body = body.rich,
        moves = failure.moves.0,
        spec = spec.rich,
    );
    let plain = format!(
        "{heading} {faulty}
        var t[1..2]: bool = {t}; var crew[p]: bool = {crew};
        var letter[p][p][0..3]: 0..8 = 0; var due[p][p][0..3]: 0..9 = 0;
        agent p[i in 1..n] {{
            {own} var s[e in 0..2]: bool = e == x; var w[e in p]: bool = e == i;
            var r_a: 0..2 = x; var r_b: 0..2 = 2;
            var spare: 0..2 = 0; var some[0..2]: bool = false; var few[p]: bool = false; var down: bool = false;
            var out[p]: 0..8 = 0; var sending[p]: bool = false; var calling[p]: bool = false;
            {inbox} var came[p]: bool = false; var go[p]: bool = false; var went[p]: bool = false; {hiding}
            program {{ while true {{ if not down {{ {body} }} wait; }} }}
        }}
        environment {{ {moves} for k in p where not p[k].down {{ {steps} }} }}
        spec some: {spec};",
        faulty = only_if(failure.library.is_some(), PLAIN_FAULTY.to_owned()),
        inbox = cargo.declaration,
        hiding = only_if(outline.is_hidden, format!("hides came, {};", cargo.names)),
        body = body.plain,
        moves = plain_moves(failure, cargo, outline.is_kept, delay),
        steps = steps.outside("k").plain,
        spec = spec.plain,
    );
    let library = failure.library.and_then(Library::named);
    let semantics = writer.pick(&[Semantics::PerfectRecall, Semantics::Clock]);
    Pair::new(rich, plain, library, semantics, guess)
}

const PLAIN_FAULTY: &str = "var bad_faulty[p]: bool = any; var bad_crashed[p]: bool = false;
    initially count(j in p: bad_faulty[j]) <= 1;";

/// The initial values of `x`, `chief`, `t` and `crew`. One or two of them are free.
fn starts(writer: &mut Writer, outline: &Outline) -> [&'static str; 4] {
    let free = ["any(0, 1)", "any", "any", "any"];
    let mut starts = ["1", writer.pick(&["i", "i", "i", "left(i)"]), "true", "true"];
    let first = writer.pick(&[0, 0, 1]);
    starts[first] = free[first];
    if outline.failure.moves.0.contains("crew") {
        starts[3] = free[3];
    } else if outline.failure.is_cheap && outline.members == 2 && writer.one_in(2) {
        starts[2] = free[2];
    }
    starts
}

/// Up to three steps. The plain ones are for the environment to take.
fn steps_on_receipt(writer: &mut Writer, outline: &Outline) -> Both {
    let mut steps = Vec::new();
    if !writer.one_in(5) {
        writer.extra = vec![(outline.cargo.sort, outline.cargo.received), (Sort::Member, ("j", "j"))];
        let form = ("on m(v) from j { $x }", "for j in p { if @came[j] { $1 } }");
        steps.push(writer.filled(form, DEPTH));
    }
    writer.extra.clear();
    if writer.one_in(3) {
        steps.push(writer.filled(("on go { $x }", "for j in p { if @went[j] { $1 } }"), DEPTH));
    }
    if writer.one_in(3) {
        steps.push(writer.filled(("on receipt { $x }", "$1"), DEPTH));
    }
    joined(steps)
}

/// What a member does in each tick.
fn tick(writer: &mut Writer, outline: &Outline) -> Both {
    let fact = writer.filled(("$f", "$1"), DEPTH).outside("k");
    let knowing = writer.pick(&["K[i](exists(k != i: FACT))", "Kw[i](forall(k in p: FACT))", "K[i](FACT)"]);
    let test = |fact: &str| match knowing {
        "K[i](FACT)" => format!("sure := [look: K[i](let k = chief in {fact})];"),
        _ => format!("sure := [look: {}];", knowing.replace("FACT", fact)),
    };
    let mut stmts = vec![Both { rich: test(&fact.rich), plain: test(&fact.plain) }];
    if outline.chooses {
        let choice = (
            "if time == 0 { @chief := any(? in $w + {~}); }",
            "if time == 0 { @chief := any(? in p where $1<?> or ? == ~); }",
        );
        stmts.push(writer.filled(choice, 1));
    }
    let content = writer.filled(outline.cargo.coded, 1);
    let form = writer.pick(AUDIENCES);
    let audience = writer.filled(form, 1);
    let is_told = audience.plain.replace('#', "k");
    stmts.push(Both {
        rich: format!("send m({}) to {};", content.rich, audience.rich),
        plain: format!(
            "for k in p {{ if {is_told} {{ out[k] := {}; sending[k] := true; }} }}",
            content.plain
        ),
    });
    let calling = ("if $f { send go to others; }", "if $1 { for k != ~ { calling[k] := true; } }");
    stmts.push(writer.filled(calling, 0));
    stmts.push(writer.filled(("$x", "$1"), DEPTH + 1));
    writer.random.shuffle(&mut stmts);
    joined(stmts).inside()
}

fn joined(parts: Vec<Both>) -> Both {
    let append = |all: Both, part: Both| Both {
        rich: all.rich + "\n" + &part.rich,
        plain: all.plain + "\n" + &part.plain,
    };
    parts.into_iter().fold(Both::default(), append)
}
