//! Small random programs that use the whole language.

use std::fmt::Write;

use super::formulas::{Item, Scope, Sort, Style, Writer};
use crate::language::model::Semantics;

/// The choices of a program, in bits, which bounds how many runs it has.
const ENTROPY: f64 = 10.5;

pub struct Program {
    pub text: String,
    pub semantics: Semantics,
    /// A predicate for each test, right or wrong.
    pub guesses: Vec<(String, String)>,
}

/// An agent, or the environment, while its program is written.
#[derive(Clone, Default)]
struct Actor {
    /// How `K` names it; empty for the environment.
    knower: &'static str,
    scope: Scope,
    writable: Vec<Item>,
    /// The messages that it sends: name, content, and whether the family receives it.
    outbox: Vec<(String, Option<Sort>, bool)>,
    declarations: String,
    /// How many times a statement here can run.
    repeats: f64,
    in_loop: bool,
}

struct Builder {
    writer: Writer,
    agents: u32,
    horizon: u32,
    semantics: Semantics,
    entropy: f64,
    guesses: Vec<(String, String)>,
}

fn item(text: impl Into<String>, sort: Sort) -> Item {
    Item { text: text.into(), sort, others_only: false }
}

pub fn generate(seed: u64) -> Program {
    let mut writer = Writer::new(seed);
    let (agents, horizon) = (writer.one_of(&[2, 2, 3]), writer.random.u32(2..=4));
    let semantics = if writer.chance(35) { Semantics::Clock } else { Semantics::PerfectRecall };
    let mut builder = Builder { writer, agents, horizon, semantics, entropy: ENTROPY, guesses: Vec::new() };
    let text = builder.file();
    Program { text, semantics, guesses: builder.guesses }
}

impl Builder {
    fn can_choose(&mut self, options: f64, repeats: f64) -> bool {
        let bits = options.log2() * repeats;
        let is_affordable = bits <= self.entropy;
        self.entropy -= if is_affordable { bits } else { 0.0 };
        is_affordable
    }

    /// `name: sort = value;`, free where that can be afforded and some room is left for later choices.
    fn variable(&mut self, name: &str, whole: &Item, copies: u32) -> String {
        let sort = whole.sort;
        let options = if sort == Sort::Bool { 2.0 } else { 3.0 };
        let is_free = self.writer.chance(90) && self.entropy > 3.0 && self.can_choose(options, copies.into());
        // Formulas speak mostly of what is free, or they would mostly be constant.
        self.writer.everything.extend(vec![whole.clone(); if is_free { 5 } else { 1 }]);
        format!(
            "var {name}: {} = {};\n",
            sort.name(),
            if is_free { "any".to_owned() } else { self.writer.constant(sort) }
        )
    }

    fn file(&mut self) -> String {
        let mut text = format!(
            "agents n = {};\nhorizon {};\ntype Colour = {{red, green, blue}};\n",
            self.agents, self.horizon
        );
        let mut family = Actor { knower: "i", repeats: self.agents.into(), ..Actor::default() };
        family.scope.members.push(("i".to_owned(), false));
        let mut lone = Actor { knower: "c", repeats: 1.0, ..Actor::default() };
        let mut environment = Actor { repeats: (self.horizon + 1).into(), ..Actor::default() };
        for _ in 0..self.writer.random.u32(1..=3) {
            text += &self.global(&mut family, &mut lone, &mut environment);
        }
        if self.writer.style == Style::Numbered
            && self.writer.chance(35)
            && self.can_choose(self.agents.into(), 1.0)
        {
            self.writer.has_leader = true;
            text += "var leader: p = any;\n";
            [&mut family, &mut lone].into_iter().for_each(|actor| actor.declarations += "observes leader;\n");
        }
        self.own_variables(&mut family, &mut lone);
        if self.writer.chance(25) {
            self.arrays(&mut family);
        }
        let losses: String =
            (0..self.writer.random.u32(0..=2)).map(|_| self.message(&mut family, &mut lone)).collect();
        environment.scope.items = self.writer.everything.clone();
        let _ = write!(
            text,
            "agent p[i in 1..n] {{\n{}program {{\n{}}}\n}}\n",
            family.declarations,
            self.program(&family)
        );
        if self.writer.has_lone_agent {
            let _ =
                write!(text, "agent c {{\n{}program {{\n{}}}\n}}\n", lone.declarations, self.program(&lone));
        }
        let moves = if self.writer.chance(45) { self.block(&environment, 1, 1) } else { String::new() };
        let _ = write!(text, "environment {{\n{losses}{moves}}}\n");
        if self.writer.chance(20) {
            let _ = writeln!(text, "initially {};", self.writer.formula(&environment.scope, 2));
        }
        let present = self.writer.omniscient(&Scope::default());
        for name in ["s1", "s2"] {
            let _ = writeln!(
                text,
                "spec {name}: {};",
                self.writer.formula(&Scope { has_future: true, ..present.clone() }, 4)
            );
        }
        let _ = writeln!(
            text,
            "goal g from {}: {};",
            self.writer.random.u32(..2),
            self.writer.formula(&present, 2)
        );
        text + &self.writer.definitions
    }

