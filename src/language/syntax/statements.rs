//! The grammar of programs.

use super::ast::{Block, ExprKind, Recipients, Stmt, StmtKind};
use super::levels::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser {
    /// Statements between braces.
    pub fn block(&mut self) -> Result<Block> {
        self.braced(Level::Statements, Self::stmt)
    }

    fn stmt(&mut self) -> Result<Stmt> {
        let start = self.here();
        let kind = if self.eat("if") {
            let condition = self.expr()?;
            let then = self.block()?;
            let otherwise = self.after("else", Self::block_or_stmt)?;
            StmtKind::If(condition, then, otherwise.unwrap_or_default())
        } else if self.eat("while") {
            StmtKind::While(self.expr()?, self.block()?)
        } else if self.eat("for") {
            StmtKind::For(Box::new(self.binder()?), self.block()?)
        } else if self.eat("maybe") {
            StmtKind::Choose(vec![Vec::new(), self.block_or_stmt()?])
        } else if self.eat("choose") {
            let mut branches = vec![self.block()?];
            while self.eat("or") {
                branches.push(self.block()?);
            }
            StmtKind::Choose(branches)
        } else {
            let kind = self.simple_stmt()?;
            self.semicolon()?;
            kind
        };
        Ok(Stmt {
            kind,
            span: self.since(&start),
        })
    }

    fn block_or_stmt(&mut self) -> Result<Block> {
        if self.sees("{") {
            self.block()
        } else {
            Ok(vec![self.nested(Self::stmt)?])
        }
    }

    /// A statement that holds no other, without its `;`.
    fn simple_stmt(&mut self) -> Result<StmtKind> {
        if let Some(failure) = self.failure()? {
            Ok(failure)
        } else if self.eat("break") {
            Ok(StmtKind::Break)
        } else if self.eat("wait") {
            let is_counted = matches!(
                self.peek(0),
                Token::Int(_) | Token::Name(_) | Token::Mark("(")
            );
            let ticks = if is_counted { Some(self.sum()?) } else { None };
            Ok(StmtKind::Wait(ticks))
        } else if self.eat("drop") {
            Ok(StmtKind::Drop(self.expr()?))
        } else if self.sees_announcement() {
            self.advance();
            Ok(StmtKind::Announce(self.expr()?))
        } else if self.eat("send") {
            self.send()
        } else if !matches!(self.peek(0), Token::Name(_)) {
            Err(self.unexpected("a statement"))
        } else if self.sees_at(1, ";") {
            Ok(StmtKind::Call(self.name()?))
        } else {
            self.assignment()
        }
    }

    /// What follows `send`.
    fn send(&mut self) -> Result<StmtKind> {
        let inbox = self.name()?;
        let content = if self.sees("(") {
            Some(self.parenthesised()?)
        } else {
            None
        };
        self.expect("to")?;
        let to = if self.eat("all") {
            Recipients::All
        } else if self.eat("others") {
            Recipients::Others
        } else {
            Recipients::Named(self.expr()?)
        };
        Ok(StmtKind::Send { inbox, content, to })
    }

    fn assignment(&mut self) -> Result<StmtKind> {
        let target = self.postfix()?;
        if self.sees_any(&["=", "=="]) {
            return Err(self
                .unexpected("`:=`")
                .help("an assignment is written `x := value;`"));
        }
        if matches!(target.kind, ExprKind::Call(..)) {
            let hint =
                "a `proc` is called by its name alone, and a message by `send m(value) to c;`";
            return Err(target.span.error("this is not a statement").help(hint));
        }
        self.expect(":=")?;
        Ok(StmtKind::Assign(target, self.expr()?))
    }
}
