//! A formula in mathematical notation.

use super::line::{LAST_RESORT, Line};
use crate::language::syntax::ast::{
    Arith, Binder, BinderRange, Domain, Expr, ExprKind, GroupPart, Name, Quantifier,
};

/// Widths in points at `\small`, with the space round each symbol.
const RELATION: f32 = 12.5;
const OPERATOR: f32 = 11.5;
const BRACKET: f32 = 3.7;
const LETTER: f32 = 5.5;
/// A longer subscript is set on the line, where it can be broken.
const SUBSCRIPT: f32 = 70.0;

/// How tightly a formula holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Loose,
    /// `and` and `or` alike, since one is always bracketed inside the other.
    Junction,
    Relation,
    Sum,
    Product,
    Tight,
}

#[derive(Default)]
struct Writer {
    line: Line,
    depth: usize,
}

/// `expr` as a line of LaTeX, with brackets only where a reader needs them.
pub fn formula(expr: &Expr) -> Line {
    let mut writer = Writer::default();
    writer.expr(expr, Grip::Loose);
    writer.line
}

fn grip(expr: &Expr) -> Grip {
    match &expr.kind {
        ExprKind::Implies(..) | ExprKind::Iff(..) | ExprKind::Xor(..) | ExprKind::If(..) => Grip::Loose,
        ExprKind::And(_) | ExprKind::Or(_) => Grip::Junction,
        ExprKind::Compare(..) | ExprKind::Within(..) => Grip::Relation,
        ExprKind::Arith(Arith::Add | Arith::Sub, ..) | ExprKind::Negate(_) => Grip::Sum,
        ExprKind::Arith(Arith::Mul | Arith::Mod, ..) => Grip::Product,
        _ => Grip::Tight,
    }
}

impl Writer {
    fn atom(&mut self, tex: &str, width: f32) {
        self.line.push(tex, width, LAST_RESORT);
    }

    /// A symbol before which the line may be broken.
    fn infix(&mut self, tex: &str, width: f32, is_connective: bool) {
        self.line.push(format!("{{}}{tex}"), width, self.depth + if is_connective { 0 } else { 4 });
    }

