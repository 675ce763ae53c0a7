//! The proof obligations as SAT problems, and the key that says what they prove and what they do not.

use itertools::Itertools;

use super::proved::{instance, times_text};
use crate::base::error::Result;
use crate::language::model::Symmetry;
use crate::synthesis::Synthesis;

/// The name of the file that holds the key.
pub const KEY: &str = "key.txt";
/// How each problem's file begins.
pub const SIGNATURE: &str = "c kbp-synth obligation";

/// How the key begins and ends, in every release.
const KEY_OPENS: &str = "Proof obligations for";
const KEY_CLOSES: &str = "nor any other size, parameter or later time.\n";

const LIMITS: &str = "\
What is not in the files
  - An obligation that folds to a constant while the circuit is built has no file. Nor has
    knowledge of a fact that is built from the agent's view alone, which is that fact itself.
  - A completeness obligation excludes the runs for which kbp-synth has built a twin: a run that
    looks the same to the agent and refutes its knowledge. It builds them by making one change to
    the choices of many runs, and by joining the start of one known twin to the end of another.
    The file shows that no other run is missed. That those runs are twins rests on kbp-synth.
  - Common knowledge of a fact is the greatest X with X = E(fact and X). It is found in rounds,
    from X = true. Each round finds what every member knows, and its files prove those predicates.
    A last file shows that a further round removes no run. That each round is built from the one
    before, as the equation says, rests on kbp-synth.
  - Where the members of a family are interchangeable, a file may speak only of the runs that have
    them in order. Where elements must all differ, a file may state how many values they leave
    unused. That neither loses a counterexample rests on kbp-synth.
  - An inner knowledge formula stands in later files as the predicate proved for it, and so does
    each earlier test. The files prove the result together, not one by one.
  - The translation from the model to clauses is kbp-synth's own. `export --to ispl` lets another
    checker work out the knowledge, and `runs --by-definition` uses no circuit at all.
  - Specifications and goals are not covered, nor any other size, parameter or later time.
";

/// The name of the file for the obligation at this position.
pub fn file_name(number: usize) -> String {
    format!("obligation-{:04}.cnf", number + 1)
}

/// Whether [`file_name`] can give this name.
pub fn is_file_name(name: &str) -> bool {
    let number = name
        .strip_prefix("obligation-")
        .and_then(|rest| rest.strip_suffix(".cnf"));
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}

/// Whether a text is a key, with nothing added before or after it.
pub fn is_key(text: &str) -> bool {
    text.starts_with(KEY_OPENS) && text.ends_with(KEY_CLOSES)
}

/// Each file's name and text. They are made one at a time, since together they can be large.
pub fn problems(synthesis: &Synthesis) -> impl Iterator<Item = Result<(String, String)>> {
    let instance = instance(synthesis);
    synthesis
        .engine
        .obligations()
        .into_iter()
        .enumerate()
        .map(move |(number, meaning)| {
            let clauses = synthesis.engine.dimacs(number)?;
            let head = format!("{SIGNATURE} for {instance}\nc UNSAT proves: {meaning}\n");
            Ok((file_name(number), head + &clauses))
        })
}

/// The text that says what each file proves.
pub fn key(synthesis: &Synthesis) -> String {
    let model = &synthesis.checked.model;
    let obligations = synthesis.engine.obligations();
    let symmetry = match synthesis.engine.symmetry() {
        _ if model.agents.iter().all(|agent| agent.me.is_none()) => {
            "none. The model has no family of agents."
        }
        Symmetry::None => "none. Each member has obligations of its own.",
        Symmetry::Rotations => {
            "rotations of each ring. A file about one member stands for every member that a\n\
             rotation takes it to. The symmetry is read from the form of the model, and is in no file."
        }
        Symmetry::All => {
            "all renumberings of each family. A file about one member stands for every member that\n\
             a renumbering takes it to. The symmetry is read from the form of the model, and is in no file."
        }
    };
    let predicates = synthesis.rules.iter().map(|rule| {
        let agent = rule.agent_name(model);
        let times = times_text(&rule.times);
        format!(
            "  {} of {agent} at {times}: {}\n",
            model[rule.test].label, rule.text
        )
    });
    let files = obligations
        .iter()
        .enumerate()
        .map(|(at, meaning)| format!("  {}  {meaning}\n", file_name(at)));
    format!(
        "{KEY_OPENS} {}\n\n\
         Each of the {} file(s) below must be UNSAT. They cover this size and times 0..{} only.\n\
         Symmetry: {symmetry}\n\n\
         The predicates\n{}\n\
         What each file proves\n{}\n{LIMITS}",
        instance(synthesis),
        obligations.len(),
        synthesis.horizon,
        predicates.format(""),
        files.format(""),
    )
}