    fn global(&mut self, family: &mut Actor, lone: &mut Actor, environment: &mut Actor) -> String {
        let (name, sort, is_array) = (self.writer.fresh("g"), self.writer.sort(), self.writer.chance(45));
        let whole = item(if is_array { format!("{name}[#]") } else { name.clone() }, sort);
        environment.writable.push(whole.clone());
        let mut parts = vec![None, Some("*")];
        parts.extend([Some("i"), Some("others"), Some("others")].into_iter().filter(|_| is_array));
        parts.extend(Some(Some("left(i)")).filter(|_| is_array && self.writer.style >= Style::Ring));
        parts.extend(Some(Some("1")).filter(|_| is_array && self.writer.style == Style::Numbered));
        if let Some(part) = self.writer.one_of(&parts) {
            let seen = whole.text.replace('#', part);
            family.declarations += &format!("observes {seen};\n");
            let is_open = matches!(part, "*" | "others");
            family.scope.items.push(Item {
                text: if is_open { whole.text.clone() } else { seen },
                sort,
                others_only: part == "others",
            });
        }
        if is_array && self.writer.style == Style::Numbered && self.writer.chance(30) {
            family.declarations += &format!("observes {name}[j] for j in p where j > i;\n");
        }
        if self.writer.chance(40) {
            lone.declarations += &format!("observes {name};\n");
            lone.scope.items.push(whole.clone());
        }
        // Members that share a scalar can conflict, which both sides must then report.
        family.writable.extend(
            self.writer
                .chance(if is_array { 40 } else { 15 })
                .then(|| item(whole.text.replace('#', "i"), sort)),
        );
        lone.writable.extend(self.writer.chance(20).then(|| whole.clone()));
        self.variable(
            &if is_array { format!("{name}[p]") } else { name },
            &whole,
            if is_array { self.agents } else { 1 },
        )
    }

    fn own_variables(&mut self, family: &mut Actor, lone: &mut Actor) {
        for number in 0..self.writer.random.u32(1..=2) + u32::from(self.writer.has_lone_agent) {
            let is_lone = self.writer.has_lone_agent && number == 0;
            let (name, sort) = (self.writer.fresh("x"), self.writer.sort());
            let whole = item(if is_lone { format!("c.{name}") } else { format!("p[#].{name}") }, sort);
            let declaration = self.variable(&name, &whole, if is_lone { 1 } else { self.agents });
            let owner = if is_lone { &mut *lone } else { &mut *family };
            owner.declarations += &declaration;
            owner.scope.items.push(item(&name, sort));
            owner.writable.push(item(&name, sort));
            if self.writer.chance(35) {
                family.declarations += &format!("observes {};\n", whole.text.replace('#', "*"));
                family.scope.items.push(whole);
            }
        }
    }

    /// An array indexed by numbers, which each member sends whole to the others.
    fn arrays(&mut self, family: &mut Actor) {
        let Item { text, sort, .. } = family.writable.last().cloned().unwrap_or(item("true", Sort::Bool));
        let marks = format!("{text} == {}", self.writer.constant(sort));
        family.declarations += &format!(
            "var row[k in 0..2]: bool = k != 1 and ({marks});\nreceives rows[p][0..2]: bool kept;\n"
        );
        family.declarations += "proc share { send rows(row) to others; }\n";
        family.scope.items.extend([item("row[@]", Sort::Bool), item("rows[#][@]", Sort::Bool)]);
        family.writable.push(item("row[@]", Sort::Bool));
        self.writer.everything.extend([item("p[#].row[@]", Sort::Bool), item("p[#].rows[#][@]", Sort::Bool)]);
    }

