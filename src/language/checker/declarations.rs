//! Goes through a file in the order that lets each part rest on the ones before: parameters, types,
//! agents, tables, variables, programs, observations and last the formulas.

use itertools::Itertools;

use super::announcements::{stop_ended_runs, unless_it_ends};
use super::params::{Settings, declare_params};
use super::programs::{Sources, check_programs};
use super::scope::{Additions, Checker, Context, Meaning, Names, Suspect};
use super::tables::declare_table;
use super::variables::{add_var, check_state_size, declare_inbox, declare_var};
use super::{derived, warnings};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::model::{
    Agent, AgentId, Binder, Enum, EnumId, Flow, Goal, Model, Role, Slot, Spec, Time, Type, VarId,
};
use crate::language::syntax::ast::{self, AgentDecl, Decl, Domain, Item, Name, VarDecl};

struct File<'a> {
    model: &'a mut Model,
    names: Names,
    decls: &'a [Decl],
    agents: Vec<&'a AgentDecl>,
    vars: Vec<(VarId, &'a VarDecl)>,
    suspects: Vec<Suspect>,
    warnings: Vec<Error>,
}

/// Fills an empty model from the declarations, and gives their names and the warnings about them.
pub fn check_file(model: &mut Model, decls: &[Decl], settings: &Settings) -> Result<(Names, Vec<Error>)> {
    let mut file = File::new(model, decls);
    file.refuse_repeats()?;
    declare_params(file.model, &mut file.names, decls, settings)?;
    file.types()?;
    file.families(settings)?;
    file.tables()?;
    file.variables()?;
    file.programs()?;
    file.observations()?;
    stop_ended_runs(file.model);
    check_state_size(file.model)?;
    file.formulas()?;
    file.unused()?;
    file.warnings.extend(warnings::floating_values(file.model, &file.suspects));
    Ok((file.names, file.warnings))
}

fn time(value: i64, what: &str) -> Result<Time> {
    let within = u32::try_from(value).ok().filter(|&value| value <= limits::HORIZON);
    within.map(Time).ok_or_else(|| {
        Error::input(format!("{what} is {value}, but times run from 0 to {}", limits::HORIZON))
    })
}

