//! The grammar of expressions and formulas, from the loosest operator to the tightest.

use super::ast::{
    Alternatives, Arith, Binder, BinderRange, Comparison, Expr, ExprKind, GroupPart, Modality, Name,
    Quantifier,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::{Result, Span};

type Rule = fn(&mut Parser) -> Result<Expr>;

impl Parser {
    fn node(&self, start: &Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    fn boxed(&mut self, rule: Rule) -> Result<Box<Expr>> {
        self.nested(rule).map(Box::new)
    }

    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let (start, mut left) = (parser.here(), parser.implication()?);
            while parser.eat("iff") {
                parser.deepen()?;
                let kind = ExprKind::Iff(Box::new(left), Box::new(parser.implication()?));
                left = parser.node(&start, kind);
            }
            Ok(left)
        })
    }

    fn implication(&mut self) -> Result<Expr> {
        let (start, left) = (self.here(), self.chain("or", ExprKind::Or, Self::exclusive)?);
        if !self.eat("implies") {
            return Ok(left);
        }
        let kind = ExprKind::Implies(Box::new(left), self.boxed(Self::implication)?);
        Ok(self.node(&start, kind))
    }

    fn exclusive(&mut self) -> Result<Expr> {
        let (start, left) = (self.here(), self.chain("and", ExprKind::And, Self::negation)?);
        if !self.eat("xor") {
            return Ok(left);
        }
        let kind = ExprKind::Xor(Box::new(left), self.boxed(Self::exclusive)?);
        Ok(self.node(&start, kind))
    }

    /// Chains stay flat, so that a predicate of many cases is not deep.
    fn chain(&mut self, word: &str, join: fn(Vec<Expr>) -> ExprKind, part: Rule) -> Result<Expr> {
        let (start, first) = (self.here(), part(self)?);
        if !self.sees(word) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(word) {
            parts.push(part(self)?);
        }
        Ok(self.node(&start, join(parts)))
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.here();
        if self.eat("not") {
            let kind = ExprKind::Not(self.boxed(Self::negation)?);
            return Ok(self.node(&start, kind));
        }
        let left = self.sum()?;
        let kind = if let Some(comparison) = self.comparison() {
            ExprKind::Compare(comparison, Box::new(left), Box::new(self.sum()?))
        } else if self.eat("in") {
            let lo = self.boxed(Self::sum)?;
            self.expect("..")?;
            ExprKind::Within(Box::new(left), lo, self.boxed(Self::sum)?)
        } else {
            return Ok(left);
        };
        let next = self.here();
        if self.comparison().is_some() {
            return Err(next.error("comparisons do not chain").help("write `x in 2..4`, or join with `and`"));
        }
        Ok(self.node(&start, kind))
    }

    fn comparison(&mut self) -> Option<Comparison> {
        if self.eat("=") {
            return Some(Comparison::Eq);
        }
        Comparison::ALL.into_iter().find(|comparison| self.eat(comparison.symbol()))
    }

    pub fn sum(&mut self) -> Result<Expr> {
        self.arithmetic(&[Arith::Add, Arith::Sub], |parser| {
            parser.arithmetic(&[Arith::Mul, Arith::Div, Arith::Mod], Self::signed)
        })
    }

    fn arithmetic(&mut self, operators: &[Arith], operand: Rule) -> Result<Expr> {
        let (start, mut left) = (self.here(), operand(self)?);
        if !operators.iter().any(|op| self.sees(op.symbol())) {
            return Ok(left);
        }
        self.nested(|parser| {
            while let Some(&op) = operators.iter().find(|op| parser.eat(op.symbol())) {
                parser.deepen()?;
                let kind = ExprKind::Arith(op, Box::new(left), Box::new(operand(parser)?));
                left = parser.node(&start, kind);
            }
            Ok(left)
        })
    }

    fn signed(&mut self) -> Result<Expr> {
        let start = self.here();
        if !self.eat("-") {
            return self.postfix();
        }
        let kind = ExprKind::Negate(self.boxed(Self::signed)?);
        Ok(self.node(&start, kind))
    }

    pub fn postfix(&mut self) -> Result<Expr> {
        let (start, mut base) = (self.here(), self.primary()?);
        if !matches!(base.kind, ExprKind::Name(_)) || !(self.sees("[") || self.sees(".")) {
            return Ok(base);
        }
        self.nested(|parser| {
            loop {
                let kind = if parser.eat("[") {
                    let index = parser.expr()?;
                    parser.expect("]")?;
                    ExprKind::Index(Box::new(base), Box::new(index))
                } else if parser.eat(".") {
                    ExprKind::Field(Box::new(base), parser.name()?)
                } else {
                    return Ok(base);
                };
                parser.deepen()?;
                base = parser.node(&start, kind);
            }
        })
    }

    pub fn parenthesised(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let inner = self.expr()?;
        self.expect(")")?;
        Ok(inner)
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.here();
        let kind = match self.peek(0).clone() {
            Token::Mark("(") => return self.parenthesised(),
            Token::Mark("[") => self.test()?,
            Token::Mark("exists") => self.quantified(Quantifier::Exists)?,
            Token::Mark("forall") => self.quantified(Quantifier::Forall)?,
            Token::Mark("any") => ExprKind::Any(self.alternatives()?),
            Token::Mark("if") => {
                self.advance();
                let condition = Box::new(self.expr()?);
                self.expect("then")?;
                let then = Box::new(self.expr()?);
                self.expect("else")?;
                ExprKind::If(condition, then, Box::new(self.expr()?))
            }
            Token::Name(word) => self.named(&word)?,
            token => {
                let kind = match token {
                    Token::Int(value) => ExprKind::Int(value),
                    Token::Mark("true") => ExprKind::Bool(true),
                    Token::Mark("false") => ExprKind::Bool(false),
                    Token::Mark("time") => ExprKind::Time,
                    Token::Mark("*") => ExprKind::Every,
                    Token::Mark("others") => ExprKind::Others,
                    _ => return Err(self.unexpected("an expression")),
                };
                self.advance();
                kind
            }
        };
        Ok(self.node(&start, kind))
    }

    fn named(&mut self, word: &str) -> Result<ExprKind> {
        let quantifier = Quantifier::ALL.into_iter().find(|q| q.word() == word);
        if let Some(quantifier) = quantifier.filter(|_| self.sees_at(1, "(")) {
            return self.quantified(quantifier);
        }
        let is_modal = self.sees_bracket_then_parenthesis();
        let name = self.name()?;
        if is_modal {
            self.modal(&name)
        } else if word == "X" && self.eat("^") {
            let steps = match self.peek(0) {
                Token::Name(_) => self.name().map(|n| Expr { kind: ExprKind::Name(n.text), span: n.span })?,
                _ => self.nested(Self::primary)?,
            };
            Ok(ExprKind::Next(Box::new(steps), Box::new(self.parenthesised()?)))
        } else if self.eat("(") {
            let arguments = self.list(Self::expr)?;
            self.expect(")")?;
            Ok(ExprKind::Call(name, arguments))
        } else if matches!(word, "X" | "G" | "F")
            && matches!(self.peek(0), Token::Name(_) | Token::Mark("not"))
        {
            Err(self.unexpected("`(`").help(format!("put the formula in brackets: `{word}(...)`")))
        } else {
            Ok(ExprKind::Name(name.text))
        }
    }

    /// Tells `K[i](..)` from an element `K[i]`, so that no letter is lost as a name.
    fn sees_bracket_then_parenthesis(&self) -> bool {
        let mut depth = 0;
        for ahead in 1..1000 {
            match self.peek(ahead) {
                Token::Mark("[") => depth += 1,
                Token::Mark("]") if depth == 1 => return self.sees_at(ahead + 1, "("),
                Token::Mark("]") if depth > 1 => depth -= 1,
                _ if depth == 0 => break,
                _ => {}
            }
        }
        false
    }

    fn modal(&mut self, name: &Name) -> Result<ExprKind> {
        let modality = Modality::ALL.into_iter().find(|m| m.word() == name.text).ok_or_else(|| {
            let error = name.span.error(format!("`{}` is not a knowledge operator", name.text));
            error.suggest(&name.text, Modality::ALL.map(Modality::word))
        })?;
        self.expect("[")?;
        let who = self.list(Self::group_part)?;
        self.expect("]")?;
        Ok(ExprKind::Modal(modality, who, Box::new(self.parenthesised()?)))
    }

    pub fn group_part(&mut self) -> Result<GroupPart> {
        if self.sees_at(1, "in") || self.sees_at(1, "!=") {
            self.binder().map(GroupPart::Some)
        } else {
            self.expr().map(GroupPart::Whole)
        }
    }

    pub fn binder(&mut self) -> Result<Binder> {
        self.nested(|parser| {
            let name = parser.name()?;
            let range = if parser.eat("!=") {
                BinderRange::Except(parser.sum()?)
            } else {
                parser.expect("in").map_err(|e| e.help("give the range, as in `j in p` or `j != i`"))?;
                BinderRange::In(parser.domain()?)
            };
            Ok(Binder { name, range, filter: parser.after("where", Self::expr)? })
        })
    }

    /// `exists(j in p: ..)`. Without the brackets the body runs as far to the right as it can.
    fn quantified(&mut self, quantifier: Quantifier) -> Result<ExprKind> {
        self.advance();
        let bracketed = self.eat("(");
        let kind = self.quantified_rest(quantifier)?;
        if bracketed {
            self.expect(")")?;
        }
        Ok(kind)
    }

    fn quantified_rest(&mut self, quantifier: Quantifier) -> Result<ExprKind> {
        let (start, binder) = (self.here(), self.binder()?);
        let body = if quantifier != Quantifier::Count && self.eat(",") {
            let kind = self.nested(|parser| parser.quantified_rest(quantifier))?;
            self.node(&start, kind)
        } else {
            self.expect(":")?;
            self.expr()?
        };
        Ok(ExprKind::Over(quantifier, Box::new(binder), Box::new(body)))
    }

    fn alternatives(&mut self) -> Result<Alternatives> {
        self.advance();
        if !self.eat("(") {
            return Ok(Alternatives::OfType);
        }
        let mut listed = self.list(Self::expr)?;
        let alternatives = if listed.len() == 1 && self.eat("..") {
            Alternatives::Range(Box::new(listed.remove(0)), self.boxed(Self::sum)?)
        } else {
            Alternatives::Listed(listed)
        };
        self.expect(")")?;
        Ok(alternatives)
    }

    fn test(&mut self) -> Result<ExprKind> {
        let hint = "a test is a label and a formula in square brackets: `[ready: K[i](done)]`";
        self.advance();
        let label = self.name().map_err(|error| error.help(hint))?;
        let mut indices = Vec::new();
        while self.eat("[") {
            indices.push(self.name()?);
            self.expect("]")?;
        }
        self.expect(":").map_err(|error| error.help(hint))?;
        let formula = self.expr()?;
        self.expect("]")?;
        Ok(ExprKind::Test(label, indices, Box::new(formula)))
    }
}
