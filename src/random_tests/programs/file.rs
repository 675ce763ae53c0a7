//! Puts a random file together: first its state, then the programs, and last the formulas.

use std::rc::Rc;

use super::Program;
use super::agents::Cast;
use super::forms::{FAIRNESS, OPENINGS, PROGRAMS};
use super::scope::{Index, Leave, Scope, Sort, Who};
use super::writer::{Addition, Spot, Writer};

/// Writes a whole program.
pub fn write(writer: Writer) -> Program {
    let mut cast = declare(writer);
    cast.steps_on_receipt();
    let last_variable = if cast.writer.chance(20) {
        cast.last_variable()
    } else {
        String::new()
    };
    let agents = if cast.writer.has_lone_agent {
        &[Who::Family, Who::Lone][..]
    } else {
        &[Who::Family]
    };
    let programs: Vec<String> = agents.iter().map(|&who| program(&mut cast, who)).collect();
    let rest = last_variable + &environment(&mut cast) + &formulas(&mut cast);
    let present = cast.writer.omniscient(&cast.style);
    let facts = [1, 2].map(|depth| cast.writer.safely(|writer| writer.formula(&present, depth)));

    let mut text = preamble(&mut cast.writer) + &cast.usage() + &cast.shared;
    for (&who, program) in agents.iter().zip(programs) {
        let head = if who == Who::Family {
            "p[i in 1..n]"
        } else {
            "c"
        };
        let routines = declarations_in(&cast.writer, Some(who));
        let declarations = &cast.agent(who).declarations;
        text += &format!("agent {head} {{\n{declarations}{routines}{program}}}\n");
    }
    text += &rest;
    text += &declarations_in(&cast.writer, None);
    let guesses = cast
        .writer
        .additions
        .into_iter()
        .filter_map(|addition| match addition {
            Addition::Guess(label, predicate) => Some((label, predicate)),
            Addition::Declaration(..) => None,
        });
    let base = cast.library.map(|library| library.text.to_owned());
    Program {
        text,
        base,
        semantics: cast.writer.semantics,
        guesses: guesses.collect(),
        facts,
    }
}

fn preamble(writer: &mut Writer) -> String {
    let condition = writer.one_of(&["", " where n >= 2"]);
    let size = format!("agents n = {}{condition};\n", writer.agents);
    let number = format!(
        "param t = {}{};\n",
        writer.random.u32(..3),
        writer.one_of(&["", " where t <= n"])
    );
    let flag = format!(
        "param flag = {};\n",
        writer.one_of(&["true", "false", "t < 2"])
    );
    let horizon = format!("horizon {};\n", writer.horizon);
    let mut types = "type Colour = {red, green, blue};\ntype Small = 0..2;\n".to_owned();
    if writer.is_rich() {
        types += "type Note = {a: Small, b: bool, s: set of p};\n";
    }
    let table = writer.one_of(&[
        "[0..2]: Small = [2, 0, t]",
        "[entry in 0..2]: 0..2 = (entry + 1) % 3",
    ]);
    format!("{size}{number}{flag}{horizon}{types}const table{table};\n")
}

fn declarations_in(writer: &Writer, agent: Option<Who>) -> String {
    let texts = writer
        .additions
        .iter()
        .filter_map(|addition| match addition {
            Addition::Declaration(home, text) if *home == agent => Some(text.as_str()),
            _ => None,
        });
    texts.collect()
}

fn declare(mut writer: Writer) -> Cast {
    let symmetries: [&[Leave]; 4] = [&[], &[], &[Leave::Ring], &[Leave::Ring, Leave::Numbers]];
    let style = Scope::constant()
        .with(&[Leave::State])
        .with(writer.one_of(&symmetries));
    let mut cast = Cast::new(writer, style);
    cast.views();
    cast.pick_failures();
    if cast.style.has(Leave::Numbers)
        && cast.writer.chance(30)
        && cast.writer.afford(cast.writer.agents, 1)
    {
        cast.leader();
    }
    for _ in 0..cast.writer.random.u32(1..=2) {
        cast.shared_variable();
    }
    if cast.writer.has_lone_agent {
        cast.own_variable(Who::Lone);
    }
    for _ in 0..cast.writer.random.u32(1..=2) {
        cast.own_variable(Who::Family);
    }
    if cast.writer.chance(25) {
        cast.row();
    }
    let fewest = u32::from(cast.writer.is_rich() && !cast.writer.sends_views);
    let most = if cast.forges() { 1 } else { 2 };
    for _ in 0..cast.writer.random.u32(fewest..=most) {
        cast.message();
    }
    if cast.writer.chance(20) {
        let who = if cast.writer.has_lone_agent && cast.writer.chance(40) {
            Who::Lone
        } else {
            Who::Family
        };
        cast.sight(who);
    }
    cast
}

