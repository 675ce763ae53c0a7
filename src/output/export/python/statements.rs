//! Checked statements in Python. A program is a generator, which yields its place at each `wait`.

use itertools::Itertools;

use super::names::{self, string};
use super::numbers::marked;
use super::writer::ClassWriter;
use crate::base::planted::Planted;
use crate::language::model::{Binder, Expr, Model, Place, Role, Slot, Stmt, Timed, Type};

/// The name that counts the passes of a loop that waits. No formula is nested deeply enough to use its slot.
const PASSES: Slot = Slot(usize::MAX);

/// The place of the next `wait`: a number, and so many more for each pass of the loops round it.
#[derive(Clone)]
pub struct NextPlace {
    first: i64,
    passes: Vec<String>,
}

impl NextPlace {
    pub const START: NextPlace = NextPlace {
        first: 1,
        passes: Vec::new(),
    };

    pub fn code(&self, later: i64) -> String {
        [marked(self.first + later)]
            .iter()
            .chain(&self.passes)
            .join(" + ")
    }
}

/// A statement, which may take time or not.
pub trait Statement: Sized {
    fn write(&self, writer: &mut ClassWriter, next: &mut NextPlace);

    fn as_branch(&self) -> Option<(&Expr, &[Self], &[Self])>;
}

impl Statement for Stmt {
    fn write(&self, writer: &mut ClassWriter, next: &mut NextPlace) {
        match self {
            Stmt::Assign(place, value) => writer.assignment(place, value),
            Stmt::If(condition, then, otherwise) => {
                writer.branch("if", condition, then, otherwise, next)
            }
            Stmt::For(binder, filter, body) => {
                let domain = writer.domain(binder.ty);
                let name = writer.bind_local(binder);
                writer.suite(format!("for {name} in {domain}"), |writer| {
                    writer.branch("if", filter, body, &[], next)
                });
                writer.unbind();
            }
            Stmt::Break => writer.line("break"),
        }
    }

    fn as_branch(&self) -> Option<(&Expr, &[Stmt], &[Stmt])> {
        match self {
            Stmt::If(condition, then, otherwise) => Some((condition, then, otherwise)),
            _ => None,
        }
    }
}

impl Statement for Timed {
    fn write(&self, writer: &mut ClassWriter, next: &mut NextPlace) {
        match self {
            Timed::Instant(stmt) => stmt.write(writer, next),
            Timed::If(condition, then, otherwise) => {
                writer.branch("if", condition, then, otherwise, next)
            }
            Timed::While(condition, body, _) => {
                let head = format!("while {}", writer.code(condition));
                writer.suite(head, |writer| writer.block(body, next));
            }
            Timed::For(binder, filter, body, _) => writer.waiting_loop(binder, filter, body, next),
            Timed::Wait(ticks, span) => {
                let ticks = i64::from(*ticks);
                // A number of ticks that happens to be 1 may be another at other parameters.
                if span.text().trim_end_matches([';', ' ']) == "wait" {
                    writer.line(format!("yield {}", next.code(0)));
                } else {
                    writer.line(format!(
                        "yield from span({}, {})",
                        next.code(0),
                        next.code(ticks - 1)
                    ));
                }
                next.first += ticks;
            }
            Timed::Break(_) => writer.line("break"),
        }
    }

    fn as_branch(&self) -> Option<(&Expr, &[Timed], &[Timed])> {
        match self {
            Timed::If(condition, then, otherwise) => Some((condition, then, otherwise)),
            _ => None,
        }
    }
}

/// How many places a block has, with the passes of its loops written out.
fn places(model: &Model, block: &[Timed]) -> i64 {
    let of_one = |timed: &Timed| match timed {
        Timed::Instant(_) | Timed::Break(_) => 0,
        Timed::If(_, then, otherwise) => places(model, then) + places(model, otherwise),
        Timed::While(_, body, _) => places(model, body),
        Timed::For(binder, _, body, _) => model.size(binder.ty) as i64 * places(model, body),
        Timed::Wait(ticks, _) => i64::from(*ticks),
    };
    block.iter().map(of_one).sum()
}

impl ClassWriter<'_> {
    pub fn block<S: Statement>(&mut self, block: &[S], next: &mut NextPlace) {
        block.iter().for_each(|stmt| stmt.write(self, next));
    }

    /// Statements that take no time.
    pub fn moves(&mut self, block: &[Stmt]) {
        self.block(block, &mut NextPlace::START.clone());
    }

    fn branch<S: Statement>(
        &mut self,
        word: &str,
        condition: &Expr,
        then: &[S],
        otherwise: &[S],
        next: &mut NextPlace,
    ) {
        if word == "if" && *condition == Expr::TRUE && otherwise.is_empty() {
            return self.block(then, next);
        }
        if then.is_empty() && !otherwise.is_empty() {
            return self.branch(word, &condition.clone().negated(), otherwise, &[], next);
        }
        let head = format!("{word} {}", self.code(condition));
        self.suite(head, |writer| writer.block(then, next));
        match otherwise.iter().exactly_one().ok().and_then(S::as_branch) {
            Some((condition, then, otherwise)) => {
                self.branch("elif", condition, then, otherwise, next)
            }
            None if otherwise.is_empty() => {}
            None => self.suite("else", |writer| writer.block(otherwise, next)),
        }
    }

    fn waiting_loop(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &[Timed],
        next: &mut NextPlace,
    ) {
        let each = places(self.model, body);
        let domain = self.domain(binder.ty);
        let passes = self.bind_local(&Binder {
            slot: PASSES,
            name: "passes".to_owned(),
            ty: Type::Int(0, 0),
        });
        let name = self.bind_local(binder);
        let mut inside = next.clone();
        inside.passes.push(format!("{} * {passes}", marked(each)));
        let head = format!("for {passes}, {name} in enumerate({domain})");
        self.suite(head, |writer| {
            writer.branch("if", filter, body, &[], &mut inside)
        });
        self.unbind();
        self.unbind();
        next.first += self.model.size(binder.ty) as i64 * each;
    }

    fn assignment(&mut self, place: &Place, value: &Expr) {
        match self.model[place.var].role {
            Role::Inbox { .. } if self.agent.is_some() => self.sending(place, value),
            // `send` sees to this.
            Role::Arrival if self.agent.is_some() => {}
            _ => {
                let line = format!("{} = {}", self.place(place), self.code(value));
                self.line(line);
            }
        }
    }

    /// An agent writes to an inbox only by sending.
    fn sending(&mut self, place: &Place, content: &Expr) {
        let model = self.model;
        let mut inboxes = model.inboxes.iter();
        let inbox = inboxes.find(|inbox| inbox.contents().contains(&place.var));
        let inbox = inbox.expect("each variable of an inbox belongs to one");
        let receiver = &model[inbox.receiver];
        let mut arguments = vec![string(&model[inbox.arrived].name)];
        if !inbox.is_signal && !Planted::EmptyMessage.is_planted() {
            arguments.push(self.code(content));
        }
        let to = match receiver.me {
            Some(_) => self.filled(&format!("{}[{{}}]", receiver.name), &place.indices[..1]),
            None => string(&receiver.name),
        };
        arguments.push(format!("to={to}"));
        let whole = names::pattern(model, inbox.arrived, false).len() - "arrived()".len();
        let part = &names::pattern(model, place.var, false)[whole..];
        if !part.is_empty() {
            let indices = &place.indices[model[inbox.arrived].dims.len()..];
            arguments.push(format!("part={}", self.filled(part, indices)));
        }
        self.line(format!("self.send({})", arguments.join(", ")));
    }
}
