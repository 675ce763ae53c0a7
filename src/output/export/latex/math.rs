//! A formula in mathematical notation.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::line::{LAST_RESORT, MathLine};
use crate::base::planted::Planted;
use crate::language::syntax::ast::{
    Alternatives, Arith, Binder, BinderRange, Domain, Expr, ExprKind, GroupPart, Modality, Name,
    Quantifier, Track,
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
enum MathPrecedence {
    Loose,
    /// `and` and `or` alike, since one is always bracketed inside the other.
    Junction,
    /// `\neg a = b` would be read as a negated equation.
    Negation,
    Relation,
    /// Print has no settled rule for `mod` beside other arithmetic, or for two operations on sets.
    Unmixed,
    Sum,
    Product,
    Tight,
}

/// Parts of a formula, each by the bytes that it takes in the text.
pub type Places = FxHashSet<Range<usize>>;

struct MathWriter<'a> {
    line: MathLine,
    depth: usize,
    sets: &'a Places,
}

/// `expr` as a line of LaTeX, with brackets only where a reader needs them. `sets` are its parts that are sets.
pub fn formula(expr: &Expr, sets: &Places) -> MathLine {
    written(sets, |writer| writer.expr(expr, MathPrecedence::Loose))
}

pub fn domain(domain: &Domain, sets: &Places) -> MathLine {
    written(sets, |writer| writer.domain(domain))
}

/// `j in p` or `j != i`, without its filter.
pub fn range(binder: &Binder, sets: &Places) -> MathLine {
    written(sets, |writer| writer.range(binder))
}

pub fn name(text: &str) -> MathLine {
    written(&Places::default(), |writer| writer.name(text))
}

fn written(sets: &Places, write: impl FnOnce(&mut MathWriter)) -> MathLine {
    let mut writer = MathWriter {
        line: MathLine::default(),
        depth: 0,
        sets,
    };
    write(&mut writer);
    writer.line
}

