//! Checks all that moves: the agents' programs and steps on receipt, the environment and the initial values.
//!
//! Checking them adds tests, choices and variables, which join the model only once all are checked.

use super::announcements::announces;
use super::flow;
use super::network::Receipts;
use super::scope::{Additions, Checker, Context, Meaning, Names, Writers};
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{AgentId, ChoiceId, Flow, Model, Stmt, Type, Value, VarId};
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
    receipts: Receipts,
    environment: Vec<Stmt>,
    /// For each inbox with a delay, by its position, the choice of how long a message takes.
    delays: Vec<(usize, ChoiceId)>,
    setup: Vec<Stmt>,
    added: Additions,
}

/// Gives the model its programs. Returns the steps on receipt, and the additions, of which only the mistakes,
/// warnings and suspects are left.
pub fn check_programs(
    model: &mut Model,
    names: &mut Names,
    sources: &Sources,
) -> (Receipts, Additions) {
    // A program may read `pc`, whose range depends on the program, so that is narrowed afterwards.
    for agent in &model.agents {
        model.vars[agent.pc.0].ty = Type::Int(0, limits::TYPE_SIZE as Value - 1);
    }
    let mut programs = Programs::of(model, names, sources, Writers::new());
    // Whether the end of a loop that waits can change depends on all programs, which only now are known.
    if programs.added.has_waiting_limits {
        programs = Programs::of(model, names, sources, programs.writers(model));
    }
    programs.install(model, names)
}

impl Checker<'_> {
    /// An agent's program as a graph. One with a mistake is left empty, since what is left of it would mislead.
    fn flow(&mut self, agent: AgentId, decl: &AgentDecl) -> Flow {
        self.enter(Some(agent), self.model[agent].me.as_slice());
        let earlier = std::mem::take(&mut self.added.errors);
        let timed = self.block(program_of(decl), false).unwrap_or_default();
        let own = std::mem::replace(&mut self.added.errors, earlier).into_result();
        let is_sound = self.added.errors.note(own).is_some() && self.names.is_whole;
        let laid_out = flow::lay_out(
            self.model,
            if is_sound { &timed } else { &[] },
            &decl.name.span,
        );
        let empty = || flow::lay_out(self.model, &[], &decl.name.span).unwrap_or_default();
        Flow {
            program: timed,
            ..self.added.errors.note(laid_out).unwrap_or_else(empty)
        }
    }

    /// The statements, or none once their mistake has been noted.
    fn or_nothing(&mut self, stmts: Result<Vec<Stmt>>) -> Vec<Stmt> {
        self.added.errors.note(stmts).unwrap_or_default()
    }
}

impl Programs {
    fn of(model: &Model, names: &Names, sources: &Sources, writers: Writers) -> Programs {
        let mut checker = Checker::new(model, names, Context::Program);
        checker.writers = writers;
        checker.added.will_announce = announces(sources.environment);
        let mut flows = Vec::new();
        let mut receipts = Receipts::new();
        for (id, decl) in model.agent_ids().zip(sources.agents) {
            flows.push(checker.flow(id, decl));
            for item in &decl.items {
                let Item::On(receipt) = item else { continue };
                let step = checker.receipt(id, receipt);
                receipts.push((id, checker.or_nothing(step)));
            }
        }

        checker.enter(None, &[]);
        checker.context = Context::Environment;
        checker.halted_places = flows.iter().map(Flow::halted).collect();
        let moves = checker.instant_block(sources.environment);
        let mut environment = checker.or_nothing(moves);
        let mut delays = Vec::new();
        for (position, inbox) in model.inboxes.iter().enumerate() {
            let Some(delay) = &inbox.delay else { continue };
            let delaying = checker.delaying(inbox, delay);
            let Some((moves, choice)) = checker.added.errors.note(delaying) else {
                continue;
            };
            environment.extend(moves);
            delays.push((position, choice));
        }

        let mut setup = Vec::new();
        for &(var, decl) in sources.vars {
            let filling = checker.initialiser(var, decl);
            setup.extend(checker.or_nothing(filling));
        }
        Programs {
            flows,
            receipts,
            environment,
            delays,
            setup,
            added: checker.added,
        }
    }

    fn writers(&self, model: &Model) -> Writers {
        let mut writers = Writers::new();
        for (agent, flow) in model.agent_ids().zip(&self.flows) {
            for var in flow.assigned() {
                writers.entry(var).or_default().insert(Some(agent));
            }
        }
        let steps = self.receipts.iter().flat_map(|(_, steps)| steps);
        for var in self
            .environment
            .iter()
            .chain(steps)
            .flat_map(Stmt::assigned)
        {
            writers.entry(var).or_default().insert(None);
        }
        writers
    }

    fn install(self, model: &mut Model, names: &mut Names) -> (Receipts, Additions) {
        let mut added = self.added;
        model.choices = std::mem::take(&mut added.choices);
        model.tests = std::mem::take(&mut added.tests);
        model.sets = std::mem::take(&mut added.program_sets);
        model.ended = added.ended;
        model.environment = self.environment;
        model.setup.extend(self.setup);
        // The new variables get their names only now, so predicates can read them and programs cannot.
        for var in std::mem::take(&mut added.vars) {
            let scope = var
                .owner
                .map_or(&mut names.global, |owner| &mut names.own[owner.0]);
            scope.insert(var.name.clone(), Meaning::Var(VarId(model.vars.len())));
            model.vars.push(var);
        }
        for (id, flow) in model.agent_ids().zip(self.flows) {
            let agent = &mut model.agents[id.0];
            let last_place = if added.halted.contains(&id) {
                flow.halted()
            } else {
                flow.ended()
            };
            model.vars[agent.pc.0].ty = Type::Int(0, last_place);
            agent.flow = flow;
        }
        for inbox in &mut model.inboxes {
            inbox.is_relayed = added.relayed.contains(&inbox.arrived);
        }
        for (position, choice) in self.delays {
            if let Some(delay) = &mut model.inboxes[position].delay {
                delay.choice = Some(choice);
            }
        }
        (self.receipts, added)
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
