//! Puts the parts of the network into a model, each at the stage of checking at which it can be.

use itertools::Itertools;

use super::graphs::{Graph, own_selector, sends_view, starts_freely};
use super::views::next_time;
use crate::base::error::{Errors, Result};
use crate::language::checker::scope::{Checker, Context, Meaning, Names};
use crate::language::model::{self, AgentId, Model, Role, Selector, Stmt, VarId, observe};
use crate::language::syntax::ast::{AgentDecl, Expr, ExprKind, Item};

/// The checked steps on receipt of each agent that has some, as one member takes them.
pub type Receipts = Vec<(AgentId, Vec<Stmt>)>;

/// What is kept of the network between the stages of checking.
#[derive(Default)]
pub struct Network {
    graphs: Vec<Graph>,
    receipts: Receipts,
    /// How many statements of the environment come before views are merged.
    moves_before: usize,
    /// How many statements of the setup come before the graphs are begun. An observed expression may read those.
    setup_before: usize,
}

impl Network {
    /// Declares the graph of `agent`, if it sends its view. Its variables must be declared, and no program checked.
    pub fn declare(
        &mut self,
        model: &mut Model,
        names: &mut Names,
        agent: AgentId,
        decl: &AgentDecl,
    ) -> Result<()> {
        let Some(name) = sends_view(model, decl) else {
            return Ok(());
        };
        if model.is_clockless() {
            let error = name.span.error(format!(
                "a view that is sent says when each thing was seen, which nobody knows under {}",
                model.semantics
            ));
            return Err(error.help("send what the protocol needs as a typed message"));
        }
        let mut graph = Graph::declare(model, names, agent, name)?;
        for item in &decl.items {
            for (var, selectors) in seen_at_start(model, names, agent, item) {
                graph.keep_at_start(model, names, var, selectors);
            }
        }
        self.graphs.push(graph);
        Ok(())
    }

    /// Notes that the programs and the environment have been checked.
    pub fn receive(&mut self, model: &Model, receipts: Receipts) {
        self.receipts = receipts;
        self.moves_before = model.environment.len();
        self.setup_before = model.setup.len();
    }

    /// Completes the setup and the environment. What each agent observes must be known.
    pub fn finish(&mut self, model: &mut Model, names: &mut Names) -> Result<()> {
        let steps = self.receipts.iter().flat_map(|(_, steps)| steps);
        let changed = model
            .environment
            .iter()
            .chain(steps)
            .flat_map(Stmt::assigned)
            .collect_vec();
        for graph in &mut self.graphs {
            graph.keep_the_rest(model, names, &changed);
        }

        let mut checker = Checker::new(model, names, Context::Environment);
        let mut starting = Vec::new();
        let mut receiving = Vec::new();
        let mut noting_at_start = Vec::new();
        let mut noting = Vec::new();
        for graph in &self.graphs {
            starting.extend(checker.graph_at_start(graph)?);
            receiving.extend(checker.graph_merged(graph)?);
            noting_at_start.extend(checker.graph_noted(graph, &model::Expr::Int(0))?);
            noting.extend(checker.graph_noted(graph, &next_time())?);
        }
        let first_receipt = self.moves_before + receiving.len();
        receiving.extend(
            self.receipts
                .iter()
                .map(|(agent, steps)| checker.for_receivers(*agent, steps.clone())),
        );

        model
            .setup
            .splice(self.setup_before..self.setup_before, starting);
        model.setup.extend(noting_at_start);
        model
            .environment
            .splice(self.moves_before..self.moves_before, receiving);
        model.environment.extend(noting);
        model.receipts = first_receipt..first_receipt + self.receipts.len();
        for (agent, steps) in &self.receipts {
            model.agents[agent.0].receipts.extend(steps.iter().cloned());
        }
        Ok(())
    }

    /// Adds to `errors` what the steps on receipt of `agent` read and must not.
    pub fn check_reads(&self, model: &Model, agent: AgentId, errors: &mut Errors) {
        let written = self
            .receipts
            .iter()
            .flat_map(|(_, steps)| steps)
            .flat_map(Stmt::assigned)
            .collect();
        for (_, steps) in self.receipts.iter().filter(|(owner, _)| *owner == agent) {
            errors.note(observe::check_receipt(model, agent, steps, &written));
        }
    }
}

/// The variables of which `item` lets a member see something at time 0 that differs between runs.
fn seen_at_start(
    model: &Model,
    names: &Names,
    agent: AgentId,
    item: &Item,
) -> Vec<(VarId, Vec<Selector>)> {
    let own = || vec![own_selector(model, agent)];
    match item {
        Item::Var(decl) => {
            let Some((_, vars)) = names.own[agent.0]
                .get(&decl.name.text)
                .and_then(|own| own.storage(model))
            else {
                return Vec::new();
            };
            // A mistake in the initial value is reported when it is checked for good.
            let setup = Checker::new(model, names, Context::Constant)
                .initialiser(vars[0], decl)
                .unwrap_or_default();
            vars.into_iter()
                .filter(|&var| starts_freely(&setup, var))
                .map(|var| (var, own()))
                .collect()
        }
        Item::Observes(patterns, None, None) => {
            let is_me = |index: &Expr| matches!((&index.kind, &model[agent].me), (ExprKind::Name(name), Some(me)) if *name == me.name);
            let mut seen = Vec::new();
            for pattern in patterns {
                let (base, selectors) = match &pattern.kind {
                    ExprKind::Index(base, index) if is_me(index) => (&base.kind, own()),
                    whole => (whole, Vec::new()),
                };
                let ExprKind::Name(name) = base else { continue };
                let storage = names
                    .global
                    .get(name)
                    .and_then(|meaning: &Meaning| meaning.storage(model));
                let vars = storage.into_iter().flat_map(|(_, vars)| vars);
                seen.extend(
                    vars.filter(|&var| model[var].role == Role::Plain)
                        .map(|var| (var, selectors.clone())),
                );
            }
            seen
        }
        _ => Vec::new(),
    }
}