    fn enclosed(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut Writer)) {
        let width = if open.len() > 1 { 2.0 * BRACKET } else { BRACKET };
        self.atom(open, width);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.line.attach(close, width);
    }

    fn list<T>(&mut self, items: &[T], each: impl Fn(&mut Writer, &T)) {
        for (at, item) in items.iter().enumerate() {
            if at > 0 {
                self.line.attach(",", 4.2);
                self.line.push("", 0.0, self.depth + 2);
            }
            each(self, item);
        }
    }

    fn subscript(&mut self, inside: impl FnOnce(&mut Writer)) {
        let mut small = Writer { depth: self.depth + 1, ..Writer::default() };
        inside(&mut small);
        match small.line.width() {
            width if width <= SUBSCRIPT => {
                self.line.attach(&format!("_{{{}}}", small.line.tex()), 0.8 * width + 2.0)
            }
            _ => self.enclosed(["[", "]"], |writer| writer.line.append(small.line)),
        }
    }

    fn name(&mut self, text: &str) {
        match text.as_bytes() {
            [letter] if letter.is_ascii_lowercase() => {
                self.atom(text, if b"mw".contains(letter) { 8.2 } else { LETTER })
            }
            _ => self.line.push_name(text),
        }
    }

    fn word(&mut self, word: &str) {
        self.atom(&format!("\\mathrm{{{word}}}"), LETTER * word.len() as f32);
    }

    fn between(&mut self, a: &Expr, symbol: &str, b: &Expr, sides: [Grip; 2]) {
        self.expr(a, sides[0]);
        let is_connective = sides[0] <= Grip::Relation;
        self.infix(symbol, if symbol.len() > 4 { 2.0 * OPERATOR } else { RELATION }, is_connective);
        self.expr(b, sides[1]);
    }

    fn expr(&mut self, expr: &Expr, least: Grip) {
        if grip(expr) < least {
            return self.enclosed(["(", ")"], |writer| writer.expr(expr, Grip::Loose));
        }
        match &expr.kind {
            ExprKind::Bool(value) => self.word(&value.to_string()),
            ExprKind::Int(value) => self.atom(&value.to_string(), 4.7 * value.to_string().len() as f32),
            ExprKind::Time => self.name("time"),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Field(base, field) => {
                self.expr(base, Grip::Tight);
                self.line.attach(".", 2.6);
                self.name(&field.text);
            }
            ExprKind::Index(base, index) => {
                self.expr(base, Grip::Tight);
                self.enclosed(["[", "]"], |writer| writer.expr(index, Grip::Loose));
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Not(inner) | ExprKind::Negate(inner) => {
                self.atom(if matches!(expr.kind, ExprKind::Not(_)) { "\\neg" } else { "-" }, 7.2);
                self.expr(inner, Grip::Tight);
            }
            ExprKind::And(parts) => self.junction(parts, "\\land"),
            ExprKind::Or(parts) => self.junction(parts, "\\lor"),
            ExprKind::Implies(a, b) => self.between(a, "\\Rightarrow", b, [Grip::Relation; 2]),
            ExprKind::Iff(a, b) => self.between(a, "\\Leftrightarrow", b, [Grip::Relation; 2]),
            ExprKind::Xor(a, b) => self.between(a, "\\oplus", b, [Grip::Relation; 2]),
            ExprKind::Compare(comparison, a, b) => {
                let symbol = ["=", "\\neq", "<", "\\leq", ">", "\\geq"][*comparison as usize];
                self.between(a, symbol, b, [Grip::Sum; 2]);
            }
            ExprKind::Within(value, lo, hi) => {
                self.between(lo, "\\leq", value, [Grip::Sum; 2]);
                self.infix("\\leq", RELATION, false);
                self.expr(hi, Grip::Sum);
            }
            ExprKind::Arith(Arith::Div, a, b) => self.enclosed(["\\lfloor", "\\rfloor"], |writer| {
                writer.between(a, "/", b, [Grip::Tight; 2]);
            }),
            ExprKind::Arith(Arith::Mul, a, b) => self.between(a, "\\cdot", b, [Grip::Product, Grip::Tight]),
            ExprKind::Arith(Arith::Mod, a, b) => self.between(a, "\\bmod", b, [Grip::Tight; 2]),
            ExprKind::Arith(op, a, b) => self.between(a, op.symbol(), b, [Grip::Sum, Grip::Product]),
            ExprKind::If(condition, a, b) => {
                for (word, part) in [("if", condition), ("then", a), ("else", b)] {
                    self.line.push(
                        format!("\\;\\mathbf{{{word}}}\\;"),
                        6.0 + LETTER * word.len() as f32,
                        self.depth,
                    );
                    self.expr(part, Grip::Junction);
                }
            }
            ExprKind::Over(quantifier, binder, body) => self.quantified(*quantifier, binder, body),
            ExprKind::Modal(modality, who, body) => {
                let word = modality.word();
                let tex = if word.len() == 1 { word.to_owned() } else { format!("\\mathit{{{word}}}") };
                self.atom(&tex, 8.0 * word.len() as f32);
                self.subscript(|writer| writer.list(who, Writer::group_part));
                self.enclosed(["(", ")"], |writer| writer.expr(body, Grip::Loose));
            }
            // None of these can stand in a test or a predicate.
            ExprKind::Next(..)
            | ExprKind::Test(..)
            | ExprKind::Any(_)
            | ExprKind::Every
            | ExprKind::Others => {
                self.line.push_name(&expr.span.text());
            }
        }
    }

    fn junction(&mut self, parts: &[Expr], symbol: &str) {
        for (at, part) in parts.iter().enumerate() {
            if at > 0 {
                self.infix(symbol, OPERATOR, true);
            }
            self.expr(part, Grip::Relation);
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr]) {
        match name.text.as_str() {
            built_in @ ("once" | "prev" | "arrived" | "min" | "max" | "left" | "right") => {
                self.word(built_in)
            }
            defined => self.name(defined),
        }
        self.enclosed(["(", ")"], |writer| {
            writer.list(arguments, |writer, one| writer.expr(one, Grip::Loose))
        });
    }

    fn quantified(&mut self, quantifier: Quantifier, binder: &Binder, body: &Expr) {
        let condition = |writer: &mut Writer| match &binder.filter {
            Some(filter) => {
                let symbol = if quantifier == Quantifier::Forall { "\\Rightarrow" } else { "\\land" };
                writer.between(filter, symbol, body, [Grip::Relation; 2]);
            }
            None => writer.expr(body, Grip::Loose),
        };
        let symbol = match quantifier {
            Quantifier::Exists => "\\bigvee",
            Quantifier::Forall => "\\bigwedge",
            Quantifier::Odd => "\\bigoplus",
            Quantifier::Count => return self.set(["\\lvert\\{", "\\}\\rvert"], binder, condition),
        };
        self.atom(symbol, 12.0);
        self.subscript(|writer| writer.range(binder));
        self.enclosed(["(", ")"], condition);
    }

    fn set(&mut self, braces: [&str; 2], binder: &Binder, condition: impl FnOnce(&mut Writer)) {
        self.enclosed(braces, |writer| {
            writer.range(binder);
            writer.infix(":", 8.0, true);
            condition(writer);
        });
    }

    fn group_part(&mut self, part: &GroupPart) {
        match part {
            GroupPart::Whole(one) => self.expr(one, Grip::Sum),
            GroupPart::Some(binder @ Binder { filter: Some(filter), .. }) => {
                self.set(["\\{", "\\}"], binder, |writer| writer.expr(filter, Grip::Loose));
            }
            GroupPart::Some(binder) => self.enclosed(["\\{", "\\}"], |writer| writer.range(binder)),
        }
    }

    fn range(&mut self, binder: &Binder) {
        self.name(&binder.name.text);
        self.infix(
            if matches!(binder.range, BinderRange::In(_)) { "\\in" } else { "\\neq" },
            RELATION,
            false,
        );
        match &binder.range {
            BinderRange::Except(other) => self.expr(other, Grip::Sum),
            BinderRange::In(Domain::Named(name)) => self.name(&name.text),
            BinderRange::In(Domain::Range(lo, hi)) => self.between(lo, "..", hi, [Grip::Sum; 2]),
            BinderRange::In(Domain::Symbols(_, symbols)) => self.enclosed(["\\{", "\\}"], |writer| {
                writer.list(symbols, |writer, symbol| writer.name(&symbol.text));
            }),
        }
    }
}
