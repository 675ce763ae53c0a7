//! Takes the clock out of a random program, and has the environment schedule its agents.

use fastrand::Rng;
use itertools::Itertools;

use super::writer::{Manner, Writer};
use super::{Program, file};
use crate::jobs::load::Library;
use crate::language::model::{Expr, Semantics};

/// The most bits of choice, besides those of the schedule.
const BITS: f64 = 3.0;

/// Who is paused, and what the environment does for that in each tick.
const SCHEDULES: &[(&str, &str)] = &[
    ("use interleaving(p);", ""),
    ("use fair_interleaving(p);", ""),
    ("var turn: p = any; pause p[turn];", "turn := any;"),
    ("var night: bool = any; pause p if night;", "night := any;"),
    (
        "var asleep: set of p = {}; pause {j in p: j in asleep} if phase != 1;",
        "asleep := any;",
    ),
    (
        "var night: bool = false; pause c if night;",
        "night := any;",
    ),
    ("use own_pace(c);", ""),
];

/// The program of this seed under the observational semantics. It has a test, and no test looks at the past.
///
/// With an odd seed all stands still after three ticks, so that there are finitely many asynchronous views too.
pub fn clockless(seed: u64) -> Program {
    let random = &mut Rng::with_seed(seed);
    let is_fit = |program: &Program| {
        let has_tests = program.checked().is_ok_and(|checked| {
            let mut formulas = checked.model.tests.iter().map(|test| &test.formula);
            formulas.clone().any(Expr::has_knowledge)
                && !formulas.any(|formula| formula.contains(&Expr::is_past))
        });
        has_tests && program.is_accepted()
    };
    let mut drafts = std::iter::repeat_with(|| draft(random, seed % 2 == 1));
    drafts.find(is_fit).expect("the drafts never end")
}

fn draft(random: &mut Rng, comes_to_rest: bool) -> Program {
    let manner = [Manner::Careful, Manner::Rich][random.usize(..2)];
    let mut writer = Writer::new(random.u64(..), manner).within(BITS);
    (writer.agents, writer.horizon) = (2, 3);
    (writer.sends_views, writer.overruns) = (false, false);
    writer.semantics = Semantics::Clock;
    let has_lone_agent = writer.has_lone_agent;
    let mut program = file::write(writer);

    let (schedule, choice) = SCHEDULES[random.usize(..SCHEDULES.len())];
    let (mut schedule, mut choice) = (schedule.to_owned(), choice.to_owned());
    match (truth_sent(&program.text), random.u8(..3)) {
        (Some(name), 0) => schedule = format!("use fifo_links(p, p, {name}, bool, 1);"),
        (Some(name), 1) => schedule = format!("use unordered_links(p, p, {name}, bool, 1);"),
        (Some(name), _) => choice += &format!("deliver p[1].{name}[2] := phase == 1;"),
        (None, _) => {}
    }
    if let Some((name, _)) = schedule
        .strip_prefix("use ")
        .and_then(|rest| rest.split_once('('))
    {
        // A program has one other file at most. If it had one before, this draft is refused.
        let library = Library::named(name).map(|library| library.text.to_owned());
        program.base = program.base.xor(library);
    }
    let mut rest = String::new();
    let mut guard = "true";
    if comes_to_rest {
        guard = "phase < 3";
        rest += "pause p if phase == 3;\n";
        rest += if has_lone_agent {
            "pause c if phase == 3;\n"
        } else {
            ""
        };
    }

    let (head, agents) = program
        .text
        .split_once("agent p[")
        .expect("it has a family");
    let (agents, tail) = agents.split_once("environment {").expect("it has one");
    let (moves, formulas) = tail.split_at(end_of_block(tail));
    let [head, moves, formulas] = [head, moves, formulas].map(|text| timeless(text, "phase"));
    let agents = timeless(agents, "1");
    program.facts = program.facts.map(|fact| timeless(&fact, "phase"));
    for (_, guess) in &mut program.guesses {
        *guess = timeless(guess, "1");
    }
    let [one, another] = &program.facts;
    program.text = format!(
        "semantics observational;\nvar phase: 0..3 = 0;\n{head}agent p[{agents}{schedule}\n{rest}\
         environment {{\nif {guard} {{ {choice} {moves} phase := min(phase + 1, 3); }}\n{formulas}\
         goal one: {one};\ngoal another: {another};\n\
         spec possible: G(({one}) => EF({another}));\n"
    );
    program.semantics = Semantics::Observational;
    program
}

/// The name of the first message in which a member sends a truth value.
fn truth_sent(text: &str) -> Option<&str> {
    let (before, _) = text.split_once("[p]: bool;")?;
    Some(before.lines().last()?.split_once("receives ")?.1)
}

/// Where the brace is that closes a block which the text is inside.
fn end_of_block(text: &str) -> usize {
    let mut depth = 1;
    let closes = |c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    };
    text.find(closes).expect("the block is closed")
}

fn timeless(text: &str, replacement: &str) -> String {
    let runs = text.chars().chunk_by(|c| c.is_alphanumeric() || *c == '_');
    let words = runs.into_iter().map(|(_, run)| run.collect::<String>());
    let replaced = |word: String| {
        if word == "time" {
            replacement.to_owned()
        } else {
            word
        }
    };
    words.map(replaced).collect()
}

impl Program {
    /// A program of [`clockless`] under another semantics. With a clock it loses `EF`, which no horizon settles.
    pub fn under(&self, semantics: Semantics) -> Program {
        let is_kept = |line: &&str| semantics.is_clockless() || !line.starts_with("spec possible");
        let lines = self.text.lines().filter(is_kept).join("\n");
        Program {
            text: lines.replacen("observational", semantics.name(), 1) + "\n",
            semantics,
            ..self.clone()
        }
    }
}
