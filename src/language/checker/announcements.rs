//! Public announcements, written out with a variable that says whether the run has ended.
//!
//! A run that has ended goes on, but nothing moves in it. Every agent observes the variable, so on a
//! run that has not ended none considers one that has.

use super::scope::{Checker, Context};
use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{
    Beyond, Binder, Expr, Form, Future, Model, Observation, Place, Role, Stmt, Time, Type, Var,
    VarId,
};
use crate::language::syntax::ast;
use crate::language::syntax::walk::Node;

/// Whether any of these statements is an announcement, or holds one.
pub fn announces(block: &[ast::Stmt]) -> bool {
    let mut is_found = false;
    for stmt in block {
        Node::Stmt(stmt).walk(&mut |_, node| {
            is_found |= matches!(
                node,
                Node::Stmt(ast::Stmt {
                    kind: ast::StmtKind::Announce(_),
                    ..
                })
            );
        });
    }
    is_found
}

impl Checker<'_> {
    /// `announce formula;`.
    pub fn announce(&mut self, tree: &ast::Expr, span: &Span) -> Result<Stmt> {
        if self.context != Context::Environment {
            let error = span.error("only the environment announces");
            return Err(error.help(
                "let the agent set a variable that all observe, or move this into `environment`",
            ));
        }
        let formula =
            Box::new(self.within(Context::Announcement, |checker| checker.condition(tree))?);
        if formula.has_knowledge() && self.model.is_clockless() {
            let semantics = self.model.semantics;
            let error = span.error(format!("under {semantics} knowledge cannot be announced"));
            return Err(error.help("let the agent test it, and set a variable that all observe"));
        }
        let holds = if formula.contains(&Expr::is_modal) {
            Expr::Announced(formula)
        } else {
            Expr::Old(formula)
        };
        let ended = Place {
            var: self.ended_var(span),
            indices: Vec::new(),
            span: span.clone(),
        };
        Ok(Stmt::If(
            holds,
            Vec::new(),
            vec![Stmt::Assign(ended, Expr::TRUE)],
        ))
    }

    /// A fact about the runs that no announcement has ended so far.
    pub fn unless_ended(&mut self, fact: Expr, span: &Span) -> Expr {
        let var = match self.model.ended {
            Some(var) => var,
            None if self.added.will_announce => self.ended_var(span),
            None => return fact,
        };
        Expr::Or(vec![
            Expr::Read(Place {
                var,
                indices: Vec::new(),
                span: span.clone(),
            }),
            fact,
        ])
    }

    fn ended_var(&mut self, span: &Span) -> VarId {
        if let Some(known) = self.added.ended {
            return known;
        }
        let var = self.add_var(Var {
            name: self.unused_name("ended"),
            owner: None,
            dims: Vec::new(),
            ty: Type::Bool,
            role: Role::Ended,
            empty: 0,
            span: span.clone(),
            form: Form::default(),
        });
        *self.added.ended.insert(var)
    }
}

/// Makes a run stand still once it has ended, and lets all see that. The environment must be complete.
pub fn stop_ended_runs(model: &mut Model) {
    let Some((var, has_ended)) = model.ended.zip(model.has_ended()) else {
        return;
    };
    let stopper = Stopper {
        ended: var,
        goes_on: has_ended.clone().negated(),
    };
    let mut environment = stopper.block(std::mem::take(&mut model.environment), true);
    let mut halts = Vec::new();
    for agent in &mut model.agents {
        let indices = agent.me.iter().map(Binder::expr).collect();
        let pc = Place {
            var: agent.pc,
            indices,
            span: model.vars[var.0].span.clone(),
        };
        let halt = Stmt::Assign(pc, Expr::Int(agent.flow.ended()));
        halts.push(agent.me.iter().fold(halt, |body, me| {
            Stmt::For(me.clone(), Expr::TRUE, vec![body])
        }));
        agent.observes.push(Observation {
            var,
            selectors: Vec::new(),
            condition: Expr::TRUE,
        });
    }
    environment.push(Stmt::If(has_ended, halts, Vec::new()));
    model.environment = environment;
}

/// Keeps the environment's statements from running after the run has ended.
struct Stopper {
    ended: VarId,
    goes_on: Expr,
}

impl Stopper {
    fn block(&self, block: Vec<Stmt>, mut may_have_ended: bool) -> Vec<Stmt> {
        let mut guarded = Vec::new();
        for stmt in block {
            let announces = stmt.assigned().contains(&self.ended);
            let stmt = if announces { self.inside(stmt) } else { stmt };
            guarded.push(if may_have_ended {
                Stmt::If(self.goes_on.clone(), vec![stmt], Vec::new())
            } else {
                stmt
            });
            may_have_ended |= announces;
        }
        guarded
    }

    fn inside(&self, stmt: Stmt) -> Stmt {
        // A loop that only announces is left unguarded, since its passes may then come in any order.
        let does_more = stmt.assigned().len() > 1;
        match stmt {
            Stmt::If(condition, then, otherwise) => Stmt::If(
                condition,
                self.block(then, false),
                self.block(otherwise, false),
            ),
            Stmt::For(binder, filter, body) => {
                Stmt::For(binder, filter, self.block(body, does_more))
            }
            Stmt::Assign(..) | Stmt::Break => stmt,
        }
    }
}

/// A specification as it speaks of all runs: the run ends, or it meets the formula.
pub fn unless_it_ends(model: &Model, formula: Expr) -> Expr {
    let Some(has_ended) = model.has_ended() else {
        return formula;
    };
    // If nothing is announced from some time on, it is settled then which runs never end.
    let horizon = model.horizon.unwrap_or(Time(limits::AUTOMATIC_HORIZON));
    let quiet = horizon
        .history()
        .find(|&time| !model.may_announce_from(time));
    let when = quiet.map_or(Future::Eventually, |time| Future::Next(time.0));
    Expr::Or(vec![
        Expr::Future(when, Beyond::Same, Box::new(has_ended)),
        formula,
    ])
}
