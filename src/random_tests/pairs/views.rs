//! Pairs of models with full information. The plain one sends the nested view itself, as a row of booleans.
//!
//! The row for a time is the row before it, what the member observes now, and the rows that have just come.

use itertools::Itertools;

use super::Pair;
use super::writer::Writer;
use crate::jobs::load::Library;
use crate::language::model::Semantics;

/// One thing that a member may observe.
struct Sight {
    outside: &'static str,
    inside: &'static str,
    /// What it does about it, at the end of its tick.
    acts: &'static str,
    moves: &'static str,
    /// The value that it sees.
    seen: &'static str,
}

const LAMP: &str = "var lamp: bool = false;";
const FLICKER: &str = "if time == 0 { lamp := any; }";

const SIGHTS: &[Sight] = &[
    Sight { outside: "", inside: "", acts: "", moves: "", seen: "x" },
    Sight {
        outside: "var coin[p]: bool = any;",
        inside: "observes coin[i];",
        acts: "",
        moves: "",
        seen: "coin[i]",
    },
    Sight { outside: LAMP, inside: "observes lamp if x;", acts: "", moves: FLICKER, seen: "x and lamp" },
    Sight {
        outside: LAMP,
        inside: "observes lamp if i == 1;",
        acts: "",
        moves: FLICKER,
        seen: "i == 1 and lamp",
    },
    Sight {
        outside: "",
        inside: "var y: bool = false;",
        acts: "if time == 0 and x { y := any; }",
        moves: "",
        seen: "y",
    },
    Sight {
        outside: "",
        inside: "var y: bool = false;",
        acts: "",
        moves: "if time == 0 { p[1].y := any; }",
        seen: "y",
    },
    Sight { outside: "", inside: "observes p[left(i)].sure;", acts: "", moves: "", seen: "p[left(i)].sure" },
];

const FACTS: &[&str] = &[
    "exists(j != i: p[j].x)",
    "forall(j != i: Kw[j](p[i].x))",
    "prev(exists(j != i: K[j](p[i].x)))",
    "E[p](exists(j in p: p[j].x))",
];

/// The pair of this seed.
pub fn generate(seed: u64) -> Pair {
    let writer = &mut Writer::new(seed);
    let (members, horizon) = writer.pick(&[(2, 2), (2, 2), (2, 3), (3, 2)]);
    let sights = if (members, horizon) == (2, 2) { SIGHTS } else { &SIGHTS[..1] };
    let Sight { outside, inside, acts, moves, seen } = sights[writer.random.usize(..sights.len())];
    let library = writer.pick(&[None, Some("crashes"), Some("omissions")]);
    let usage = library.map_or(String::new(), |name| format!("use {name}(p, 1);"));
    let losses = if library.is_none() && members == 2 { "drop from any to all;" } else { "" };
    let audience = if members == 3 { "p[right(i)]" } else { "others" };
    let condition = writer.pick(&["true", "true", "x or time > 0"]);
    let fact = writer.pick(FACTS);
    let model = |items: &str, sending: &str| {
        format!(
            "agents n = {members}; horizon {horizon}; {usage} {outside}
            agent p[i in 1..n] {{
                var x: bool = any; var sure: bool = false; {inside} {items}
                program {{ while true {{
                    {sending} if {condition} {{ send view to {audience}; }}
                    sure := [look: K[i]({fact})]; {acts} wait;
                }} }}
            }}
            environment {{ {moves} {losses} }}"
        )
    };

    let mut items = "receives view[p];".to_owned();
    let mut sending = String::new();
    let mut length = 0;
    for time in 0..horizon {
        let mut row = vec!["x".to_owned(), seen.to_owned()];
        if time > 0 {
            let before = time - 1;
            row.extend((0..length).map(|at| format!("row{before}[{at}]")));
            for sender in 1..=members {
                row.push(format!("view[{sender}]"));
                row.extend((0..length).map(|at| format!("told{before}[{sender}][{at}]")));
            }
        }
        length = row.len();
        items += &format!(
            " var row{time}[0..{length} - 1]: bool = false; receives told{time}[p][0..{length} - 1]: bool;"
        );
        let filling =
            row.iter().enumerate().map(|(at, value)| format!("row{time}[{at}] := {value};")).join(" ");
        sending += &format!(
            "if time == {time} {{ {filling} if {condition} {{ send told{time}(row{time}) to {audience}; }} }}\n"
        );
    }
    let guess = "exists(j in view.seen[0]: j != i and view.x[j])".to_owned();
    Pair::new(
        model("", ""),
        model(&items, &sending),
        library.and_then(Library::named),
        Semantics::PerfectRecall,
        guess,
    )
}