impl<'a> File<'a> {
    fn new(model: &'a mut Model, decls: &'a [Decl]) -> File<'a> {
        let agents = decls.iter().filter_map(|decl| match decl {
            Decl::Agent(agent) => Some(agent),
            _ => None,
        });
        let mut names = Names::default();
        names.global.insert("bool".to_owned(), Meaning::Type(Type::Bool));
        let agents = agents.collect();
        File { model, names, decls, agents, vars: Vec::new(), suspects: Vec::new(), warnings: Vec::new() }
    }

    fn note(&mut self, added: Additions) {
        self.suspects.extend(added.suspects);
        self.warnings.extend(added.warnings);
    }

    fn checker(&self, context: Context) -> Checker<'_> {
        Checker::new(self.model, &self.names, context)
    }

    fn refuse_repeats(&self) -> Result<()> {
        let mut once: Vec<(String, &Span)> = Vec::new();
        for decl in self.decls {
            match decl {
                Decl::Extends(base) => {
                    return Err(base.span.error("`extends` must be the first declaration"));
                }
                Decl::Param { name, is_size: true, .. } => once.push(("`agents`".to_owned(), &name.span)),
                Decl::Horizon(value) => once.push(("`horizon`".to_owned(), &value.span)),
                Decl::Environment(span, _) => once.push(("`environment`".to_owned(), span)),
                Decl::Spec(name, _) => once.push((format!("specification `{}`", name.text), &name.span)),
                Decl::Goal { name, .. } => once.push((format!("goal `{}`", name.text), &name.span)),
                Decl::Agent(agent) => once.extend(agent.items.iter().filter_map(|item| match item {
                    Item::Program(span, _) => Some((format!("the program of `{}`", agent.name.text), span)),
                    _ => None,
                })),
                _ => {}
            }
        }
        match once.iter().duplicates_by(|(what, _)| what).next() {
            Some((what, span)) => Err(span.error(format!("{what} is given twice"))),
            None if self.agents.is_empty() => {
                Err(Error::input(format!("{} declares no agent", self.model.sources[0].name))
                    .help("add one, as in `agent a { program { wait; } }`"))
            }
            None => Ok(()),
        }
    }

    /// Declares every enumeration, named or written in place, and then the named types.
    fn types(&mut self) -> Result<()> {
        let items = self.agents.iter().flat_map(|agent| &agent.items);
        let of_var =
            |var: &'a VarDecl| var.dims.iter().map(|(_, dim)| dim).chain([&var.domain]).collect_vec();
        let in_file = self.decls.iter().flat_map(|decl| match decl {
            Decl::Type(_, domain) => vec![domain],
            Decl::Var(var) | Decl::Const(var) => of_var(var),
            _ => Vec::new(),
        });
        let in_agents = items.flat_map(|item| match item {
            Item::Var(var) => of_var(var),
            Item::Receives(inbox) => inbox.dims.iter().chain(&inbox.domain).collect(),
            _ => Vec::new(),
        });
        for domain in in_file.chain(in_agents).collect_vec() {
            if let Domain::Symbols(span, symbols) = domain {
                self.enumeration(symbols, span)?;
            }
        }
        for decl in self.decls {
            if let Decl::Type(name, domain) = decl {
                let ty = self.checker(Context::Constant).nonempty_domain(domain)?;
                self.names.declare(None, name, Meaning::Type(ty))?;
            }
        }
        Ok(())
    }

    fn enumeration(&mut self, names: &[Name], span: &Span) -> Result<()> {
        let symbols = names.iter().map(|name| name.text.clone()).collect_vec();
        if let Some(twice) = names.iter().duplicates_by(|name| &name.text).next() {
            return Err(twice.span.error(format!("`{}` is listed twice", twice.text)));
        } else if symbols.len() as i64 > limits::TYPE_SIZE {
            return Err(span.error(format!("a type has at most {} values", limits::TYPE_SIZE)));
        } else if self.model.enums.iter().any(|known| known.symbols == symbols) {
            return Ok(());
        }
        let id = EnumId(self.model.enums.len());
        self.model.enums.push(Enum { symbols });
        for (value, name) in (0..).zip(names) {
            match self.names.global.get_mut(&name.text) {
                Some(Meaning::Symbol(homes)) => homes.push((id, value)),
                _ => self.names.declare(None, name, Meaning::Symbol(vec![(id, value)]))?,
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
        if self.model.size_param().is_none() && settings.agents.is_some_and(|asked| asked != total as u32) {
            return Err(Error::input(format!("{} always has {total} agent(s)", self.model.name()))
                .help("leave out `--agents`, or declare `agents n = ...;` in the model"));
        }
        self.model.horizon = settings.horizon.map(|given| time(given.into(), "--horizon")).transpose()?;
        Ok(())
    }

    /// An agent with its name and its members, and as yet nothing else.
    fn agent(&self, id: AgentId, decl: &AgentDecl) -> Result<Agent> {
        let mut agent = Agent {
            name: decl.name.text.clone(),
            me: None,
            indices: 0..=0,
            pc: VarId(0),
            flow: Flow::default(),
            observes: Vec::new(),
        };
        if let Some((index, domain)) = &decl.index {
            let Type::Int(lo, hi) = self.checker(Context::Constant).nonempty_domain(domain)? else {
                return Err(domain.span().error("a family is numbered by a range, as in `1..n`"));
            };
            agent.me = Some(Binder { slot: Slot(0), name: index.text.clone(), ty: Type::Member(id) });
            agent.indices = lo..=hi;
        }
        Ok(agent)
    }

    fn tables(&mut self) -> Result<()> {
        for decl in self.decls {
            if let Decl::Const(table) = decl {
                declare_table(self.model, &mut self.names, table)?;
            }
        }
        Ok(())
    }

    fn variables(&mut self) -> Result<()> {
        let mut ids = self.model.agent_ids();
        for decl in self.decls {
            match decl {
                Decl::Var(var) => self.vars.push((declare_var(self.model, &mut self.names, None, var)?, var)),
                Decl::Def(def) => self.names.declare(None, &def.name, Meaning::Def(def.clone()))?,
                Decl::Group(name, parts) => self.names.declare(None, name, Meaning::Group(parts.clone()))?,
                Decl::Agent(agent) => ids.next().into_iter().try_for_each(|id| self.own_names(id, agent))?,
                _ => {}
            }
        }
        for (id, decl) in self.model.agent_ids().zip(&self.agents) {
            if let Some((index, _)) = &decl.index {
                let mut checker = self.checker(Context::Constant);
                checker.enter(Some(id), &[]);
                checker.bind(index, Type::Member(id), |_, _| Ok(()))?;
            }
        }
        check_state_size(self.model)
    }

    fn own_names(&mut self, id: AgentId, agent: &'a AgentDecl) -> Result<()> {
        for item in &agent.items {
            match item {
                Item::Var(var) => {
                    self.vars.push((declare_var(self.model, &mut self.names, Some(id), var)?, var))
                }
                Item::Receives(inbox) => declare_inbox(self.model, &mut self.names, id, inbox)?,
                Item::Def(def) => self.names.declare(Some(id), &def.name, Meaning::Def(def.clone()))?,
                Item::Proc(proc) => self.names.declare(Some(id), &proc.name, Meaning::Proc(proc.clone()))?,
                _ => {}
            }
        }
        let name = Name { text: "pc".to_owned(), span: agent.name.span.clone() };
        // Its range is set once the program's waits have been counted.
        let pc = add_var(self.model, Some(id), &name, &[], Type::Int(0, 1), Role::Pc);
        self.model.agents[id.0].pc = pc;
        self.names.own[id.0].insert(name.text, Meaning::Var(pc));
        Ok(())
    }

    fn programs(&mut self) -> Result<()> {
        let environment = self.decls.iter().find_map(|decl| match decl {
            Decl::Environment(_, body) => Some(body.as_slice()),
            _ => None,
        });
        let sources =
            Sources { agents: &self.agents, environment: environment.unwrap_or_default(), vars: &self.vars };
        let added = check_programs(self.model, &mut self.names, &sources)?;
        self.note(added);
        Ok(())
    }

    fn observations(&mut self) -> Result<()> {
        for (id, decl) in self.model.agent_ids().zip(self.agents.clone()) {
            let mut checker = self.checker(Context::Observation);
            let sights = checker.observations(id, &decl.items)?;
            let added = checker.added;
            self.note(added);
            derived::install(self.model, id, sights);
        }
        Ok(())
    }

    /// Definitions and procedures are checked where they are used, so a slip in an unused one needs a look of its own.
    fn unused(&self) -> Result<()> {
        let own = self.model.agent_ids().map(|id| (Some(id), &self.names.own[id.0]));
        for (agent, scope) in [(None, &self.names.global)].into_iter().chain(own) {
            let checker = |context| {
                let mut checker = self.checker(context);
                checker.enter(agent, agent.map_or(&[], |id| self.model[id].me.as_slice()));
                // A definition outside the agents may hold a test for whichever of them uses it.
                checker.actor = agent.or(Some(AgentId(0)));
                checker
            };
            for (_, meaning) in scope.iter().filter(|(name, _)| !self.names.is_used(name)) {
                match meaning {
                    Meaning::Def(def) => {
                        let try_in = |context| checker(context).definition(&def.params, &def.body);
                        try_in(Context::Program).or_else(|_| try_in(Context::Spec))?;
                    }
                    Meaning::Proc(proc) => _ = checker(Context::Program).block(&proc.body, false)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn formulas(&mut self) -> Result<()> {
        let mut initially = Vec::new();
        let mut specs = Vec::new();
        let mut goals = Vec::new();
        let mut horizon = None;
        let mut checker = self.checker(Context::Spec);
        for decl in self.decls {
            let mut formula = |context, tree| checker.within(context, |checker| checker.condition(tree));
            match decl {
                Decl::Initially(tree) => {
                    initially.push((formula(Context::Initially, tree)?, tree.span.clone()))
                }
                Decl::Spec(name, tree) => {
                    let formula = formula(Context::Spec, tree)?;
                    specs.push(Spec { name: name.text.clone(), formula, span: tree.span.clone() });
                }
                Decl::Goal { name, from, formula: tree } => {
                    let formula = formula(Context::Goal, tree)?;
                    let from = from.as_ref().map_or(Ok(Time(0)), |from| moment(&mut checker, from))?;
                    goals.push(Goal { name: name.text.clone(), from, formula, span: tree.span.clone() });
                }
                Decl::Horizon(tree) => horizon = Some(moment(&mut checker, tree)?),
                _ => {}
            }
        }
        let added = checker.added;
        self.note(added);
        self.model.horizon = self.model.horizon.or(horizon);
        self.model.initially = initially;
        self.model.goals = goals;
        let complete = |spec: Spec| Spec { formula: unless_it_ends(self.model, spec.formula), ..spec };
        self.model.specs = specs.into_iter().map(complete).collect();
        Ok(())
    }
}

/// A time that the source gives.
fn moment(checker: &mut Checker, tree: &ast::Expr) -> Result<Time> {
    time(checker.integer(tree)?.into(), "this").map_err(|error| error.at(&tree.span))
}
