//! Tiny programs without a clock, whose tests are about what those same tests bring about.
//!
//! Other random programs nearly always have just one implementation. These often have several, or none.

use fastrand::Rng;
use itertools::Itertools;

use super::Program;
use crate::language::model::Semantics;

/// Each `$name` is replaced by one of the texts with that name.
#[rustfmt::skip]
const FORMS: &[(&str, &[&str])] = &[
    ("atom", &["v[i]", "v[right(i)]", "v[right(i)]", "lamp", "(v[1] and v[2])"]),
    ("literal", &["$atom", "not $atom"]),
    ("fact", &[
        "$literal", "$literal", "$literal", "($literal or $literal)", "($literal and $literal)",
        "K[right(i)]($literal)", "M[right(i)]($literal)", "C[p]($literal)", "not E[p]($literal)", "D[p]($literal)",
    ]),
    ("test", &[
        "K[i]($fact)", "M[i]($fact)", "Kw[i]($fact)", "K[i]($fact) or not K[i]($fact)",
        "K[i](not $atom)", "K[i](not $atom or $fact)", "M[i]($atom)", "M[i]($atom and $fact)",
    ]),
    ("act", &["v[i] := true;", "v[i] := true;", "v[i] := true;", "v[i] := false;", "v[i] := i == 1;", "wait; v[i] := true;"]),
    ("start", &["false", "false", "false", "false", "false", "any"]),
    ("sight", &["", "", "observes lamp;", "observes v[i];", "observes v[right(i)];"]),
    ("sleep", &["", "pause p if night;", "pause p[1] if night;", "pause p[2] if night;", "pause {j in p: night == (j == 1)};"]),
    ("pause", &["", "wait;"]),
    ("cause", &["false", "any", "v[1]", "(v[1] and v[2])", "(any and (v[1] or v[2]))"]),
    ("guess", &["true", "false", "i == 1"]),
];

fn fill(template: &str, random: &mut Rng) -> String {
    let Some((before, rest)) = template.split_once('$') else {
        return template.to_owned();
    };
    let mut forms = FORMS.iter();
    let (name, texts) = (forms.find(|(name, _)| rest.starts_with(name))).expect("it names a form");
    let text = texts[random.usize(..texts.len())];
    format!(
        "{before}{}",
        fill(&format!("{text}{}", &rest[name.len()..]), random)
    )
}

/// The program of this seed under the observational semantics. With an odd seed it comes to an end.
pub fn knot(seed: u64) -> Program {
    let random = &mut Rng::with_seed(seed);
    let labels = &["first", "second"][..1 + usize::from(random.u8(..4) == 0)];
    let step = |label| format!("$pause if [{label}: $test] {{ $act }} wait;");
    let mut steps = labels.iter().map(step).join(" ");
    if seed.is_multiple_of(2) {
        steps = format!("while true {{ {steps} }}");
    }
    let facts = ["$fact", "v[1] or $literal"].map(|fact| fill(fact, random));
    let facts = facts.map(|fact| {
        fact.replace("right(i)", "p[2]")
            .replace("[i]", "[1]")
            .replace("v[p[2]]", "v[2]")
    });
    let [one, another] = &facts;
    let text = format!(
        "semantics observational;\nhorizon 3;\nvar v[p]: bool = $start;\nvar lamp: bool = $start;\n\
         var night: bool = any;\n$sleep\nagent p[i in 1..2] {{\n$sight\nprogram {{ {steps} }}\n}}\n\
         environment {{ night := any; lamp := lamp or $cause; }}\nfair not night;\n\
         goal one: {one};\ngoal another: K[p[1]]({another});\n\
         spec comes: F({another});\nspec possible: G(EF({one}));\n"
    );
    let guess = |&label: &&str| (label.to_owned(), fill("$guess", random));
    let guesses = labels.iter().map(guess).collect();
    Program {
        text: fill(&text, random),
        base: None,
        semantics: Semantics::Observational,
        guesses,
        facts,
    }
}