impl MathWriter<'_> {
    fn is_set(&self, expr: &Expr) -> bool {
        self.sets.contains(&(expr.span.start..expr.span.end))
    }

    fn grip(&self, expr: &Expr) -> MathPrecedence {
        match &expr.kind {
            ExprKind::Implies(..) | ExprKind::Iff(..) | ExprKind::Xor(..) | ExprKind::If(..) => {
                MathPrecedence::Loose
            }
            ExprKind::Let(..) | ExprKind::Since(..) => MathPrecedence::Loose,
            ExprKind::And(_) | ExprKind::Or(_) => MathPrecedence::Junction,
            ExprKind::Not(_) => MathPrecedence::Negation,
            ExprKind::Compare(..) | ExprKind::Within(..) | ExprKind::In(..) => {
                MathPrecedence::Relation
            }
            ExprKind::Arith(..) | ExprKind::Union(..) if self.is_set(expr) => {
                MathPrecedence::Unmixed
            }
            ExprKind::Arith(Arith::Mod, ..) if Planted::TightRemainder.is_planted() => {
                MathPrecedence::Product
            }
            ExprKind::Arith(Arith::Mod, ..) | ExprKind::Fold(Arith::Min | Arith::Max, ..) => {
                MathPrecedence::Unmixed
            }
            ExprKind::Arith(Arith::Add | Arith::Sub, ..)
            | ExprKind::Negate(_)
            | ExprKind::Fold(..) => MathPrecedence::Sum,
            ExprKind::Arith(Arith::Mul, ..) => MathPrecedence::Product,
            _ => MathPrecedence::Tight,
        }
    }

    fn atom(&mut self, tex: &str, width: f32) {
        self.line.push(tex, width, LAST_RESORT);
    }

    /// A symbol before which the line may be broken.
    fn infix(&mut self, tex: &str, width: f32, is_connective: bool) {
        self.line.push(
            format!("{{}}{tex}"),
            width,
            self.depth + if is_connective { 0 } else { 4 },
        );
    }

    fn enclosed(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut MathWriter)) {
        let width = if open.len() > 1 {
            2.0 * BRACKET
        } else {
            BRACKET
        };
        self.atom(open, width);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.line.attach(close, width);
    }

    fn list<T>(&mut self, items: &[T], each: impl Fn(&mut MathWriter, &T)) {
        for (at, item) in items.iter().enumerate() {
            if at > 0 {
                self.line.attach(",", 4.2);
                self.line.push("", 0.0, self.depth + 2);
            }
            each(self, item);
        }
    }

    fn subscript(&mut self, inside: impl FnOnce(&mut MathWriter)) {
        self.script('_', inside);
    }

    /// A subscript or a superscript, by its mark.
    fn script(&mut self, mark: char, inside: impl FnOnce(&mut MathWriter)) {
        let mut small = MathWriter {
            line: MathLine::default(),
            depth: self.depth + 1,
            sets: self.sets,
        };
        inside(&mut small);
        match small.line.width() {
            width if width <= SUBSCRIPT => self.line.attach(
                &format!("{mark}{{{}}}", small.line.tex()),
                0.8 * width + 2.0,
            ),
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

    fn between(&mut self, a: &Expr, symbol: &str, b: &Expr, sides: [MathPrecedence; 2]) {
        self.expr(a, sides[0]);
        let is_connective = sides[0] <= MathPrecedence::Relation;
        self.infix(
            symbol,
            if symbol.len() > 4 {
                2.0 * OPERATOR
            } else {
                RELATION
            },
            is_connective,
        );
        self.expr(b, sides[1]);
    }

    fn expr(&mut self, expr: &Expr, least: MathPrecedence) {
        if self.grip(expr) < least {
            return self.enclosed(["(", ")"], |writer| {
                writer.expr(expr, MathPrecedence::Loose)
            });
        }
        match &expr.kind {
            ExprKind::Bool(value) => self.word(&value.to_string()),
            ExprKind::Int(value) => {
                self.atom(&value.to_string(), 4.7 * value.to_string().len() as f32)
            }
            ExprKind::Time => self.name("time"),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Field(base, field) => {
                self.expr(base, MathPrecedence::Tight);
                self.line.attach(".", 2.6);
                self.name(&field.text);
            }
            ExprKind::Index(base, index) => {
                self.expr(base, MathPrecedence::Tight);
                self.enclosed(["[", "]"], |writer| {
                    writer.expr(index, MathPrecedence::Loose)
                });
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Not(inner) | ExprKind::Negate(inner) => {
                self.atom(
                    if matches!(expr.kind, ExprKind::Not(_)) {
                        "\\neg"
                    } else {
                        "-"
                    },
                    7.2,
                );
                self.expr(inner, MathPrecedence::Tight);
            }
            ExprKind::And(parts) => self.junction(parts, "\\land"),
            ExprKind::Or(parts) => self.junction(parts, "\\lor"),
            ExprKind::Implies(a, b) => {
                self.between(a, "\\Rightarrow", b, [MathPrecedence::Negation; 2])
            }
            ExprKind::Iff(a, b) => {
                self.between(a, "\\Leftrightarrow", b, [MathPrecedence::Negation; 2])
            }
            ExprKind::Xor(a, b) => self.between(a, "\\oplus", b, [MathPrecedence::Negation; 2]),
            ExprKind::Compare(comparison, a, b) => {
                let symbols = match self.is_set(a) || self.is_set(b) {
                    true => [
                        "=",
                        "\\neq",
                        "\\subsetneq",
                        "\\subseteq",
                        "\\supsetneq",
                        "\\supseteq",
                    ],
                    false => ["=", "\\neq", "<", "\\leq", ">", "\\geq"],
                };
                self.between(
                    a,
                    symbols[*comparison as usize],
                    b,
                    [MathPrecedence::Unmixed; 2],
                );
            }
            ExprKind::Within(value, lo, hi) => {
                self.between(lo, "\\leq", value, [MathPrecedence::Unmixed; 2]);
                self.infix("\\leq", RELATION, false);
                self.expr(hi, MathPrecedence::Unmixed);
            }
            ExprKind::Arith(op, a, b) if self.is_set(expr) => self.of_sets(*op, a, b),
            ExprKind::Arith(Arith::Div, a, b) => {
                self.enclosed(["\\lfloor", "\\rfloor"], |writer| {
                    writer.between(a, "/", b, [MathPrecedence::Tight; 2]);
                })
            }
            ExprKind::Arith(Arith::Mul, a, b) => self.between(
                a,
                "\\cdot",
                b,
                [MathPrecedence::Product, MathPrecedence::Tight],
            ),
            ExprKind::Arith(Arith::Mod, a, b) => {
                self.between(a, "\\bmod", b, [MathPrecedence::Tight; 2])
            }
            ExprKind::Arith(op, a, b) => self.between(
                a,
                op.symbol(),
                b,
                [MathPrecedence::Sum, MathPrecedence::Product],
            ),
            ExprKind::In(value, set) => {
                self.between(value, "\\in", set, [MathPrecedence::Unmixed; 2])
            }
            ExprKind::Set(listed) if listed.is_empty() => self.atom("\\emptyset", LETTER),
            ExprKind::Set(listed) => self.listed(["\\{", "\\}"], listed),
            ExprKind::SetWhere(binder, condition) => {
                self.set(["\\{", "\\}"], binder, |writer| match &binder.filter {
                    Some(filter) => {
                        writer.between(filter, "\\land", condition, [MathPrecedence::Negation; 2])
                    }
                    None => writer.expr(condition, MathPrecedence::Loose),
                })
            }
            ExprKind::Union(binder, set) => {
                self.atom("\\bigcup", 12.0);
                self.ranged(binder, set);
            }
            ExprKind::Size(set) => self.enclosed(["\\lvert{}", "\\rvert"], |writer| {
                writer.expr(set, MathPrecedence::Loose)
            }),
            ExprKind::Record(fields) => self.enclosed(["\\langle{}", "\\rangle"], |writer| {
                writer.list(fields, |writer, (name, value)| {
                    writer.name(&name.text);
                    writer.infix(":", 8.0, false);
                    writer.expr(value, MathPrecedence::Loose);
                });
            }),
            ExprKind::If(condition, a, b) => {
                self.clauses(&[("if", condition), ("then", a), ("else", b)])
            }
            ExprKind::Let(name, value, body) => {
                self.keyword("let");
                self.name(&name.text);
                self.infix("=", RELATION, false);
                self.expr(value, MathPrecedence::Sum);
                self.clauses(&[("in", body)]);
            }
            ExprKind::Since(held, start) => self.between(
                held,
                "\\mathrel{\\mathcal{S}}",
                start,
                [MathPrecedence::Negation; 2],
            ),
            ExprKind::Ago(ticks, inner) => {
                self.word("prev");
                self.script('^', |writer| writer.expr(ticks, MathPrecedence::Loose));
                self.listed(["(", ")"], std::slice::from_ref(inner));
            }
            ExprKind::Last(value, when, otherwise) => {
                self.word("last");
                self.enclosed(["(", ")"], |writer| {
                    writer.expr(value, MathPrecedence::Junction);
                    writer.clauses(&[("when", when), ("else", otherwise)]);
                });
            }
            ExprKind::Track(track) => self.track(track),
            ExprKind::Over(quantifier, binder, body) => self.quantified(*quantifier, binder, body),
            ExprKind::Fold(op, binder, body) => self.folded(*op, binder, body),
            ExprKind::Modal(modality, who, body) => {
                self.modal(*modality, who, std::slice::from_ref(body))
            }
            ExprKind::KnowsValues(who, values) => self.modal(Modality::KnowsWhether, who, values),
            ExprKind::Every => self.atom("*", LETTER),
            ExprKind::Others => self.word("others"),
            ExprKind::Any(alternatives) => self.any(alternatives),
            // None of these can stand in a test or a standard program.
            ExprKind::Next(..) | ExprKind::Until(..) | ExprKind::Test(..) | ExprKind::List(_) => {
                self.line.push_name(&expr.span.text());
            }
        }
    }

    fn any(&mut self, alternatives: &Alternatives) {
        self.word("any");
        match alternatives {
            Alternatives::OfType => {}
            Alternatives::Listed(listed) => self.listed(["\\{", "\\}"], listed),
            Alternatives::Range(lo, hi) => self.enclosed(["(", ")"], |writer| {
                writer.between(lo, "..", hi, [MathPrecedence::Sum; 2])
            }),
            Alternatives::Such(binder) => self.group_part(&GroupPart::Some((**binder).clone())),
        }
    }

    fn of_sets(&mut self, op: Arith, a: &Expr, b: &Expr) {
        let symbol = match op {
            Arith::Add => "\\cup",
            Arith::Mul => "\\cap",
            _ => "\\setminus",
        };
        let goes_on =
            op != Arith::Sub && matches!(a.kind, ExprKind::Arith(earlier, ..) if earlier == op);
        self.between(
            a,
            symbol,
            b,
            [
                if goes_on {
                    MathPrecedence::Unmixed
                } else {
                    MathPrecedence::Tight
                },
                MathPrecedence::Tight,
            ],
        );
    }

    fn track(&mut self, track: &Track) {
        self.word("track");
        self.enclosed(["(", ")"], |writer| {
            writer.range(&track.binder);
            writer.clauses(&[("from", &track.start)]);
            writer.infix(":", 8.0, true);
            writer.list(&track.moves, |writer, one| {
                writer.expr(&one.value, MathPrecedence::Junction);
                one.condition
                    .iter()
                    .for_each(|condition| writer.clauses(&[("if", condition)]));
            });
        });
    }

    fn keyword(&mut self, word: &str) {
        self.line.push(
            format!("\\;\\mathbf{{{word}}}\\;"),
            6.0 + LETTER * word.len() as f32,
            self.depth,
        );
    }

    /// Each part after its keyword.
    fn clauses(&mut self, clauses: &[(&str, &Expr)]) {
        for (word, part) in clauses {
            self.keyword(word);
            self.expr(part, MathPrecedence::Junction);
        }
    }

    fn listed(&mut self, brackets: [&str; 2], items: &[Expr]) {
        self.enclosed(brackets, |writer| {
            writer.list(items, |writer, one| writer.expr(one, MathPrecedence::Loose))
        });
    }

    fn modal(&mut self, modality: Modality, who: &[GroupPart], bodies: &[Expr]) {
        let word = modality.word();
        let tex = if word.len() == 1 {
            word.to_owned()
        } else {
            format!("\\mathit{{{word}}}")
        };
        self.atom(&tex, 8.0 * word.len() as f32);
        self.subscript(|writer| writer.list(who, |writer, part| writer.group_part(part)));
        self.listed(["(", ")"], bodies);
    }

    fn folded(&mut self, op: Arith, binder: &Binder, body: &Expr) {
        match op {
            Arith::Add => self.atom("\\sum", 12.0),
            _ => self.word(op.symbol()),
        }
        self.ranged(binder, body);
    }

    /// What follows a large operator: its range below, and its body in brackets.
    fn ranged(&mut self, binder: &Binder, body: &Expr) {
        self.subscript(|writer| {
            writer.range(binder);
            if let Some(filter) = &binder.filter {
                writer.infix(":", 8.0, true);
                writer.expr(filter, MathPrecedence::Loose);
            }
        });
        self.listed(["(", ")"], std::slice::from_ref(body));
    }

    fn junction(&mut self, parts: &[Expr], symbol: &str) {
        for (at, part) in parts.iter().enumerate() {
            if at > 0 {
                self.infix(symbol, OPERATOR, true);
            }
            self.expr(part, MathPrecedence::Negation);
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr]) {
        match name.text.as_str() {
            built_in @ ("once" | "prev" | "times" | "abs" | "arrived" | "min" | "max" | "left"
            | "right" | "old") => self.word(built_in),
            defined => self.name(defined),
        }
        self.listed(["(", ")"], arguments);
    }

    fn quantified(&mut self, quantifier: Quantifier, binder: &Binder, body: &Expr) {
        let condition = |writer: &mut MathWriter| match &binder.filter {
            Some(filter) => {
                let symbol = if quantifier == Quantifier::Forall {
                    "\\Rightarrow"
                } else {
                    "\\land"
                };
                writer.between(filter, symbol, body, [MathPrecedence::Negation; 2]);
            }
            None => writer.expr(body, MathPrecedence::Loose),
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

    fn set(&mut self, braces: [&str; 2], binder: &Binder, condition: impl FnOnce(&mut MathWriter)) {
        self.enclosed(braces, |writer| {
            writer.range(binder);
            writer.infix(":", 8.0, true);
            condition(writer);
        });
    }

    fn group_part(&mut self, part: &GroupPart) {
        match part {
            GroupPart::Whole(one) => self.expr(one, MathPrecedence::Unmixed),
            GroupPart::Where(one, condition) => self.enclosed(["\\{", "\\}"], |writer| {
                writer.between(one, ":", condition, [MathPrecedence::Negation; 2]);
            }),
            GroupPart::Some(
                binder @ Binder {
                    filter: Some(filter),
                    ..
                },
            ) => {
                self.set(["\\{", "\\}"], binder, |writer| {
                    writer.expr(filter, MathPrecedence::Loose)
                });
            }
            GroupPart::Some(binder) => self.enclosed(["\\{", "\\}"], |writer| writer.range(binder)),
        }
    }

    fn range(&mut self, binder: &Binder) {
        self.name(&binder.name.text);
        self.infix(
            if matches!(binder.range, BinderRange::In(_)) {
                "\\in"
            } else {
                "\\neq"
            },
            RELATION,
            false,
        );
        match &binder.range {
            BinderRange::Except(other) => self.expr(other, MathPrecedence::Sum),
            BinderRange::In(domain) => self.domain(domain),
        }
    }

    fn domain(&mut self, domain: &Domain) {
        match domain {
            Domain::Elements(set) => self.expr(set, MathPrecedence::Unmixed),
            Domain::Set(_, element) => {
                self.atom("\\mathcal{P}", 8.0);
                self.enclosed(["(", ")"], |writer| writer.domain(element));
            }
            Domain::Record(..) => self.line.push_name(&domain.span().text()),
            Domain::Named(name) => self.name(&name.text),
            Domain::Range(lo, hi) => self.between(lo, "..", hi, [MathPrecedence::Sum; 2]),
            Domain::Symbols(_, symbols) => self.enclosed(["\\{", "\\}"], |writer| {
                writer.list(symbols, |writer, symbol| writer.name(&symbol.text));
            }),
        }
    }
}
