//! The grammar of operands: literals, names, calls, quantifiers, knowledge operators, choices and tests.
//!
//! No word here is reserved. `K`, `count` and the like are operators only by the brackets that follow them.

use super::ast::{
    Alternatives, Binder, BinderRange, Expr, ExprKind, GroupPart, Modality, Name, Quantifier,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser {
    /// An expression with no operator outside brackets.
    pub fn primary(&mut self) -> Result<Expr> {
        let start = self.here();
        let kind = match self.peek(0).clone() {
            Token::Mark("(") => return self.parenthesised(),
            Token::Mark("[") => self.test()?,
            Token::Mark("{") if !self.sees_block() => self.braced_value()?,
            Token::Mark("|") => self.size()?,
            Token::Mark("exists") => self.quantified(Quantifier::Exists)?,
            Token::Mark("forall") => self.quantified(Quantifier::Forall)?,
            Token::Mark("any") => ExprKind::Any(self.alternatives()?),
            Token::Mark("if") => self.conditional()?,
            Token::Name(word) => self.named(&word)?,
            _ => self.literal()?,
        };
        Ok(self.node(&start, kind))
    }

    fn literal(&mut self) -> Result<ExprKind> {
        let kind = match self.peek(0) {
            Token::Int(value) => ExprKind::Int(*value),
            Token::Mark("true") => ExprKind::Bool(true),
            Token::Mark("false") => ExprKind::Bool(false),
            Token::Mark("∅") => ExprKind::Set(Vec::new()),
            Token::Mark("time") => ExprKind::Time,
            Token::Mark("*") if self.sees_at(1, "]") => ExprKind::Every,
            Token::Mark("others") => ExprKind::Others,
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(kind)
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        self.expect("if")?;
        let condition = self.expr()?;
        self.expect("then")?;
        let then = self.expr()?;
        self.expect("else")?;
        let otherwise = self.expr()?;
        Ok(ExprKind::If(
            Box::new(condition),
            Box::new(then),
            Box::new(otherwise),
        ))
    }

    /// What starts with the name `word`.
    fn named(&mut self, word: &str) -> Result<ExprKind> {
        let quantifier = Quantifier::ALL.into_iter().find(|q| q.word() == word);
        if let Some(quantifier) = quantifier.filter(|_| self.sees_at(1, "(")) {
            return self.quantified(quantifier);
        }
        if let Some(op) = self.sees_fold() {
            return self.fold(op);
        }
        if self.sees_union() {
            return self.union();
        }
        if self.sees_track() {
            return self.track();
        }
        if self.sees_let_at(0) {
            return self.naming();
        }
        let is_modal = self.sees_bracket_then_parenthesis();
        let name = self.name()?;
        let formula_follows = matches!(self.peek(0), Token::Name(_) | Token::Mark("not"))
            && !self.sees_any(&["since", "until", "when"]);
        if is_modal {
            self.modal(&name)
        } else if word == "X" && self.eat("^") {
            let steps = self.exponent()?;
            Ok(ExprKind::Next(
                Box::new(steps),
                Box::new(self.parenthesised()?),
            ))
        } else if word == "prev" && self.eat("^") {
            let ticks = self.exponent()?;
            Ok(ExprKind::Ago(
                Box::new(ticks),
                Box::new(self.parenthesised()?),
            ))
        } else if self.eat("(") {
            self.call_rest(name)
        } else if matches!(word, "X" | "G" | "F") && formula_follows {
            Err(self
                .unexpected("`(`")
                .help(format!("put the formula in brackets: `{word}(...)`")))
        } else {
            Ok(ExprKind::Name(name.text))
        }
    }

    /// What follows `^`. A name here is no call, though a bracket follows it.
    fn exponent(&mut self) -> Result<Expr> {
        if !matches!(self.peek(0), Token::Name(_)) {
            return self.nested(Self::primary);
        }
        let name = self.name()?;
        Ok(Expr {
            kind: ExprKind::Name(name.text),
            span: name.span,
        })
    }

    /// Tells `K[i](..)` from an element `K[i]`, so that no letter is lost as a name.
    fn sees_bracket_then_parenthesis(&self) -> bool {
        let mut depth = 0;
        for ahead in 1.. {
            match self.peek(ahead) {
                Token::Mark("[") => depth += 1,
                Token::Mark("]") if depth == 1 => return self.sees_at(ahead + 1, "("),
                Token::Mark("]") if depth > 1 => depth -= 1,
                Token::Mark(";") | Token::End => break,
                _ if depth == 0 => break,
                _ => {}
            }
        }
        false
    }

    fn modal(&mut self, name: &Name) -> Result<ExprKind> {
        let modality = Modality::ALL
            .into_iter()
            .find(|m| m.word() == name.text)
            .ok_or_else(|| {
                let error = name
                    .span
                    .error(format!("`{}` is not a knowledge operator", name.text));
                error.suggest(&name.text, Modality::ALL.map(Modality::word))
            })?;
        self.expect("[")?;
        let who = self.list(Self::group_part)?;
        self.expect("]")?;
        self.expect("(")?;
        let mut bodies = self.list(Self::expr)?;
        self.expect(")")?;
        match (modality, bodies.get(1)) {
            (_, None) => Ok(ExprKind::Modal(modality, who, Box::new(bodies.remove(0)))),
            (Modality::KnowsWhether, Some(_)) => Ok(ExprKind::KnowsValues(who, bodies)),
            (_, Some(second)) => {
                let error = second
                    .span
                    .error(format!("`{}` takes one formula", name.text));
                Err(error.help("join formulas with `and`; only `Kw` takes several values"))
            }
        }
    }

    /// One entry in a list of agents.
    pub fn group_part(&mut self) -> Result<GroupPart> {
        if self.sees_at(1, "in") || self.sees_at(1, "!=") {
            return self.binder().map(GroupPart::Some);
        }
        let named = self.expr()?;
        Ok(match self.after("where", Self::expr)? {
            Some(condition) => GroupPart::Where(named, condition),
            None => GroupPart::Whole(named),
        })
    }

    /// `j in p` or `j != i`, with an optional `where`.
    pub fn binder(&mut self) -> Result<Binder> {
        self.nested(|parser| {
            let name = parser.name()?;
            let range = if parser.eat("!=") {
                BinderRange::Except(parser.sum()?)
            } else if parser.sees(",") {
                let error = parser.here().error(format!("`{}` has no range", name.text));
                return Err(
                    error.help("give each name its own, as in `exists(j in p, k in p: ..)`")
                );
            } else if parser.sees(")") {
                let error = parser.here().error(format!("`{}` has no range", name.text));
                return Err(
                    error.help("write `count(j in p: condition)`; the size of a set is `|s|`")
                );
            } else {
                parser
                    .expect("in")
                    .map_err(|e| e.help("give the range, as in `j in p` or `j != i`"))?;
                BinderRange::In(parser.range_of_binder()?)
            };
            Ok(Binder {
                name,
                range,
                filter: parser.after("where", Self::expr)?,
            })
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

    /// The binders and the body. `exists(j in p, k in p: ..)` is one quantifier inside another.
    fn quantified_rest(&mut self, quantifier: Quantifier) -> Result<ExprKind> {
        let start = self.here();
        let binder = self.binder()?;
        let body = if quantifier != Quantifier::Count && self.eat(",") {
            let kind = self.nested(|parser| parser.quantified_rest(quantifier))?;
            self.node(&start, kind)
        } else {
            self.expect(":")?;
            self.expr()?
        };
        Ok(ExprKind::Over(quantifier, Box::new(binder), Box::new(body)))
    }

    /// `any` and what it chooses from.
    fn alternatives(&mut self) -> Result<Alternatives> {
        self.advance();
        if !self.eat("(") {
            return Ok(Alternatives::OfType);
        }
        // `any(k in 1..3)` is a choice of one formula, as it always was. A name or a set after `in` is a range.
        let is_over_set = self.sees_at(1, "in") && !self.sees_binder_before(0, "..");
        if self.sees_binder_before(0, "where") || (is_over_set && !self.sees_binder_before(0, ","))
        {
            let binder = self.binder()?;
            self.expect(")")?;
            return Ok(Alternatives::Such(Box::new(binder)));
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
        if matches!(self.peek(0), Token::Int(_)) || self.sees_at(1, ",") {
            let error = self
                .here()
                .error("a list in square brackets stands only in a `const`");
            return Err(error.help(
                "give an array its values by its index, as in `var a[k in 1..3]: 0..9 = 2 * k;`",
            ));
        }
        if let Some(error) = self.lacking_here().filter(|_| self.sees("]")) {
            return Err(error);
        }
        let label = self.name().map_err(|error| error.help(hint))?;
        let indices = self.bracketed(Self::name)?;
        self.expect(":").map_err(|error| error.help(hint))?;
        let start = self.here();
        let formula = if self.eat("?") {
            Expr::open(start)
        } else {
            self.expr()?
        };
        self.expect("]")?;
        Ok(ExprKind::Test(label, indices, Box::new(formula)))
    }
}
