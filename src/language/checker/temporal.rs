//! The past and the future, and where each may stand.
//!
//! A future operator stands only where it counts plainly for or against the whole formula. A verdict
//! up to a horizon rests on that.

use super::scope::{Checker, Context, Typed, hull};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::language::model::{Beyond, Binder, Expr, Future, Interval, Knowing, Quantifier, Type};
use crate::language::syntax::ast;

const LOOKING_BACK: [Context; 6] = [
    Context::Test,
    Context::Predicate,
    Context::Announcement,
    Context::Premise,
    Context::Goal,
    Context::Spec,
];

/// `exists` or `forall`. A filter about the future moves into the body, where it may stand.
pub fn quantify(quantifier: Quantifier, binder: Binder, filter: Expr, body: Expr) -> Expr {
    match quantifier {
        _ if !filter.has_future() || Planted::FutureInGroup.is_planted() => {
            Expr::over(quantifier, binder, filter, body)
        }
        Quantifier::Forall => Expr::over(quantifier, binder, Expr::TRUE, filter.implies(body)),
        Quantifier::Exists | Quantifier::Count | Quantifier::Odd => {
            Expr::over(quantifier, binder, Expr::TRUE, Expr::all([filter, body]))
        }
    }
}

impl Checker<'_> {
    /// Refuses an operator of the past where none may stand.
    pub fn allow_past(&self, operator: &str, span: &Span) -> Result<()> {
        self.allow(&format!("`{operator}`"), &LOOKING_BACK, span)?;
        let is_recall =
            matches!(self.context, Context::Test | Context::Predicate) && !self.under_knowledge;
        let semantics = self.model.semantics;
        if is_recall && !semantics.recalls() {
            let error = span.error(format!(
                "under {semantics} an agent does not recall the past"
            ));
            let other = if semantics.is_clockless() {
                "the asynchronous semantics"
            } else {
                "perfect recall"
            };
            return Err(error.help(format!("keep what it needs in a variable, or use {other}")));
        }
        // Whether a `track` counts ticks depends on its moves. For a predicate the runs are asked.
        let counts_ticks = match operator {
            "once" | "since" | "last" => false,
            "track" => self.context == Context::Test,
            _ => true,
        };
        if is_recall && counts_ticks && semantics.is_clockless() {
            return Err(self.no_clock(&format!("`{operator}`"), span));
        }
        Ok(())
    }

    /// Whether an agent that has no clock evaluates what stands here.
    pub fn lacks_clock(&self) -> bool {
        use Context::*;
        self.model.is_clockless()
            && matches!(
                self.context,
                Program | Receipt | Observation | Test | Predicate
            )
    }

    /// The error for `what`, which counts ticks.
    pub fn no_clock(&self, what: &str, span: &Span) -> Error {
        let error = span.error(format!(
            "under {} an agent has no clock, so {what} cannot stand in {}",
            self.model.semantics,
            self.context.description()
        ));
        error.help("count the agent's own steps in a variable, or use a semantics with a clock")
    }

    /// The formula inside an operator of the past.
    pub fn earlier(&mut self, operator: &str, inner: &ast::Expr, span: &Span) -> Result<Box<Expr>> {
        self.allow_past(operator, span)?;
        self.condition(inner).map(Box::new)
    }

    /// The k of `prev^k` or `once(.., k)`. It stays an expression, to be printed as it was written.
    pub fn ticks_back(&mut self, tree: &ast::Expr) -> Result<Box<Expr>> {
        if self.lacks_clock() && !self.under_knowledge {
            return Err(self.no_clock("a number of ticks", &tree.span));
        }
        if !(0..=limits::HORIZON as i32).contains(&self.integer(tree)?) {
            return Err(tree.span.error(format!(
                "a number of ticks is from 0 to {}",
                limits::HORIZON
            )));
        }
        Ok(Box::new(self.number(tree)?.expr))
    }

    /// `times(inner)`.
    pub fn times(&mut self, inner: &ast::Expr, span: &Span) -> Result<Typed> {
        Ok(Typed {
            expr: Expr::Times(self.earlier("times", inner, span)?),
            ty: Interval::TIMES.ty(),
        })
    }

    /// `last(value when .. else otherwise)`.
    pub fn last(
        &mut self,
        [value, when, otherwise]: [&ast::Expr; 3],
        hint: Option<Type>,
        span: &Span,
    ) -> Result<Typed> {
        let when = self.earlier("last", when, span)?;
        let (value, otherwise) = self.alike(value, otherwise, hint)?;
        let ty = hull(value.ty, otherwise.ty);
        let expr = Expr::Last {
            value: Box::new(value.expr),
            when,
            otherwise: Box::new(otherwise.expr),
        };
        Ok(Typed { expr, ty })
    }

    /// `X^steps(inner)`.
    pub fn next(&mut self, steps: &ast::Expr, inner: &ast::Expr, span: &Span) -> Result<Expr> {
        let steps = u32::try_from(self.integer(steps)?)
            .ok()
            .filter(|&steps| steps <= limits::HORIZON);
        let out_of_range = || span.error(format!("`X^n` takes n from 0 to {}", limits::HORIZON));
        self.future(Future::Next(steps.ok_or_else(out_of_range)?), inner, span)
    }

    /// A future operator with its formula.
    pub fn future(&mut self, future: Future, inner: &ast::Expr, span: &Span) -> Result<Expr> {
        self.allow_future(span)?;
        Ok(Expr::Future(
            future,
            Beyond::Same,
            Box::new(self.condition(inner)?),
        ))
    }

    /// `held until goal`.
    pub fn until(&mut self, held: &ast::Expr, goal: &ast::Expr, span: &Span) -> Result<Expr> {
        self.allow_future(span)?;
        Ok(Expr::Until(
            Box::new(self.condition(held)?),
            Box::new(self.condition(goal)?),
            Beyond::Same,
        ))
    }

    /// Refuses a future operator where none may stand.
    pub fn allow_future(&self, span: &Span) -> Result<()> {
        self.allow("the future", &[Context::Spec], span)?;
        if self.under_knowledge && self.model.ended.is_some() {
            let error =
                span.error("in a model with `announce`, the future cannot stand inside knowledge");
            return Err(error
                .help("an agent considers runs that are about to end, and those have no future"));
        }
        Ok(())
    }

    /// Refuses an expression whose outermost form hides which way a future formula counts.
    pub fn refuse_buried_future(&mut self, expr: &Expr, span: &Span) -> Result<()> {
        if self.context != Context::Spec {
            return Ok(());
        }
        let is_buried = match expr {
            Expr::Not(inner) if !is_two_sided(expr) => {
                return self.refuse_buried_future(inner, span);
            }
            Expr::And(_) | Expr::Or(_) | Expr::Future(..) | Expr::Prev(_) | Expr::Once(_) => false,
            Expr::Ago(..) | Expr::Lately(..) | Expr::Since(..) | Expr::Until(..) => false,
            Expr::Over {
                quantifier: Quantifier::Exists | Quantifier::Forall,
                ..
            } => false,
            Expr::Let { value, .. } => value.has_future(),
            Expr::Group(group) => group.parts.iter().any(|part| part.filter.has_future()),
            Expr::Knows(knows) if knows.mode == Knowing::That => false,
            // Reading these to a horizon writes their parts out twice.
            _ if is_two_sided(expr) => {
                let size = if expr.has_future() {
                    size_when_read(expr)
                } else {
                    0
                };
                return self.charge(size, 0, span);
            }
            _ => expr.has_future(),
        };
        if is_buried {
            let message = "X, G, F and `until` cannot stand in a count or another value, an `if`, or the group of `C` or `D`";
            return Err(span
                .error(message)
                .help("use `and`, `or`, `=>`, `exists`, `forall` or `E` instead"));
        }
        Ok(())
    }
}

/// Whether the parts count both for and against the whole.
fn is_two_sided(expr: &Expr) -> bool {
    match expr {
        Expr::Iff(..) => true,
        Expr::Not(inner) => matches!(**inner, Expr::Iff(..)),
        Expr::Knows(knows) => knows.mode == Knowing::Whether,
        _ => false,
    }
}

/// The size of a formula once its two-sided parts about the future are written out.
fn size_when_read(expr: &Expr) -> usize {
    let parts = expr
        .parts()
        .into_iter()
        .map(size_when_read)
        .fold(1, usize::saturating_add);
    let is_doubled = is_two_sided(expr) && !matches!(expr, Expr::Not(_)) && expr.has_future();
    parts.saturating_mul(1 + usize::from(is_doubled))
}
