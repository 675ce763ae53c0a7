//! Goes through a file in the order that lets each part rest on the ones before: parameters, types,
//! agents, tables, variables, programs, observations and last the formulas.
//!
//! A part with a mistake is left out and the rest is checked, so that one error holds them all.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::announcements::stop_ended_runs;
use super::formulas::{check_formulas, check_unused, time};
use super::libraries::refuse_clashes;
use super::network::{Network, declare_delay};
use super::params::{Settings, declare_params};
use super::pauses::Pause;
use super::programs::{Sources, check_programs};
use super::scope::{Additions, Checker, Context, Meaning, Names, Suspect};
use super::tables::declare_table;
use super::variables::{add_var, check_state_size, declare_inbox, declare_var};
use super::{derived, warnings};
use crate::base::error::{Error, Errors, Result, Span};
use crate::base::limits;
use crate::language::model::{
    Agent, AgentId, Binder, Enum, EnumId, Flow, Model, Role, Semantics, Slot, Type, Value, VarId,
    observe,
};
use crate::language::syntax::ast::{AgentDecl, Decl, Domain, Item, Name, VarDecl};
use crate::language::syntax::walk::Node;
use crate::language::syntax::with_libraries;

struct FileChecker<'a> {
    model: &'a mut Model,
    names: Names,
    decls: &'a [Decl],
    agents: Vec<&'a AgentDecl>,
    vars: Vec<(VarId, &'a VarDecl)>,
    network: Network,
    suspects: Vec<Suspect>,
    warnings: Vec<Error>,
    errors: Errors,
}

/// Fills an empty model from the declarations, and gives their names and the warnings about them.
pub fn check_file(
    model: &mut Model,
    decls: &[Decl],
    settings: &Settings,
    names: Names,
) -> Result<(Names, Vec<Error>)> {
    refuse_clashes(decls)?;
    let decls = with_libraries(decls);
    let mut file = FileChecker::new(model, &decls, names);
    let outcome = file.check(settings);
    file.errors.note(outcome);
    file.errors.into_result()?;
    file.warnings
        .extend(warnings::floating_values(file.model, &file.suspects));
    Ok((file.names, file.warnings))
}