    /// Declares a message, and returns how the environment loses it.
    fn message(&mut self, family: &mut Actor, lone: &mut Actor) -> String {
        let ends = if self.writer.has_lone_agent {
            self.writer.one_of(&[(true, true), (true, false), (false, true)])
        } else {
            (true, true)
        };
        let ((from_family, to_family), name) = (ends, self.writer.fresh("m"));
        let content = self.writer.chance(75).then(|| self.writer.sort());
        (if from_family { &mut *family } else { &mut *lone }).outbox.push((name.clone(), content, to_family));
        let (receiver, cell) = (
            if to_family { family } else { lone },
            if from_family { format!("{name}[#]") } else { name.clone() },
        );
        let typed = content.map(|sort| format!(": {}", sort.name())).unwrap_or_default();
        let kept = if self.writer.chance(50) { " kept" } else { "" };
        receiver.declarations += &format!(
            "receives {}{typed}{}{kept};\n",
            cell.replace('#', "p"),
            if from_family { "" } else { " from c" }
        );
        let sort = content.unwrap_or(Sort::Bool);
        if self.writer.chance(8) {
            receiver.declarations += &format!("hides {name};\n");
        } else {
            receiver.scope.items.extend([item(&cell, sort), item(format!("arrived({cell})"), Sort::Bool)]);
        }
        let whole = format!("{}.{cell}", if to_family { "p[#]" } else { "c" });
        self.writer.everything.push(item(&whole, sort));
        let copies = self.agents.pow(whole.matches('#').count() as u32);
        if !(self.writer.chance(60) && self.can_choose(2.0, copies.into())) {
            return String::new();
        }
        let (dropped, loops) =
            (whole.replacen('#', "a", 1).replacen('#', "b", 1), whole.matches('#').count());
        let body = format!(
            "if time == {} and arrived({dropped}) {{ maybe drop {dropped}; }}",
            self.writer.random.u32(..2)
        );
        ["a", "b"][..loops].iter().fold(body, |body, index| format!("for {index} in p {{ {body} }}")) + "\n"
    }

    fn program(&mut self, actor: &Actor) -> String {
        let opening = if actor.outbox.is_empty() { String::new() } else { self.send(actor) };
        let rest = match self.writer.random.u32(..3) {
            0 => {
                (0..self.writer.random.u32(1..=2))
                    .map(|_| self.block(actor, 1, 2) + "wait;\n")
                    .collect::<String>()
                    + &self.tested(actor, 1)
            }
            _ => {
                let mut inside = Actor {
                    repeats: actor.repeats * f64::from(self.horizon + 1),
                    in_loop: true,
                    ..actor.clone()
                };
                let head = match self.writer.random.u32(..5) {
                    0 => format!("while {}", self.condition(&inside)),
                    1 => {
                        let round = self.writer.fresh("r");
                        inside.scope.numbers.push(round.clone());
                        format!("for {round} in 0..{}", self.writer.random.u32(1..=2))
                    }
                    2 => "while time < 2".to_owned(),
                    _ => "while true".to_owned(),
                };
                format!("{head} {{\n{}{}wait;\n}}\n", self.tested(&inside, 1), self.block(&inside, 1, 2))
            }
        };
        let sharing = if actor.declarations.contains("proc share") { "share;\n" } else { "" };
        opening + sharing + &rest
    }

    fn test(&mut self, actor: &Actor) -> String {
        let own = Scope { has_past: self.semantics == Semantics::PerfectRecall, ..actor.scope.clone() };
        let (inside, depth) = (self.writer.omniscient(&own), self.writer.one_of(&[0, 1, 1, 2, 2, 3]));
        let mut knows =
            |word: &str| format!("{word}[{}]({})", actor.knower, self.writer.formula(&inside, depth));
        let [a, b, whether] = [knows("K"), knows("K"), knows("Kw")];
        let formula = match self.writer.random.u32(..12) {
            0 | 1 => whether,
            2 | 3 => format!("not {a}"),
            4 => format!("{a} or not {b}"),
            5 => format!("{whether} and ({})", self.writer.formula(&own, 1)),
            6 if own.has_past => format!("{}({a})", self.writer.one_of(&["once", "prev"])),
            _ => a,
        };
        let label = self.writer.fresh("t");
        self.guesses.push((label.clone(), self.writer.formula(&own, 2)));
        format!("[{label}: {formula}]")
    }

