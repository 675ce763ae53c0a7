//! Checks all that moves: the agents' programs, the environment and the initial values.
//!
//! Checking them adds tests, choices and variables, which join the model only once all are checked.

use super::flow;
use super::scope::{Additions, Checker, Context, Meaning, Names, Writers};
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{Flow, Model, Stmt, Type, Value, VarId};
use crate::language::syntax::ast::{self, AgentDecl, Item, VarDecl};

/// The parts of a file that hold statements.
pub struct Sources<'a> {
    pub agents: &'a [&'a AgentDecl],
    pub environment: &'a [ast::Stmt],
    pub vars: &'a [(VarId, &'a VarDecl)],
}

/// What checking them gives.
struct Programs {
    flows: Vec<Flow>,
    environment: Vec<Stmt>,
    setup: Vec<Stmt>,
    added: Additions,
}

/// Gives the model its programs, and returns the additions, of which only the warnings and suspects are left.
pub fn check_programs(model: &mut Model, names: &mut Names, sources: &Sources) -> Result<Additions> {
    // A program may read `pc`, whose range depends on the program, so that is narrowed afterwards.
    for agent in &model.agents {
        model.vars[agent.pc.0].ty = Type::Int(0, limits::TYPE_SIZE as Value - 1);
    }
    let mut programs = Programs::of(model, names, sources, Writers::new())?;
    // Whether the end of a loop that waits can change depends on all programs, which only now are known.
    if programs.added.has_waiting_limits {
        programs = Programs::of(model, names, sources, programs.writers(model))?;
    }
    Ok(programs.install(model, names))
}

impl Programs {
    fn of(model: &Model, names: &Names, sources: &Sources, writers: Writers) -> Result<Programs> {
        let mut checker = Checker::new(model, names, Context::Program);
        checker.writers = writers;
        let mut flows = Vec::new();
        for (id, decl) in model.agent_ids().zip(sources.agents) {
            checker.enter(Some(id), model[id].me.as_slice());
            let timed = checker.block(program_of(decl), false)?;
            flows.push(flow::lay_out(model, &timed, &decl.name.span)?);
        }
        checker.enter(None, &[]);
        checker.context = Context::Environment;
        let environment = checker.instant_block(sources.environment)?;
        let setup = sources.vars.iter().map(|&(var, decl)| checker.initialiser(var, decl));
        let setup = setup.collect::<Result<_>>()?;
        Ok(Programs { flows, environment, setup, added: checker.added })
    }

    fn writers(&self, model: &Model) -> Writers {
        let mut writers = Writers::new();
        for (agent, flow) in model.agent_ids().zip(&self.flows) {
            for var in flow.assigned() {
                writers.entry(var).or_default().insert(Some(agent));
            }
        }
        for var in self.environment.iter().flat_map(Stmt::assigned) {
            writers.entry(var).or_default().insert(None);
        }
        writers
    }

    fn install(self, model: &mut Model, names: &mut Names) -> Additions {
        let mut added = self.added;
        model.choices = std::mem::take(&mut added.choices);
        model.tests = std::mem::take(&mut added.tests);
        model.ended = added.ended;
        model.environment = self.environment;
        model.setup.extend(self.setup);
        // The new variables get their names only now, so predicates can read them and programs cannot.
        for var in std::mem::take(&mut added.vars) {
            let scope = var.owner.map_or(&mut names.global, |owner| &mut names.own[owner.0]);
            scope.insert(var.name.clone(), Meaning::Var(VarId(model.vars.len())));
            model.vars.push(var);
        }
        for (agent, flow) in model.agents.iter_mut().zip(self.flows) {
            model.vars[agent.pc.0].ty = Type::Int(0, flow.ended());
            agent.flow = flow;
        }
        added
    }
}

/// An agent's statements. One with no `program` has none, and only observes.
fn program_of(agent: &AgentDecl) -> &[ast::Stmt] {
    let body = agent.items.iter().find_map(|item| match item {
        Item::Program(_, body) => Some(body),
        _ => None,
    });
    body.map_or(&[], Vec::as_slice)
}
