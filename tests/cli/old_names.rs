//! A model of the first release keeps its meaning, whichever of the newer words it has for a name.

use crate::harness::Folder;

/// Words that the grammar has gained, or that an error message looks out for.
const WORDS: &str = "M S U abs announce as const crashes delay fair family forge halt last let library live mod of on \
    receipt scratch set since sum times track union until use view when";

/// Models in which `NAME` is one kind of thing after another.
const MODELS: &[&str] = &[
    "horizon 2; var NAME: bool = any;
     agent a { var x: bool = false; observes NAME;
         program { NAME := not NAME; if NAME { x := NAME and x; } wait; x := [t: K[a](NAME)]; while NAME { wait; } } }
     environment { if NAME { NAME := false; } }",
    "horizon 1; var y: 0..2 = any; def NAME(b in bool, c in bool) = b or c;
     agent a { observes y; program { if [t: K[a](NAME(y in 0..1, y == 2))] { } } }",
    "horizon 2; agent a { var x: 0..3 = 0; proc NAME { x := x + 1; } program { NAME; wait; maybe NAME; } }",
    "horizon 1; agent NAME[i in 1..2] { receives m[NAME]; program { send m to others; if [t: K[i](NAME[1].m[2])] { } } }
     environment { for j in NAME { maybe drop NAME[j].m[1]; } }",
    "horizon 1; agent p[i in 1..2] { receives NAME[p]; program { maybe send NAME to others; } }",
    "horizon 1; type NAME = {u, w}; var z: NAME = any;
     agent a { observes z; receives m: NAME from a; program { for e in NAME { if e == z { send m(e) to a; } } } }",
    "param NAME = 2; horizon NAME;
     agent a { var x: 0..NAME = NAME; program { for k in 1..NAME { x := NAME - k; } wait NAME; } }",
    "horizon 0; agent a { var x: bool = any; program { if [NAME: K[a](x)] { } } } group NAME = a; spec NAME: E[NAME](true);",
];

#[test]
fn a_new_word_is_a_name_like_any_other() {
    let folder = Folder::new();
    let runs = |model: &str, name: &str| {
        folder.write("m.kbp", model.replace("NAME", name));
        folder.runs("--protocol m.kbp --by-definition")
    };
    for model in MODELS {
        let usual = serde_json::to_string(&runs(model, "NAME")).unwrap();
        for word in WORDS.split_whitespace() {
            let renamed: Vec<serde_json::Value> =
                serde_json::from_str(&usual.replace("NAME", word)).unwrap();
            assert_eq!(runs(model, word), renamed, "`{word}` in {model}");
        }
    }
}