    fn condition(&mut self, actor: &Actor) -> String {
        let plain = self.writer.formula(&actor.scope, 1);
        match self.writer.random.u32(..if actor.knower.is_empty() { 4 } else { 8 }) {
            0 if self.can_choose(2.0, actor.repeats) => "any".to_owned(),
            1 => format!("old({plain})"),
            4 => format!("({plain}) {} {}", self.writer.one_of(&["and", "or"]), self.test(actor)),
            5 => {
                let (binder, scope) = self.writer.binder(&actor.scope);
                format!(
                    "{}({binder}: {})",
                    self.writer.one_of(&["exists", "forall"]),
                    self.test(&Actor { scope, ..actor.clone() })
                )
            }
            6 => self.test(actor),
            _ => plain,
        }
    }

    fn tested(&mut self, actor: &Actor, depth: u32) -> String {
        format!("if {} {{\n{}}}\n", self.test(actor), self.block(actor, depth - 1, 1))
    }

    fn send(&mut self, actor: &Actor) -> String {
        let (name, content, to_family) = self.writer.one_of(&actor.outbox);
        let content =
            content.map(|sort| format!("({})", self.writer.value(&actor.scope, sort, 0))).unwrap_or_default();
        let one = self
            .writer
            .member(&actor.scope, false)
            .filter(|_| self.writer.chance(40))
            .map(|index| format!("p[{index}]"));
        let to = if to_family {
            one.unwrap_or_else(|| self.writer.one_of(&["all", "others"]).to_owned())
        } else {
            "c".to_owned()
        };
        format!("send {name}{content} to {to};\n")
    }

    fn block(&mut self, actor: &Actor, depth: u32, most: u32) -> String {
        (0..self.writer.random.u32(1..=most)).map(|_| self.stmt(actor, depth)).collect()
    }

    fn stmt(&mut self, actor: &Actor, depth: u32) -> String {
        let is_agent = !actor.knower.is_empty();
        match self.writer.random.u32(..if depth == 0 { 10 } else { 18 }) {
            0..=2 if !actor.outbox.is_empty() => self.send(actor),
            3 if is_agent && self.writer.chance(30) => "wait;\n".to_owned(),
            4 if actor.in_loop && self.writer.chance(40) => "break;\n".to_owned(),
            10..=12 => format!(
                "if {} {{\n{}}} else {{\n{}}}\n",
                self.condition(actor),
                self.block(actor, depth - 1, 2),
                self.block(actor, depth - 1, 1)
            ),
            13 | 14 => {
                let (binder, scope) = self.writer.binder(&actor.scope);
                let inside = Actor {
                    scope,
                    repeats: actor.repeats * f64::from(self.agents),
                    in_loop: true,
                    ..actor.clone()
                };
                format!(
                    "for {binder} {{\n{}}}\n",
                    if is_agent && self.writer.chance(40) {
                        self.tested(&inside, depth)
                    } else {
                        self.block(&inside, depth, 2 - depth.min(1))
                    }
                )
            }
            15 if self.can_choose(2.0, actor.repeats) => {
                format!("maybe {{\n{}}}\n", self.block(actor, depth - 1, 1))
            }
            16 if self.can_choose(2.0, actor.repeats) => {
                format!(
                    "choose {{\n{}}} or {{\n{}}}\n",
                    self.block(actor, depth - 1, 1),
                    self.block(actor, depth - 1, 1)
                )
            }
            _ => self.assignment(actor),
        }
    }

    fn assignment(&mut self, actor: &Actor) -> String {
        let Item { text, sort, .. } = self.writer.one_of(&actor.writable);
        let Some(index) = self.writer.member(&actor.scope, false).or((!text.contains('#')).then(String::new))
        else {
            let (binder, scope) = self.writer.binder(&actor.scope);
            let inside = Actor { scope, repeats: actor.repeats * f64::from(self.agents), ..actor.clone() };
            return format!("for {binder} {{\n{}}}\n", self.assignment(&inside));
        };
        let value = match self.writer.random.u32(..30) {
            0..=3 if self.can_choose(3.0, actor.repeats) => "any".to_owned(),
            4 | 5 if self.can_choose(2.0, actor.repeats) => {
                format!("any({}, {})", self.writer.value(&actor.scope, sort, 0), self.writer.constant(sort))
            }
            // This one may leave its range.
            6 if sort == Sort::Int => format!("{} + 1", self.writer.value(&actor.scope, sort, 0)),
            _ => self.writer.value(&actor.scope, sort, 1),
        };
        format!("{} := {value};\n", self.writer.numbered(&actor.scope, &text.replace('#', &index)))
    }
}
