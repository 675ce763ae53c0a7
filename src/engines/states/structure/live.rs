//! Which variables the states hold. Leaving out one that nothing will read lets more runs share a node.

use crate::language::model::{AgentId, Cell, Expr, Model, Stmt, Transfer, VarId};

/// Every variable that is observed, or whose value at the start of a tick is read, is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiveVariables {
    vars: Vec<bool>,
    /// Whether a state also says how many messages the last tick sent.
    pub counts_messages: bool,
}

impl LiveVariables {
    /// What the program, its tests, and the model's specifications and goals need.
    pub fn for_model(model: &Model) -> LiveVariables {
        let mut live = LiveVariables {
            vars: vec![false; model.vars.len()],
            counts_messages: false,
        };
        for agent in &model.agents {
            live.vars[agent.pc.0] = true;
            agent
                .observes
                .iter()
                .for_each(|observation| live.vars[observation.var.0] = true);
            for node in &agent.flow.nodes {
                each_expr(&node.body, |expr| live.add_reads(expr));
                if let Transfer::Branch(condition, ..) = &node.transfer {
                    live.add_reads(condition);
                }
            }
        }
        each_expr(&model.environment, |expr| {
            live.add_environment_reads(model, expr)
        });
        live.add_glimpsed(model, |_| true);
        model
            .tests
            .iter()
            .flat_map(|test| [&test.formula, &test.premise])
            .for_each(|formula| live.add_reads(formula));
        model
            .specs
            .iter()
            .for_each(|spec| live.add_reads(&spec.formula));
        model
            .goals
            .iter()
            .for_each(|goal| live.add_reads(&goal.formula));
        live
    }

    pub fn contains(&self, var: VarId) -> bool {
        self.vars[var.0]
    }

    /// The variable may be one that a variant of the model has added.
    pub fn add(&mut self, var: VarId) {
        self.vars.resize(self.vars.len().max(var.0 + 1), false);
        self.vars[var.0] = true;
    }

    /// Keeps all that an expression reads.
    pub fn add_reads(&mut self, expr: &Expr) {
        if let Expr::Read(place) = expr {
            self.add(place.var);
        }
        expr.parts()
            .into_iter()
            .for_each(|part| self.add_reads(part));
    }

    /// The variables that a predicate of this agent may read inside an expression that it observes.
    pub fn glimpsed_by(model: &Model, agent: AgentId) -> LiveVariables {
        let mut live = LiveVariables {
            vars: vec![false; model.vars.len()],
            counts_messages: false,
        };
        live.add_glimpsed(model, |var| model[var].owner == Some(agent));
        live
    }

    fn add_glimpsed(&mut self, model: &Model, is_wanted: impl Fn(VarId) -> bool) {
        for (_, derived) in model.derived.iter().filter(|(var, _)| is_wanted(**var)) {
            self.add_reads(&derived.expr(model));
        }
    }

    /// The environment reads a fleeting variable as this tick has left it, which the state need not hold.
    fn add_environment_reads(&mut self, model: &Model, expr: &Expr) {
        match expr {
            _ if matches!(expr, Expr::Old(_)) || expr.is_modal() => {
                return self.add_reads(expr);
            }
            Expr::Read(place) if !model[place.var].role.is_fleeting() => self.add(place.var),
            _ => {}
        }
        expr.parts()
            .into_iter()
            .for_each(|part| self.add_environment_reads(model, part));
    }

    pub fn cells<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Cell> + 'a {
        model
            .var_ids()
            .filter(|&var| self.contains(var))
            .flat_map(|var| model.cells(var))
    }

    /// Whether a variable is left out that holds its value from tick to tick.
    pub fn forgets(&self, model: &Model, var: VarId) -> bool {
        !self.contains(var) && !model[var].role.is_fleeting()
    }
}

fn each_expr<'a>(block: &'a [Stmt], mut visit: impl FnMut(&'a Expr)) {
    block
        .iter()
        .for_each(|stmt| stmt.walk(&mut |stmt| stmt.exprs().into_iter().for_each(&mut visit)));
}
