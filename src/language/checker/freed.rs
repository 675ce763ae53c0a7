//! The model in which some tests are free choices. Its runs include those of every implementation.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Checked;
use crate::base::error::{Error, Result};
use crate::language::model::{
    Choice, ChoiceId, Comparison, Enum, EnumId, Expr, Form, Model, Role, Stmt, TestId, Transfer,
    Type, Value, Var, VarId,
};

/// A model that has all the ids of the one that it comes from.
pub struct Freed {
    pub model: Arc<Model>,
    /// For each test that is free, the variable that says how the last tick answered it, by the indices in force.
    pub answers: BTreeMap<TestId, VarId>,
}

impl Freed {
    /// What such a variable holds. It is 0 if the tick did not come to the test.
    pub fn answer(value: bool) -> Value {
        1 + Value::from(value)
    }
}

impl Checked {
    /// This model with a choice in place of each of `tests`.
    pub fn freed(&self, tests: &[TestId]) -> Result<Freed> {
        let fresh = self.with_settings(self.settings.clone())?;
        let mut model =
            Arc::into_inner(fresh.model).ok_or_else(|| Error::internal("a new model is shared"))?;
        let answer = EnumId(model.enums.len());
        let symbols = ["unasked", "false", "true"].map(String::from).into();
        model.enums.push(Enum { symbols });
        let mut answers = BTreeMap::new();
        let mut choices = BTreeMap::new();
        for &test in tests {
            let choice = Expr::Choice(ChoiceId(model.choices.len()));
            let yes = Expr::Symbol(answer, Freed::answer(true));
            choices.insert(test, choice.compare(Comparison::Eq, yes));
            answers.insert(test, add_choice(&mut model, test, Type::Enum(answer)));
        }
        let flows = model.agents.iter_mut().map(|agent| &mut agent.flow);
        for node in flows.flat_map(|flow| &mut flow.nodes) {
            replace_in(&mut node.body, &choices);
            if let Transfer::Branch(condition, ..) = &mut node.transfer {
                *condition = replaced(condition, &choices);
            }
        }
        Ok(Freed {
            model: Arc::new(model),
            answers,
        })
    }
}

/// Adds the choice for a test, and gives the variable that records it. No agent observes that.
fn add_choice(model: &mut Model, id: TestId, ty: Type) -> VarId {
    let test = &model.tests[id.0];
    let record = VarId(model.vars.len());
    model.vars.push(Var {
        name: test.name.clone(),
        owner: Some(test.agent),
        dims: test.scope.iter().map(|binder| binder.ty).collect(),
        ty,
        role: Role::Choice,
        empty: 0,
        span: test.span.clone(),
        form: Form::default(),
    });
    model.choices.push(Choice {
        name: test.name.clone(),
        owner: Some(test.agent),
        scope: test.scope.clone(),
        ty,
        options: [false, true].map(Freed::answer).into(),
        record: Some(record),
    });
    record
}

fn replace_in(block: &mut [Stmt], choices: &BTreeMap<TestId, Expr>) {
    for stmt in block {
        match stmt {
            Stmt::Assign(place, value) => {
                for expr in place.indices.iter_mut().chain([value]) {
                    *expr = replaced(expr, choices);
                }
            }
            Stmt::If(condition, then, otherwise) => {
                *condition = replaced(condition, choices);
                replace_in(then, choices);
                replace_in(otherwise, choices);
            }
            Stmt::For(_, filter, body) => {
                *filter = replaced(filter, choices);
                replace_in(body, choices);
            }
            Stmt::Break => {}
        }
    }
}

fn replaced(expr: &Expr, choices: &BTreeMap<TestId, Expr>) -> Expr {
    match expr {
        Expr::Test(test) => choices.get(test).unwrap_or(expr).clone(),
        _ => expr.map_parts(|part| replaced(part, choices)),
    }
}
