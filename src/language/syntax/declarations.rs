//! The grammar of a file's declarations and of what stands inside an agent.

use super::ast::{
    AgentDecl, Decl, Def, Domain, Expr, ExprKind, Fair, InboxDecl, Item, Name, Proc, VarDecl,
};
use super::levels::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser {
    /// The declarations of a whole file, without those that have a mistake.
    pub fn file(&mut self) -> Vec<Decl> {
        let mut decls = Vec::new();
        while !self.is_at_end() {
            decls.extend(self.recovering(Level::Declarations, Self::decl));
        }
        decls
    }

    fn decl(&mut self) -> Result<Decl> {
        let start = self.here();
        if self.eat("agent") {
            return self.agent().map(Decl::Agent);
        }
        if self.eat("environment") {
            return Ok(Decl::Environment(start, self.block()?));
        }
        let decl = self.simple_decl()?;
        self.semicolon()?;
        Ok(decl)
    }

    fn horizon(&mut self) -> Result<Expr> {
        let span = self.here();
        if self.eat("all") {
            Ok(Expr::all(span))
        } else {
            self.expr()
        }
    }

    /// A name such as `perfect-recall`.
    fn hyphenated(&mut self) -> Result<Name> {
        let mut name = self.name()?;
        if let Some(rest) = self.after("-", Self::name)? {
            name.text = format!("{}-{}", name.text, rest.text);
            name.span = name.span.to(&rest.span);
        }
        Ok(name)
    }

    /// A declaration that has no braces, without its `;`.
    fn simple_decl(&mut self) -> Result<Decl> {
        Ok(if self.sees_any(&["agents", "param"]) {
            self.param()?
        } else if self.eat("extends") {
            Decl::Extends(self.title()?)
        } else if self.eat("use") {
            Decl::Use(self.use_decl()?)
        } else if self.eat("horizon") {
            Decl::Horizon(self.horizon()?)
        } else if self.eat("type") {
            Decl::Type(self.name_being_defined()?, self.domain()?)
        } else if self.eat("var") {
            Decl::Var(self.var()?)
        } else if self.eat("const") {
            Decl::Const(self.table()?)
        } else if self.eat("initially") {
            Decl::Initially(self.expr()?)
        } else if self.eat("def") {
            Decl::Def(self.def()?)
        } else if self.eat("group") {
            Decl::Group(self.name_being_defined()?, self.list(Self::group_part)?)
        } else if self.eat("spec") {
            let name = self.title()?;
            self.expect(":")?;
            Decl::Spec(name, self.expr()?)
        } else if self.eat("fair") {
            let recurring = self.expr()?;
            let binders = self.after("for", |parser| parser.list(Self::binder))?;
            Decl::Fair(Fair {
                recurring,
                binders: binders.unwrap_or_default(),
                condition: self.after("if", Self::expr)?,
            })
        } else if self.eat("pause") {
            Decl::Pause(self.sum()?, self.after("if", Self::expr)?)
        } else if self.eat("semantics") {
            Decl::Semantics(self.hyphenated()?)
        } else if self.eat("goal") {
            self.goal()?
        } else {
            return Err(self.unexpected("a declaration such as `var`, `agent` or `spec`"));
        })
    }

    /// What follows `goal`. Its `for` and its `from` may come in either order.
    fn goal(&mut self) -> Result<Decl> {
        let name = self.title()?;
        let mut from = self.after("from", Self::expr)?;
        let binder = self.after("for", Self::binder)?.map(Box::new);
        if from.is_none() {
            from = self.after("from", Self::expr)?;
        }
        self.expect(":")?;
        Ok(Decl::Goal {
            name,
            binder,
            from,
            formula: self.expr()?,
        })
    }

    fn param(&mut self) -> Result<Decl> {
        let is_size = self.sees("agents");
        self.advance();
        let name = self.name_being_defined()?;
        let default = self.expr()?;
        let condition = self.after("where", Self::expr)?;
        Ok(Decl::Param {
            name,
            is_size,
            default,
            condition,
        })
    }

    fn name_being_defined(&mut self) -> Result<Name> {
        let name = self.name()?;
        self.expect("=")?;
        Ok(name)
    }

    fn agent(&mut self) -> Result<AgentDecl> {
        let name = self.name()?;
        let index = self.after("[", Self::family_index)?;
        Ok(AgentDecl {
            name,
            index,
            items: self.items()?,
        })
    }

    /// The rest of `[i in 1..n]`. After a mistake in the range, another stands in, so that the agent is checked.
    fn family_index(&mut self) -> Result<(Name, Domain)> {
        let hint = "a family names its index and range, as in `agent p[i in 1..n]`";
        let name = self.name().map_err(|error| error.help(hint))?;
        self.expect("in").map_err(|error| error.help(hint))?;
        let range = self.domain().map_err(|error| error.help(hint));
        let error = match range.and_then(|range| self.expect("]").map(|_| range)) {
            Ok(range) => return Ok((name, range)),
            Err(error) => error,
        };
        let is_past_the_head =
            |&ahead: &usize| matches!(self.peek(ahead), Token::End | Token::Mark("{" | ";"));
        let ahead = (0..).find(is_past_the_head).unwrap_or(0);
        if *self.peek(ahead) != Token::Mark("{") {
            return Err(error);
        }
        self.report(error);
        self.at += ahead;
        let range = Domain::stand_in(&name.span);
        Ok((name, range))
    }

    /// The braces of an agent, and what stands between them.
    pub fn items(&mut self) -> Result<Vec<Item>> {
        self.braced(Level::Items, Self::item)
    }

    fn item(&mut self) -> Result<Item> {
        let start = self.here();
        if self.eat("program") {
            return Ok(Item::Program(start, self.block()?));
        }
        if self.sees("on") {
            return self.receipt().map(Item::On);
        }
        if self.eat("proc") {
            return Ok(Item::Proc(Proc {
                name: self.name()?,
                body: self.block()?,
            }));
        }
        let item = self.simple_item()?;
        self.semicolon()?;
        Ok(item)
    }

    /// An item that has no braces, without its `;`.
    fn simple_item(&mut self) -> Result<Item> {
        Ok(if self.eat("var") {
            Item::Var(self.var()?)
        } else if self.eat("receives") {
            Item::Receives(self.inbox()?)
        } else if self.eat("observes") {
            self.observes()?
        } else if self.eat("hides") {
            Item::Hides(self.list(Self::name)?, self.after("if", Self::expr)?)
        } else if self.eat("def") {
            Item::Def(self.def()?)
        } else {
            let error = self.unexpected(
                "`var`, `receives`, `observes`, `hides`, `def`, `proc`, `on` or `program`",
            );
            let is_statement = self.sees_any(Level::Statements.openers()) || self.sees_at(1, ":=");
            return Err(if is_statement {
                error.help("statements go inside `program { ... }`")
            } else {
                error
            });
        })
    }

    fn observes(&mut self) -> Result<Item> {
        let patterns = self.list(Self::expr)?;
        let binder = self.after("for", Self::binder)?;
        let condition = self.after("if", Self::expr)?;
        Ok(Item::Observes(patterns, binder.map(Box::new), condition))
    }

    fn var(&mut self) -> Result<VarDecl> {
        let name = self.name()?;
        let dims = self.bracketed(Self::dimension)?;
        self.expect(":")?;
        let domain = self.domain()?;
        if !self.eat("=") && !self.eat(":=") {
            let hint = "give an initial value, as in `= false`, or leave it free with `= any`";
            return Err(self.unexpected("`=`").help(hint));
        }
        Ok(VarDecl {
            name,
            dims,
            domain,
            initial: self.expr()?,
        })
    }

    /// What follows `const`.
    fn table(&mut self) -> Result<VarDecl> {
        let name = self.name()?;
        let dims = self.bracketed(Self::dimension)?;
        let hint = "give the type, as in `const price[1..3]: 0..9 = [4, 7, 9];`, or declare one number with `param`";
        self.expect(":").map_err(|error| error.help(hint))?;
        let domain = self.domain()?;
        self.expect("=")?;
        Ok(VarDecl {
            name,
            dims,
            domain,
            initial: self.entries()?,
        })
    }

    /// `1..3`, or `k in 1..3` to name the index.
    fn dimension(&mut self) -> Result<(Option<Name>, Domain)> {
        if !self.sees_at(1, "in") {
            return Ok((None, self.domain()?));
        }
        let (index, domain) = self.typed_name()?;
        Ok((Some(index), domain))
    }

    fn inbox(&mut self) -> Result<InboxDecl> {
        let name = self.name()?;
        let dims = self.bracketed(Self::domain)?;
        let domain = self.after(":", Self::domain)?;
        let empty = self.after("=", Self::expr)?;
        let from = self.after("from", Self::name)?;
        let kept_first = self.eat("kept");
        let delay = self
            .after("delay", |parser| {
                Ok((parser.sum()?, parser.after("..", Self::sum)?))
            })?
            .map(Box::new);
        let kept = kept_first || self.eat("kept");
        Ok(InboxDecl {
            name,
            dims,
            domain,
            empty,
            from,
            kept,
            delay,
        })
    }

    fn def(&mut self) -> Result<Def> {
        let name = self.name()?;
        let params = self.after("(", |parser| {
            let hint = "a parameter has a range, as in `def f(i in p) = ...`";
            let params = parser
                .list(Self::typed_name)
                .map_err(|error| error.help(hint))?;
            parser.expect(")")?;
            Ok(params)
        })?;
        self.expect("=")?;
        Ok(Def {
            name,
            params: params.unwrap_or_default(),
            body: self.expr()?,
        })
    }

    fn typed_name(&mut self) -> Result<(Name, Domain)> {
        let name = self.name()?;
        self.expect("in")?;
        Ok((name, self.domain()?))
    }

    /// A type: a name, a range, an enumeration, a set or a record.
    pub fn domain(&mut self) -> Result<Domain> {
        if let Some(compound) = self.compound_domain()? {
            return Ok(compound);
        }
        let start = self.here();
        if self.eat("{") {
            let symbols = self.list(Self::name)?;
            self.expect("}")?;
            return Ok(Domain::Symbols(self.since(&start), symbols));
        }
        // A range may start with a bracket too, so a tuple is looked for only once that has failed.
        let may_be_tuple = self.sees("(");
        let lo = self
            .sum()
            .map_err(|error| match may_be_tuple && self.sees_any(&[",", ".."]) {
                true => start
                    .error("the language has no tuples")
                    .help("write a record: `{round: 0..3, vote: bool}`"),
                false => error,
            })?;
        if self.eat("..") {
            return Ok(Domain::Range(Box::new(lo), Box::new(self.sum()?)));
        }
        match lo.kind {
            ExprKind::Name(text) => Ok(Domain::Named(Name {
                text,
                span: lo.span,
            })),
            ExprKind::Index(..) => Err(lo
                .span
                .error("expected a type")
                .help("dimensions follow the name: `var a[1..3]: bool`")),
            _ => Err(lo
                .span
                .error("expected a type")
                .help("write `bool`, a range `0..3`, or `{no, yes}`")),
        }
    }
}
