//! The grammar of the forms that start with a word which may also be a name: `let`, `sum`, `last`, `track`, `const`.
//!
//! Each is told from a use of the name by what follows it, and only where the text would otherwise
//! be a mistake. So a model that declares such a name keeps its meaning.

use super::ast::{Arith, Expr, ExprKind, Move, Name, Track};
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

/// What the `in` after a `let`'s value is turned into, so that the value does not take it for its own.
const END_OF_VALUE: &str = "in (of let)";

const TRACK_EXAMPLE: &str = "write `track(s in 0..2 from 0: 1 if formula, 2 if formula)`";

impl Parser {
    /// How far ahead each token from `first` on is that stands outside all further brackets. They end
    /// where the brackets round them do, or the statement.
    fn same_level(&self, first: usize) -> impl Iterator<Item = usize> {
        let depths = (first..).scan(0, |depth: &mut usize, ahead| {
            match self.peek(ahead) {
                Token::End | Token::Mark(";") => return None,
                Token::Mark("(" | "[" | "{") => *depth += 1,
                Token::Mark(")" | "]" | "}") => *depth = depth.checked_sub(1)?,
                _ => {}
            }
            Some((ahead, *depth))
        });
        depths
            .filter(|&(_, depth)| depth == 0)
            .map(|(ahead, _)| ahead)
    }

    fn sees_name_at(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Token::Name(_))
    }

    /// Whether a binder starts so far ahead, and is followed by `mark`. Without that, `k in 1..3` is a formula.
    pub fn sees_binder_before(&self, ahead: usize, mark: &str) -> bool {
        let is_one_of = |at: usize, marks: &[&str]| marks.iter().any(|mark| self.sees_at(at, mark));
        if !self.sees_name_at(ahead) || !is_one_of(ahead + 1, &["in", "!="]) {
            return false;
        }
        let opens_quantifier =
            |at| is_one_of(at, &["exists", "forall"]) && !self.sees_at(at + 1, "(");
        let deciding = self
            .same_level(ahead)
            .find(|&at| self.sees_at(at, mark) || opens_quantifier(at));
        deciding.is_some_and(|at| self.sees_at(at, mark))
    }

    /// The fold that comes next, if one does.
    pub fn sees_fold(&self) -> Option<Arith> {
        let folds = [
            ("sum", Arith::Add),
            ("min", Arith::Min),
            ("max", Arith::Max),
        ];
        let (_, op) = folds.into_iter().find(|(word, _)| self.sees(word))?;
        let has_range = || self.sees_binder_before(2, ":") || self.sees_binder_before(2, "where");
        (self.sees_at(1, "(") && has_range()).then_some(op)
    }

    /// `sum(j in p: ..)`, `min(j in p: ..)` or `max(j in p: ..)`.
    pub fn fold(&mut self, op: Arith) -> Result<ExprKind> {
        self.advance();
        self.expect("(")?;
        let kind = self.fold_rest(op)?;
        self.expect(")")?;
        Ok(kind)
    }

    fn fold_rest(&mut self, op: Arith) -> Result<ExprKind> {
        let start = self.here();
        let binder = self.binder()?;
        let body = if self.eat(",") {
            let kind = self.nested(|parser| parser.fold_rest(op))?;
            self.node(&start, kind)
        } else {
            self.expect(":")?;
            self.expr()?
        };
        Ok(ExprKind::Fold(op, Box::new(binder), Box::new(body)))
    }

    /// Whether `let name =` starts so far ahead.
    pub fn sees_let_at(&self, ahead: usize) -> bool {
        self.sees_at(ahead, "let") && self.sees_name_at(ahead + 1) && self.sees_at(ahead + 2, "=")
    }

    /// `let name = value in body`. The body runs as far to the right as it can.
    pub fn naming(&mut self) -> Result<ExprKind> {
        self.expect("let")?;
        let name = self.name()?;
        self.expect("=")?;
        if let Some(ahead) = self.end_of_value() {
            self.lexemes[self.at + ahead].token = Token::Mark(END_OF_VALUE);
        }
        let value = self.expr()?;
        if !self.eat(END_OF_VALUE) {
            return Err(self
                .unexpected("`in`")
                .or_help("write `let k = value in formula`"));
        }
        if self.sees("{") || self.sees_at(1, "..") {
            let error = self
                .here()
                .error("the first `in` ends the value of a `let`");
            return Err(
                error.help("put a membership in brackets: `let b = (x in 1..3) in formula`")
            );
        }
        Ok(ExprKind::Let(name, Box::new(value), Box::new(self.expr()?)))
    }

    /// How far ahead the first `in` is that belongs to no inner `let` and to no quantifier.
    fn end_of_value(&self) -> Option<usize> {
        let mut inner_lets = 0;
        self.same_level(0).find(|&ahead| {
            inner_lets += usize::from(self.sees_let_at(ahead));
            let follows = |mark| ahead >= 2 && self.sees_at(ahead - 2, mark);
            if !self.sees_at(ahead, "in") || ["exists", "forall", ","].into_iter().any(follows) {
                return false;
            }
            let is_ours = inner_lets == 0;
            inner_lets = inner_lets.saturating_sub(1);
            is_ours
        })
    }

    /// What follows `name(`: its arguments, or the rest of `last(value when formula else otherwise)`.
    pub fn call_rest(&mut self, name: Name) -> Result<ExprKind> {
        let mut arguments = self.list(Self::expr)?;
        let kind = if name.text == "last" && arguments.len() == 1 && self.eat("when") {
            let when = self.expr()?;
            let hint = "say what it is if that has never held: `last(x when formula else 0)`";
            self.expect("else").map_err(|error| error.help(hint))?;
            ExprKind::Last(
                Box::new(arguments.remove(0)),
                Box::new(when),
                Box::new(self.expr()?),
            )
        } else {
            ExprKind::Call(name, arguments)
        };
        self.expect(")")?;
        Ok(kind)
    }

    /// Whether a `track` comes next.
    pub fn sees_track(&self) -> bool {
        let has_range = || self.sees_binder_before(2, "from") || self.sees_binder_before(2, ":");
        self.sees("track") && self.sees_at(1, "(") && has_range()
    }

    /// A whole `track`.
    pub fn track(&mut self) -> Result<ExprKind> {
        self.advance();
        self.expect("(")?;
        let binder = self.binder()?;
        self.expect("from")
            .map_err(|error| error.help(format!("say where it starts: {TRACK_EXAMPLE}")))?;
        let start = self.expr()?;
        self.expect(":")
            .map_err(|error| error.help(TRACK_EXAMPLE))?;
        let moves = self.list(Self::track_move)?;
        self.expect(")")?;
        Ok(ExprKind::Track(Box::new(Track {
            binder,
            start,
            moves,
        })))
    }

    fn track_move(&mut self) -> Result<Move> {
        let value = self.expr()?;
        let condition = self.after("if", Self::expr)?;
        Ok(Move { value, condition })
    }

    /// The values of a table: a list for each dimension, or one expression for all that is left.
    pub fn entries(&mut self) -> Result<Expr> {
        let start = self.here();
        if !self.eat("[") {
            return self.expr();
        }
        let listed = self.nested(|parser| parser.list(Self::entries))?;
        self.expect("]")?;
        Ok(self.node(&start, ExprKind::List(listed)))
    }

    /// Whether `announce` starts a statement, rather than naming a variable or a procedure.
    pub fn sees_announcement(&self) -> bool {
        self.sees("announce")
            && ![";", ":=", "=", "==", "[", "."]
                .iter()
                .any(|mark| self.sees_at(1, mark))
    }
}