/// The program of an agent, which a lone agent may do without.
fn program(cast: &mut Cast, who: Who) -> String {
    if who == Who::Lone && cast.writer.chance(4) {
        return String::new();
    }
    let mut scope =
        cast.inside(who)
            .with(&[Leave::Choice, Leave::Test, Leave::Old, Leave::Waiting]);
    scope.readable = Rc::new(cast.agent(who).readable.clone());
    scope.writable = Rc::new(cast.agent(who).writable.clone());
    let spot = Spot {
        scope,
        sort: Sort::Bool,
        depth: 1,
    };
    let first_message = cast.writer.write(&[OPENINGS], &spot).unwrap_or_default();
    let rest = cast.writer.write(&[PROGRAMS], &spot).unwrap_or_default();
    format!(
        "program {{\n{}{first_message}{rest}}}\n",
        cast.agent(who).opening
    )
}

fn environment(cast: &mut Cast) -> String {
    let mut moves = cast.failing();
    let writer = &mut cast.writer;
    moves.extend(
        writer
            .messages
            .clone()
            .iter()
            .filter_map(|message| loss(writer, &message.inbox)),
    );
    if writer.announces || writer.chance(45) {
        let mut scope = cast
            .style
            .with(&[Leave::Choice, Leave::Old, Leave::Environment]);
        if writer.announces {
            scope = scope.with(&[Leave::Announcing]);
        }
        scope.readable = writer.everything.clone();
        scope.writable = Rc::new(cast.variables.clone());
        scope.repeats = writer.horizon;
        if writer.chance(50) {
            moves += &writer.block(&scope, 1);
        } else {
            let index = writer.fresh("j");
            scope.members.push(Index {
                name: index.clone(),
                is_other: false,
            });
            scope.repeats *= writer.agents;
            moves += &format!("for {index} in p {{\n{}}}\n", writer.block(&scope, 1));
        }
    }
    format!("environment {{\n{moves}}}\n")
}

/// Perhaps lets the environment lose any message to this inbox, in one tick.
fn loss(writer: &mut Writer, inbox: &str) -> Option<String> {
    let ends = inbox.matches('#').count() as u32;
    if !(writer.chance(60) && writer.afford(2, writer.agents.pow(ends))) {
        return None;
    }
    let indices: Vec<String> = (0..ends).map(|_| writer.fresh("j")).collect();
    let inbox = indices.iter().fold(inbox.to_owned(), |inbox, index| {
        inbox.replacen('#', index, 1)
    });
    let body = format!(
        "if time == {} and arrived({inbox}) {{ maybe drop {inbox}; }}",
        writer.random.u32(..2)
    );
    Some(
        indices
            .iter()
            .fold(body, |body, index| format!("for {index} in p {{ {body} }}"))
            + "\n",
    )
}

fn formulas(cast: &mut Cast) -> String {
    let writer = &mut cast.writer;
    let mut text = String::new();
    if writer.chance(20) {
        let state = cast.style.reading(&writer.everything);
        text += &format!(
            "initially {} or {};\n",
            writer.formula(&state, 2),
            writer.formula(&state, 0)
        );
    }
    let present = writer.omniscient(&cast.style);
    let always = present.with(&[Leave::Future]);
    if !writer.announces && writer.chance(12) {
        let scope = if writer.chance(25) {
            always.clone()
        } else {
            present.clone()
        };
        let spot = Spot {
            scope,
            sort: Sort::Bool,
            depth: writer.one_of(&[0, 1, 2]),
        };
        text += &(writer.write(&[FAIRNESS], &spot).unwrap_or_default() + "\n");
    }
    text += &format!("spec first: {};\n", writer.formula(&always, 3));
    text += &format!("spec \"2nd\": {};\n", writer.formula(&always, 4));
    let from = if writer.chance(50) {
        format!(" from {}", writer.constant(Sort::Int))
    } else {
        String::new()
    };
    text + &format!("goal aim{from}: {};\n", writer.formula(&present, 2))
}