impl<'a> FileChecker<'a> {
    fn new(model: &'a mut Model, decls: &'a [Decl], names: Names) -> FileChecker<'a> {
        let agents = decls.iter().filter_map(|decl| match decl {
            Decl::Agent(agent) => Some(agent),
            _ => None,
        });
        FileChecker {
            model,
            names,
            decls,
            agents: agents.collect(),
            vars: Vec::new(),
            network: Network::default(),
            suspects: Vec::new(),
            warnings: Vec::new(),
            errors: Errors::default(),
        }
    }

    /// Notes the mistakes after which it can go on, and fails at one after which it cannot.
    fn check(&mut self, settings: &Settings) -> Result<()> {
        self.refuse_repeats()?;
        self.semantics(settings);
        declare_params(
            self.model,
            &mut self.names,
            self.decls,
            settings,
            &mut self.errors,
        )?;
        self.types();
        self.families(settings)?;
        self.tables();
        self.variables()?;
        self.horizon_and_graphs()?;
        self.programs();
        let is_all_seen = self.observations();
        self.network.finish(self.model, &mut self.names)?;
        stop_ended_runs(self.model);
        check_state_size(self.model)?;
        let added = check_formulas(self.model, &self.names, self.decls);
        self.note(added);
        let pauses = self.pauses();
        let installed = self.errors.note(self.names.overflows.install(self.model));
        check_unused(self.model, &self.names, &mut self.errors);
        self.names.overflows.close(installed.unwrap_or_default());
        for agent in self.model.agent_ids().filter(|_| is_all_seen) {
            self.errors.note(observe::check_program(self.model, agent));
            self.network
                .check_reads(self.model, agent, &mut self.errors);
        }
        pauses.iter().for_each(|pause| pause.install(self.model));
        Ok(())
    }

    fn semantics(&mut self, settings: &Settings) {
        for decl in self.decls {
            let Decl::Semantics(name) = decl else {
                continue;
            };
            let text = name.text.replace('_', "-");
            match Semantics::NAMED.iter().find(|(known, _)| *known == text) {
                Some(_) if settings.overrides_semantics => {}
                Some(&(_, named)) => self.model.semantics = named,
                None => {
                    let error = name.span.error(format!("there is no semantics `{text}`"));
                    let known = Semantics::NAMED.map(|(known, _)| known);
                    self.errors.add(error.suggest(&text, known));
                }
            }
        }
    }

    fn pauses(&mut self) -> Vec<Pause> {
        let mut pauses = Vec::new();
        for decl in self.decls {
            if let Decl::Pause(agents, condition) = decl {
                let pause = Pause::of(self.model, &self.names, agents, condition.as_ref());
                pauses.extend(self.errors.note(pause));
            }
        }
        pauses
    }

    fn note(&mut self, added: Additions) {
        self.suspects.extend(added.suspects);
        self.warnings.extend(added.warnings);
        self.errors.note(added.errors.into_result());
    }

    /// Notes how the declaration of `name` went. If it failed, no use of the name is a mistake of its own.
    fn declared(&mut self, name: &Name, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.names.broken.insert(name.text.clone(), error.clone());
            self.errors.add(error);
        }
    }

    fn checker(&self, context: Context) -> Checker<'_> {
        Checker::new(self.model, &self.names, context)
    }

    fn refuse_repeats(&mut self) -> Result<()> {
        let mut once: Vec<(String, &Span)> = Vec::new();
        for decl in self.decls {
            match decl {
                Decl::Extends(base) => {
                    return Err(base.span.error("`extends` must be the first declaration"));
                }
                Decl::Param {
                    name,
                    is_size: true,
                    ..
                } => once.push(("`agents`".to_owned(), &name.span)),
                Decl::Horizon(value) => once.push(("`horizon`".to_owned(), &value.span)),
                Decl::Semantics(name) => once.push(("`semantics`".to_owned(), &name.span)),
                Decl::Environment(span, _) => once.push(("`environment`".to_owned(), span)),
                Decl::Spec(name, _) => {
                    once.push((format!("specification `{}`", name.text), &name.span))
                }
                Decl::Goal { name, .. } => once.push((format!("goal `{}`", name.text), &name.span)),
                Decl::Agent(agent) => {
                    once.extend(agent.items.iter().filter_map(|item| match item {
                        Item::Program(span, _) => {
                            Some((format!("the program of `{}`", agent.name.text), span))
                        }
                        _ => None,
                    }))
                }
                _ => {}
            }
        }
        for (what, span) in once.iter().duplicates_by(|(what, _)| what) {
            self.errors
                .add(span.error(format!("{what} is given twice")));
        }
        if self.agents.is_empty() {
            let error = Error::input(format!("{} declares no agent", self.model.sources[0].name));
            return Err(error.help("add one, as in `agent a { program { wait; } }`"));
        }
        Ok(())
    }

    /// Declares every enumeration, named or written in place, and then the named types.
    fn types(&mut self) {
        let in_file = self
            .decls
            .iter()
            .filter(|decl| matches!(decl, Decl::Type(..) | Decl::Var(_) | Decl::Const(_)));
        let items = self.agents.iter().flat_map(|agent| &agent.items);
        let in_agents = items.filter(|item| matches!(item, Item::Var(_) | Item::Receives(_)));
        let mut enumerations = Vec::new();
        for declaration in in_file.map(Node::Decl).chain(in_agents.map(Node::Item)) {
            declaration.walk(&mut |around, node| {
                // One inside an initial value is the range of an index, and declares nothing.
                if let Node::Domain(Domain::Symbols(span, symbols)) = node
                    && !around.iter().any(|outer| matches!(outer, Node::Expr(_)))
                {
                    enumerations.push((symbols, span));
                }
            });
        }
        for (symbols, span) in enumerations {
            let outcome = self.enumeration(symbols, span);
            symbols
                .iter()
                .for_each(|symbol| self.declared(symbol, outcome.clone()));
        }
        for decl in self.decls {
            let Decl::Type(name, domain) = decl else {
                continue;
            };
            let mut checker = self.checker(Context::Constant);
            let meaning = match checker.is_compound_type(domain) {
                true => Ok(Meaning::Shape(domain.clone())),
                false => checker.stored_domain(domain).map(Meaning::Type),
            };
            let outcome = meaning.and_then(|meaning| self.names.declare(None, name, meaning));
            self.declared(name, outcome);
        }
    }

    fn enumeration(&mut self, names: &[Name], span: &Span) -> Result<()> {
        let symbols = names.iter().map(|name| name.text.clone()).collect_vec();
        if let Some(twice) = names.iter().duplicates_by(|name| &name.text).next() {
            return Err(twice
                .span
                .error(format!("`{}` is listed twice", twice.text)));
        } else if symbols.len() as i64 > limits::TYPE_SIZE {
            return Err(span.error(format!("a type has at most {} values", limits::TYPE_SIZE)));
        } else if self
            .model
            .enums
            .iter()
            .any(|known| known.symbols == symbols)
        {
            return Ok(());
        }
        let id = EnumId(self.model.enums.len());
        self.model.enums.push(Enum { symbols });
        for (value, name) in (0..).zip(names) {
            match self.names.global.get_mut(&name.text) {
                Some(Meaning::Symbol(homes)) => homes.push((id, value)),
                _ => self
                    .names
                    .declare(None, name, Meaning::Symbol(vec![(id, value)]))?,
            }
        }
        Ok(())
    }

    fn families(&mut self, settings: &Settings) -> Result<()> {
        let mut total = 0;
        for decl in self.agents.clone() {
            let id = AgentId(self.model.agents.len());
            let agent = self.agent(id, decl)?;
            total += agent.indices.end() - agent.indices.start() + 1;
            if total > limits::AGENTS {
                let message = format!("there are too many agents: the limit is {}", limits::AGENTS);
                return Err(decl.name.span.error(message));
            }
            self.names.own.push(Default::default());
            self.names.declare(None, &decl.name, Meaning::Agent(id))?;
            self.model.agents.push(agent);
        }
        if self.model.size_param().is_none()
            && self.errors.is_empty()
            && settings.agents.is_some_and(|asked| asked != total as u32)
        {
            return Err(
                Error::input(format!("{} always has {total} agent(s)", self.model.name()))
                    .help("leave out `--agents`, or declare `agents n = ...;` in the model"),
            );
        }
        self.model.horizon = settings
            .horizon
            .map(|given| time(given.into(), "--horizon"))
            .transpose()?;
        self.model.for_all_time = settings.all_time || self.model.is_clockless();
        Ok(())
    }

    /// An agent with its name and its members, and as yet nothing else.
    fn agent(&mut self, id: AgentId, decl: &AgentDecl) -> Result<Agent> {
        let mut agent = Agent {
            name: decl.name.text.clone(),
            me: None,
            indices: 0..=0,
            pc: VarId(0),
            flow: Flow::default(),
            observes: Vec::new(),
            pauses: Vec::new(),
            receipts: Vec::new(),
        };
        if let Some((index, domain)) = &decl.index {
            let members = self.members(domain);
            let stand_in = || self.members(&Domain::stand_in(&index.span));
            let indices = members.clone().or_else(|_| stand_in())?;
            self.errors.note(members);
            agent.me = Some(Binder {
                slot: Slot(0),
                name: index.text.clone(),
                ty: Type::Member(id),
            });
            agent.indices = indices;
        }
        Ok(agent)
    }

    fn members(&self, domain: &Domain) -> Result<RangeInclusive<Value>> {
        match self.checker(Context::Constant).stored_domain(domain)? {
            Type::Int(lo, hi) => Ok(lo..=hi),
            _ => Err(domain
                .span()
                .error("a family is numbered by a range, as in `1..n`")),
        }
    }

    fn tables(&mut self) {
        for decl in self.decls {
            if let Decl::Const(table) = decl {
                let outcome = declare_table(self.model, &mut self.names, table);
                self.declared(&table.name, outcome);
            }
        }
    }

    fn variables(&mut self) -> Result<()> {
        let mut ids = self.model.agent_ids();
        for decl in self.decls {
            let (name, outcome) = match decl {
                Decl::Var(var) => (&var.name, self.variable(None, var)),
                Decl::Def(def) => (
                    &def.name,
                    self.names
                        .declare(None, &def.name, Meaning::Def(def.clone())),
                ),
                Decl::Group(name, parts) => (
                    name,
                    self.names
                        .declare(None, name, Meaning::Group(parts.clone())),
                ),
                Decl::Agent(agent) => {
                    ids.next()
                        .into_iter()
                        .for_each(|id| self.own_names(id, agent));
                    continue;
                }
                _ => continue,
            };
            self.declared(name, outcome);
        }
        for (id, decl) in self.model.agent_ids().zip(&self.agents) {
            if let Some((index, _)) = &decl.index {
                let mut checker = Checker::new(self.model, &self.names, Context::Constant);
                checker.enter(Some(id), &[]);
                self.errors
                    .note(checker.bind(index, Type::Member(id), |_, _| Ok(())));
            }
        }
        self.refuse_wrong_arguments()?;
        check_state_size(self.model)
    }

    /// A wrong argument makes mistakes all over its library, so it is reported alone.
    fn refuse_wrong_arguments(&mut self) -> Result<()> {
        let mut wrong = Errors::default();
        for decl in self.decls {
            let Decl::Use(usage) = decl else { continue };
            wrong.note(self.checker(Context::Environment).library_arguments(usage));
        }
        if !wrong.is_empty() {
            self.errors = Errors::default();
        }
        wrong.into_result()
    }

    fn variable(&mut self, owner: Option<AgentId>, decl: &'a VarDecl) -> Result<()> {
        let var = declare_var(self.model, &mut self.names, owner, decl)?;
        self.vars.push((var, decl));
        Ok(())
    }

    fn own_names(&mut self, id: AgentId, agent: &'a AgentDecl) {
        for item in &agent.items {
            let Some(name) = item.name() else { continue };
            let outcome = match item {
                Item::Var(var) => self.variable(Some(id), var),
                Item::Receives(inbox) => declare_inbox(self.model, &mut self.names, id, inbox)
                    .and_then(|()| declare_delay(self.model, &self.names, inbox)),
                Item::Def(def) => self
                    .names
                    .declare(Some(id), name, Meaning::Def(def.clone())),
                Item::Proc(proc) => self
                    .names
                    .declare(Some(id), name, Meaning::Proc(proc.clone())),
                _ => Ok(()),
            };
            self.declared(name, outcome);
        }
        let name = Name {
            text: "pc".to_owned(),
            span: agent.name.span.clone(),
        };
        // Its range is set once the program's waits have been counted.
        let pc = add_var(self.model, Some(id), &name, &[], Type::Int(0, 1), Role::Pc);
        self.model.agents[id.0].pc = pc;
        self.names.own[id.0].insert(name.text, Meaning::Var(pc));
    }

    /// The graph of an agent that sends its view has room up to the horizon, so that is settled first.
    fn horizon_and_graphs(&mut self) -> Result<()> {
        for decl in self.decls {
            let Decl::Horizon(tree) = decl else { continue };
            if tree.is_all() {
                self.model.for_all_time |= self.model.horizon.is_none();
                continue;
            }
            let horizon = self.checker(Context::Constant).moment(tree);
            // After a mistake any horizon will do to check the rest.
            let horizon = self.errors.note(horizon).unwrap_or_default();
            self.model.horizon.get_or_insert(horizon);
        }
        for (id, decl) in self.model.agent_ids().zip(&self.agents) {
            self.network
                .declare(self.model, &mut self.names, id, decl)?;
        }
        check_state_size(self.model)
    }

    fn programs(&mut self) {
        let environment = self.decls.iter().find_map(|decl| match decl {
            Decl::Environment(_, body) => Some(body.as_slice()),
            _ => None,
        });
        let sources = Sources {
            agents: &self.agents,
            environment: environment.unwrap_or_default(),
            vars: &self.vars,
        };
        let (receipts, added) = check_programs(self.model, &mut self.names, &sources);
        self.network.receive(self.model, receipts);
        self.note(added);
    }

    /// Gives each agent what it observes, and tells whether nothing of that is missing for a mistake.
    fn observations(&mut self) -> bool {
        let mut is_all_seen = self.names.is_whole;
        for (id, decl) in self.model.agent_ids().zip(self.agents.clone()) {
            let mut checker = self.checker(Context::Observation);
            let sights = checker.observations(id, &decl.items);
            let mut added = checker.added;
            let sights = added.errors.note(sights).unwrap_or_default();
            is_all_seen &= added.errors.is_empty();
            self.note(added);
            derived::install(self.model, id, sights);
        }
        is_all_seen
    }
}
