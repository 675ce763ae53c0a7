//! The grammar of sets and records, as types and as values.
//!
//! All of them stand in braces. What follows the first name tells them apart: `:` starts a record, and
//! `in` or `!=` a set that is given by a condition.

use super::ast::{Domain, Expr, ExprKind, FieldDecl, Name};
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser {
    fn sees_record(&self) -> bool {
        self.sees("{") && matches!(self.peek(1), Token::Name(_)) && self.sees_at(2, ":")
    }

    /// `set of T` or `{a: T, b[p]: U}`, if one of them comes next.
    pub fn compound_domain(&mut self) -> Result<Option<Domain>> {
        let start = self.here();
        if self.sees("set") && self.sees_at(1, "of") {
            self.advance();
            self.advance();
            let element = self.nested(Self::domain)?;
            return Ok(Some(Domain::Set(self.since(&start), Box::new(element))));
        }
        let starts_with_array = self.sees("{") && self.sees_at(2, "[");
        if !self.sees_record() && !starts_with_array {
            return Ok(None);
        }
        self.advance();
        let fields = self.nested(|parser| parser.list(Self::field_decl))?;
        self.expect("}")
            .map_err(|error| error.or_help("put commas between the fields"))?;
        Ok(Some(Domain::Record(self.since(&start), fields)))
    }

    fn field_decl(&mut self) -> Result<FieldDecl> {
        let name = self.name()?;
        let dims = self.bracketed(Self::domain)?;
        self.expect(":")?;
        Ok(FieldDecl {
            name,
            dims,
            domain: self.domain()?,
        })
    }

    /// What a bound name ranges over: a type, a range, or any set.
    pub fn range_of_binder(&mut self) -> Result<Domain> {
        if self.sees_enumeration() || (self.sees("set") && self.sees_at(1, "of")) {
            return self.domain();
        }
        let first = self.sum()?;
        if self.eat("..") {
            return Ok(Domain::Range(Box::new(first), Box::new(self.sum()?)));
        }
        Ok(match first.kind {
            ExprKind::Name(text) => Domain::Named(Name {
                text,
                span: first.span,
            }),
            _ => Domain::Elements(Box::new(first)),
        })
    }

    /// Whether braces come next that hold only names, and no operator follows them.
    fn sees_enumeration(&self) -> bool {
        let is_name = |ahead| matches!(self.peek(ahead), Token::Name(_));
        let mut ahead = 1;
        while is_name(ahead) && self.sees_at(ahead + 1, ",") {
            ahead += 2;
        }
        let goes_on = ["+", "-", "*"]
            .iter()
            .any(|operator| self.sees_at(ahead + 2, operator));
        self.sees("{") && is_name(ahead) && self.sees_at(ahead + 1, "}") && !goes_on
    }

    /// A record or a set in braces.
    pub fn braced_value(&mut self) -> Result<ExprKind> {
        let is_record = self.sees_record();
        self.expect("{")?;
        let kind = if is_record {
            ExprKind::Record(self.list(Self::field)?)
        } else if self.sees("}") {
            ExprKind::Set(Vec::new())
        } else if self.sees_at(1, "in") || self.sees_at(1, "!=") {
            let binder = self.binder()?;
            self.expect(":")
                .map_err(|error| error.or_help(BY_CONDITION))?;
            ExprKind::SetWhere(Box::new(binder), Box::new(self.expr()?))
        } else {
            ExprKind::Set(self.list(Self::expr)?)
        };
        if self.sees_any(&["|", "for", ".."]) {
            return Err(self
                .here()
                .error("the language has no set of this form")
                .help(BY_CONDITION));
        }
        self.expect("}")?;
        Ok(kind)
    }

    fn field(&mut self) -> Result<(Name, Expr)> {
        let name = self.name()?;
        self.expect(":")?;
        Ok((name, self.expr()?))
    }

    /// `|set|`.
    pub fn size(&mut self) -> Result<ExprKind> {
        self.expect("|")?;
        let set = self.boxed(Self::sum)?;
        self.expect("|")?;
        Ok(ExprKind::Size(set))
    }

    /// Whether `union(j in p: set)` comes next. A call of a `def` of that name has no `:` in its brackets.
    pub fn sees_union(&self) -> bool {
        self.sees("union") && self.sees_at(1, "(") && self.sees_binder_before(2, ":")
    }

    /// `union(j in p: set)`.
    pub fn union(&mut self) -> Result<ExprKind> {
        self.expect("union")?;
        self.expect("(")?;
        let binder = self.binder()?;
        self.expect(":")?;
        let set = self.expr()?;
        self.expect(")")?;
        Ok(ExprKind::Union(Box::new(binder), Box::new(set)))
    }
}

const BY_CONDITION: &str =
    "write `{j in p: condition}`, or `union(j in p: {value})` to collect values";
