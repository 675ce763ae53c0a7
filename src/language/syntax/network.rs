//! The grammar of steps on receipt, and of what the environment does to links and agents.

use super::ast::{Awaited, Ends, LinkFault, Receipt, StmtKind};
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser {
    /// `on receipt { .. }` or `on m(v) from j { .. }`.
    pub fn receipt(&mut self) -> Result<Receipt> {
        let span = self.here();
        self.expect("on")?;
        let is_general = self.sees("receipt") && self.sees_at(1, "{");
        let awaited = if is_general {
            self.advance();
            None
        } else {
            let hint = "write `on m(v) from j { .. }` for each message, or `on receipt { .. }` for all at once";
            Some(self.awaited().map_err(|error| error.or_help(hint))?)
        };
        Ok(Receipt {
            span,
            awaited,
            body: self.block()?,
        })
    }

    fn awaited(&mut self) -> Result<Awaited> {
        let inbox = self.name()?;
        let content = self.after("(", |parser| {
            let content = parser.name()?;
            parser.expect(")")?;
            Ok(content)
        })?;
        let sender = self.after("from", Self::name)?;
        if self.sees_any(&["where", "when", "if"]) {
            return Err(self
                .here()
                .error("a step on receipt takes no condition")
                .help("put an `if` inside it"));
        } else if !self.sees("{") {
            return Err(self.unexpected("`{`"));
        }
        Ok(Awaited {
            inbox,
            content,
            sender,
        })
    }

    /// `drop from .. to ..`, `forge from .. to ..`, `halt ..` or `deliver ..`, if one of them comes next.
    pub fn failure(&mut self) -> Result<Option<StmtKind>> {
        if self.sees("deliver") && matches!(self.peek(1), Token::Name(_)) {
            self.advance();
            let inbox = self.postfix()?;
            self.expect(":=")
                .map_err(|error| error.help("write `deliver c.m := value;`"))?;
            return Ok(Some(StmtKind::Deliver(inbox, self.expr()?)));
        }
        if self.sees("halt") && matches!(self.peek(1), Token::Name(_)) {
            self.advance();
            return Ok(Some(StmtKind::Halt(self.postfix()?)));
        }
        if !self.sees_any(&["drop", "forge"]) || !self.sees_at(1, "from") {
            return Ok(None);
        }
        let fault = if self.sees("drop") {
            LinkFault::Drop
        } else {
            LinkFault::Forge
        };
        self.advance();
        self.expect("from")?;
        let from = self.ends()?;
        self.expect("to")
            .map_err(|error| error.help("name the receivers too, as in `to k` or `to all`"))?;
        Ok(Some(StmtKind::Link {
            fault,
            from,
            to: self.ends()?,
        }))
    }

    fn ends(&mut self) -> Result<Ends> {
        Ok(if self.eat("all") {
            Ends::All
        } else if self.eat("any") {
            Ends::Any
        } else {
            Ends::Named(self.sum()?)
        })
    }
}
