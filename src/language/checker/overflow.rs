//! Arithmetic whose types allow it to pass the limit on integers, though the states may never do so.
//!
//! Seven factors of 1..20 can pass it, but not if their sum is small. Such a sum or product is checked in
//! every state, whatever guards stand round it, and it is a violation if it does pass the limit there.
//! So on the runs of a model without a violation, all arithmetic is exact.

use std::sync::Mutex;

use super::scope::{Checker, Context, Typed};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::model::{
    Arith, Binder, Comparison, Expr, Form, Interval, Model, Place, Role, Stmt, Type, Value, Var,
    VarId,
};

const LIMIT: Value = limits::INTEGER as Value;

/// One sum, difference or product that is checked in every state.
#[derive(Debug)]
struct Risk {
    result: Expr,
    /// The indices that it mentions.
    scope: Vec<Binder>,
    /// It is evaluated in the middle of a tick, so the states tell of it only if nothing changes what it reads.
    is_in_statement: bool,
    span: Span,
}

/// All such arithmetic in a model.
#[derive(Debug, Default)]
pub struct Overflows {
    risks: Mutex<Vec<Risk>>,
    /// The model is complete. A formula that is read against it can have only the risks that it checks.
    is_closed: bool,
}

/// The refusal of an expression that may be too large, and that cannot be checked on the runs.
pub fn too_large(span: &Span) -> Error {
    let error = span.error(format!("this can exceed {LIMIT}, the limit on integers"));
    error.help("give its parts narrower types, or bound one of them, as in `min(a * b, 10000) * c`")
}

impl Checker<'_> {
    /// The result of an operation whose `range` passes the limit.
    pub fn risky(&self, result: Expr, range: Interval, span: &Span) -> Result<Typed> {
        let scope: Vec<Binder> = self
            .binders
            .iter()
            .filter(|at| result.mentions(at.slot))
            .cloned()
            .collect();
        let cases = scope.iter().fold(1, |cases: usize, at| {
            cases.saturating_mul(self.model.size(at.ty))
        });
        let is_beyond_state =
            |part: &Expr| part.is_modal() || matches!(part, Expr::Time | Expr::Old(_));
        let is_of_state = !result.contains(&is_beyond_state) && !result.has_test_or_choice();
        let is_initial = matches!(
            self.context,
            Context::Constant | Context::Initial(_) | Context::Initially
        );
        let reads_state = result.reads_state();
        let is_shared = self
            .recursions
            .iter()
            .any(|recursion| !recursion.shared.is_empty());
        if is_initial
            || is_shared
            || !is_of_state
            || !reads_state
            || cases as i64 > limits::TYPE_SIZE
        {
            return Err(too_large(span));
        }
        let overflows = &self.names.overflows;
        let mut risks = overflows.risks.lock().map_err(Error::internal)?;
        if !overflows.is_closed {
            let is_in_statement = matches!(
                self.context,
                Context::Program | Context::Environment | Context::Receipt
            );
            risks.push(Risk {
                result: result.clone(),
                scope,
                is_in_statement,
                span: span.clone(),
            });
        } else if !risks
            .iter()
            .any(|risk| risk.result == result && risk.scope == scope)
        {
            return Err(too_large(span));
        }
        let [lo, hi] = [range.lo, range.hi].map(|end| end.clamp(-LIMIT, LIMIT));
        Ok(Typed {
            expr: result,
            ty: Type::Int(lo, hi),
        })
    }
}

impl Overflows {
    /// Makes the setup and the environment end by checking each risk so far, and says how many there are.
    pub fn install(&self, model: &mut Model) -> Result<usize> {
        let risks = self.risks.lock().map_err(Error::internal)?;
        let mut assigned: Vec<VarId> = model.environment.iter().flat_map(Stmt::assigned).collect();
        assigned.extend(model.agents.iter().flat_map(|agent| agent.flow.assigned()));
        let can_change =
            |part: &Expr| matches!(part, Expr::Read(place) if assigned.contains(&place.var));
        if let Some(risk) = risks
            .iter()
            .find(|risk| risk.is_in_statement && risk.result.contains(&can_change))
        {
            return Err(too_large(&risk.span));
        }
        let Some(first) = risks.first() else {
            return Ok(0);
        };
        let var = VarId(model.vars.len());
        model.vars.push(Var {
            name: "overflow".to_owned(),
            owner: None,
            dims: Vec::new(),
            ty: Type::Int(0, 0),
            role: Role::Overflow,
            empty: 0,
            span: first.span.clone(),
            form: Form::default(),
        });
        for risk in risks.iter() {
            let violation = Stmt::Assign(
                Place {
                    var,
                    indices: Vec::new(),
                    span: risk.span.clone(),
                },
                Expr::Int(1),
            );
            let check = Stmt::If(passes_limit(&risk.result), vec![violation], Vec::new());
            let for_each =
                |body, binder: &Binder| Stmt::For(binder.clone(), Expr::TRUE, vec![body]);
            let check = risk.scope.iter().rfold(check, for_each);
            model.setup.push(check.clone());
            model.environment.push(check);
        }
        Ok(risks.len())
    }

    /// Keeps only the risks that were installed, and takes no more.
    pub fn close(&mut self, installed: usize) {
        self.risks
            .get_mut()
            .into_iter()
            .for_each(|risks| risks.truncate(installed));
        self.is_closed = true;
    }
}

/// The condition that an operation passes the limit. Nothing in it does, as long as the operands do not.
fn passes_limit(result: &Expr) -> Expr {
    let Expr::Arith(op, a, b) = result else {
        return Expr::FALSE;
    };
    let limit = Expr::Int(LIMIT);
    let magnitude = |number: &Expr| Expr::Abs(Box::new(number.clone()));
    if *op == Arith::Mul {
        let room = limit.arith(Arith::Div, magnitude(b).arith(Arith::Max, Expr::Int(1)));
        return magnitude(a).compare(Comparison::Gt, room);
    }
    let is_negative = |number: &Expr| number.clone().compare(Comparison::Lt, Expr::Int(0));
    let have_one_sign = Expr::Iff(Box::new(is_negative(a)), Box::new(is_negative(b)));
    let add_up = if *op == Arith::Add {
        have_one_sign
    } else {
        have_one_sign.negated()
    };
    Expr::all([
        add_up,
        magnitude(a).compare(Comparison::Gt, limit.arith(Arith::Sub, magnitude(b))),
    ])
}
