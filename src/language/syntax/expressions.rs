//! The grammar of operators, from the loosest to the tightest. Their operands are in [`super::operands`].

use super::ast::{Arith, Comparison, Expr, ExprKind};
use super::parser::Parser;
use crate::base::error::{Result, Span};

/// A rule of the grammar that gives an expression.
type GrammarRule = fn(&mut Parser) -> Result<Expr>;

impl Parser {
    /// An expression that reaches from `start` to the last token taken.
    pub fn node(&self, start: &Span, kind: ExprKind) -> Expr {
        Expr {
            kind,
            span: self.since(start),
        }
    }

    /// An operand by `rule`, one level deeper.
    pub fn boxed(&mut self, rule: GrammarRule) -> Result<Box<Expr>> {
        self.nested(rule).map(Box::new)
    }

    /// Any expression or formula.
    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.here();
            let mut left = parser.implication()?;
            while parser.eat("iff") {
                parser.deepen()?;
                let kind = ExprKind::Iff(Box::new(left), Box::new(parser.implication()?));
                left = parser.node(&start, kind);
            }
            Ok(left)
        })
    }

    fn implication(&mut self) -> Result<Expr> {
        let start = self.here();
        let left = self.chain("or", ExprKind::Or, Self::exclusive)?;
        if !self.eat("implies") {
            return Ok(left);
        }
        let kind = ExprKind::Implies(Box::new(left), self.boxed(Self::implication)?);
        Ok(self.node(&start, kind))
    }

    fn exclusive(&mut self) -> Result<Expr> {
        let start = self.here();
        let left = self.chain("and", ExprKind::And, Self::temporal)?;
        if !self.eat("xor") {
            return Ok(left);
        }
        let kind = ExprKind::Xor(Box::new(left), self.boxed(Self::exclusive)?);
        Ok(self.node(&start, kind))
    }

    /// Chains stay flat, so that a predicate of many cases is not deep.
    fn chain(
        &mut self,
        word: &str,
        join: fn(Vec<Expr>) -> ExprKind,
        part: GrammarRule,
    ) -> Result<Expr> {
        let start = self.here();
        let first = part(self)?;
        if !self.sees(word) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(word) {
            parts.push(part(self)?);
        }
        Ok(self.node(&start, join(parts)))
    }

    /// An operator between two formulas that speaks of other times.
    fn temporal(&mut self) -> Result<Expr> {
        let start = self.here();
        let left = self.negation()?;
        let operator = if self.eat("since") {
            ExprKind::Since
        } else if self.eat("until") {
            ExprKind::Until
        } else {
            return Ok(left);
        };
        let kind = operator(Box::new(left), self.boxed(Self::temporal)?);
        Ok(self.node(&start, kind))
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.here();
        if self.eat("not") {
            let kind = ExprKind::Not(self.boxed(Self::negation)?);
            return Ok(self.node(&start, kind));
        }
        self.relation()
    }

    /// A comparison or a membership, or arithmetic alone.
    fn relation(&mut self) -> Result<Expr> {
        let start = self.here();
        let left = self.sum()?;
        let kind = if let Some(comparison) = self.comparison() {
            ExprKind::Compare(comparison, Box::new(left), Box::new(self.sum()?))
        } else if self.eat("in") {
            self.membership(left)?
        } else if self.eat_not_in() {
            let is_in = self.membership(left)?;
            ExprKind::Not(Box::new(self.node(&start, is_in)))
        } else {
            return Ok(left);
        };
        let next = self.here();
        if self.comparison().is_some() {
            return Err(next
                .error("comparisons do not chain")
                .help("write `x in 2..4`, or join with `and`"));
        }
        Ok(self.node(&start, kind))
    }

    fn eat_not_in(&mut self) -> bool {
        let is_spelt_out = self.sees("not") && self.sees_at(1, "in");
        if is_spelt_out {
            self.advance();
        }
        self.eat(if is_spelt_out { "in" } else { "∉" })
    }

    /// What follows `value in`: a range or a set.
    fn membership(&mut self, value: Expr) -> Result<ExprKind> {
        let first = self.boxed(Self::sum)?;
        Ok(match self.after("..", |parser| parser.boxed(Self::sum))? {
            Some(last) => ExprKind::Within(Box::new(value), first, last),
            None => ExprKind::In(Box::new(value), first),
        })
    }

    fn comparison(&mut self) -> Option<Comparison> {
        if self.eat("=") {
            return Some(Comparison::Eq);
        }
        Comparison::ALL
            .into_iter()
            .find(|comparison| self.eat(comparison.symbol()))
    }

    /// Arithmetic, with no comparison or connective outside brackets.
    pub fn sum(&mut self) -> Result<Expr> {
        self.arithmetic(&[Arith::Add, Arith::Sub], |parser| {
            parser.arithmetic(&[Arith::Mul, Arith::Div, Arith::Mod], Self::signed)
        })
    }

    fn arithmetic(&mut self, operators: &[Arith], operand: GrammarRule) -> Result<Expr> {
        let start = self.here();
        let mut left = operand(self)?;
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

    /// An operand with its indices and fields, as in `p[j].seen[0]`.
    pub fn postfix(&mut self) -> Result<Expr> {
        let start = self.here();
        let mut base = self.primary()?;
        let is_name = matches!(base.kind, ExprKind::Name(_) | ExprKind::Call(..));
        if !is_name || !self.sees_any(&["[", "."]) {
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

    /// An expression in round brackets.
    pub fn parenthesised(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let inner = self.expr()?;
        self.expect(")")?;
        Ok(inner)
    }
}
