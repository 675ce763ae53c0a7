//! Goes through a file in the order that lets each part rest on the ones before:
//! parameters, types, agents, variables, programs, observations and last the formulas.

use itertools::Itertools;

use super::scope::{Additions, Checker, Context, Meaning, Names};
use super::variables::{add_var, check_state_size, declare_inbox, declare_var};
use super::{Settings, flow};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::model::{
    Agent, AgentId, Binder, Enum, EnumId, Flow, Goal, Model, Param, ParamId, Role, Slot, Spec, Time, Type,
    Value, VarId,
};
use crate::language::syntax::ast::{self, AgentDecl, Decl, Domain, Item, Name, VarDecl};

struct File<'a> {
    model: &'a mut Model,
    names: Names,
    decls: &'a [Decl],
    agents: Vec<&'a AgentDecl>,
    vars: Vec<(VarId, &'a VarDecl)>,
}

pub fn check_file(model: &mut Model, decls: &[Decl], settings: &Settings) -> Result<Names> {
    let agents =
        decls.iter().filter_map(|d| if let Decl::Agent(agent) = d { Some(agent) } else { None }).collect();
    let mut file = File { model, names: Names::default(), decls, agents, vars: Vec::new() };
    file.names.global.insert("bool".to_owned(), Meaning::Type(Type::Bool));
    file.refuse_repeats()?;
    file.params(settings)?;
    file.types()?;
    file.families(settings)?;
    file.variables()?;
    file.programs()?;
    file.formulas()?;
    file.unused()?;
    Ok(file.names)
}

fn time(value: i64, what: &str) -> Result<Time> {
    let within = u32::try_from(value).ok().filter(|&value| value <= limits::HORIZON);
    within.map(Time).ok_or_else(|| {
        Error::input(format!("{what} is {value}, but times run from 0 to {}", limits::HORIZON))
    })
}

impl<'a> File<'a> {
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

    fn params(&mut self, settings: &Settings) -> Result<()> {
        for decl in self.decls {
            let Decl::Param { name, is_size, default, condition } = decl else { continue };
            let mut checker = self.checker(Context::Constant);
            let is_bool = !is_size && checker.expr(default, None)?.ty == Type::Bool;
            let default =
                if is_bool { checker.constant(default, Type::Bool)? } else { checker.integer(default)? };
            let by_flag = settings.agents.filter(|_| *is_size).map(|agents| agents.to_string());
            let given = by_flag.as_ref().or(settings.params.get(&name.text));
            let value = given.map(|text| parse_param(name, text, is_bool)).transpose()?.unwrap_or(default);
            if *is_size && value > limits::AGENTS {
                return Err(Error::input(format!(
                    "{value} agents are too many: the limit is {}",
                    limits::AGENTS
                )));
            }
            self.names.declare(None, name, Meaning::Param(ParamId(self.model.params.len())))?;
            self.model.params.push(Param { name: name.text.clone(), value, is_bool, is_size: *is_size });
            if let Some(condition) = condition
                && self.checker(Context::Constant).constant(condition, Type::Bool)? == 0
            {
                let (shown, flag) = match is_size {
                    true => (format!("{value} agent(s)"), "--agents N".to_owned()),
                    false => (format!("{} = {value}", name.text), format!("--param {}=VALUE", name.text)),
                };
                let message = format!(
                    "{} cannot have {shown}: it needs `{}`",
                    self.model.name(),
                    condition.span.text()
                );
                return Err(condition.span.error(message).help(format!("set another value with `{flag}`")));
            }
        }
        let known = self.model.params.iter().map(|param| &param.name);
        match settings.params.keys().find(|name| !known.clone().contains(name)) {
            Some(name) => {
                Err(Error::input(format!("{} has no parameter `{name}`", self.model.name()))
                    .suggest(name, known))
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
            Decl::Var(var) => of_var(var),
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
        for (id, decl) in self.agents.clone().into_iter().enumerate() {
            let (me, indices) = match &decl.index {
                None => (None, 0..=0),
                Some((index, domain)) => {
                    let Type::Int(lo, hi) = self.checker(Context::Constant).nonempty_domain(domain)? else {
                        return Err(domain.span().error("a family is numbered by a range, as in `1..n`"));
                    };
                    (
                        Some(Binder {
                            slot: Slot(0),
                            name: index.text.clone(),
                            ty: Type::Member(AgentId(id)),
                        }),
                        lo..=hi,
                    )
                }
            };
            total += indices.end() - indices.start() + 1;
            if total > limits::AGENTS {
                return Err(decl
                    .name
                    .span
                    .error(format!("there are too many agents: the limit is {}", limits::AGENTS)));
            }
            self.names.own.push(Default::default());
            self.names.declare(None, &decl.name, Meaning::Agent(AgentId(id)))?;
            let (name, flow) = (decl.name.text.clone(), Flow::default());
            self.model.agents.push(Agent { name, me, indices, pc: VarId(0), flow, observes: Vec::new() });
        }
        if self.model.size_param().is_none() && settings.agents.is_some_and(|asked| asked != total as u32) {
            return Err(Error::input(format!("{} always has {total} agent(s)", self.model.name()))
                .help("leave out `--agents`, or declare `agents n = ...;` in the model"));
        }
        self.model.horizon = settings.horizon.map(|given| time(given.into(), "--horizon")).transpose()?;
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
        // The range is widest until the program's waits have been counted.
        let (name, ty) = (Name { text: "pc".to_owned(), span: agent.name.span.clone() }, Type::Int(0, 1));
        let pc = add_var(self.model, Some(id), &name, &[], ty, Role::Pc);
        self.model.agents[id.0].pc = pc;
        self.names.own[id.0].insert(name.text, Meaning::Var(pc));
        Ok(())
    }

    /// A program may read `pc`, whose range depends on the program, so that is narrowed afterwards.
    /// The variables that record its choices are added then too, for predicates to read.
    fn programs(&mut self) -> Result<()> {
        for agent in self.model.agent_ids() {
            let pc = self.model[agent].pc;
            self.model.vars[pc.0].ty = Type::Int(0, limits::TYPE_SIZE as Value - 1);
        }
        let mut checker = Checker::new(self.model, &self.names, Context::Program);
        let mut flows = Vec::new();
        for (id, decl) in self.model.agent_ids().zip(&self.agents) {
            checker.enter(Some(id), self.model[id].me.as_slice());
            let program = decl
                .items
                .iter()
                .find_map(|item| if let Item::Program(_, body) = item { Some(body) } else { None });
            let timed = checker.block(program.map_or(&[], Vec::as_slice), false)?;
            flows.push(flow::lay_out(self.model, &timed, &decl.name.span)?);
        }
        checker.enter(None, &[]);
        checker.context = Context::Environment;
        let moves = self
            .decls
            .iter()
            .find_map(|d| if let Decl::Environment(_, body) = d { Some(body) } else { None });
        let environment = checker.instant_block(moves.map_or(&[], Vec::as_slice))?;
        let setup =
            self.vars.iter().map(|&(var, decl)| checker.initialiser(var, decl)).collect::<Result<_>>()?;
        let Additions { choices, records, tests } = checker.added;
        (self.model.choices, self.model.tests) = (choices, tests);
        (self.model.environment, self.model.setup) = (environment, setup);
        for record in records {
            let own = record.owner.map(|owner| &mut self.names.own[owner.0]);
            own.map(|own| own.insert(record.name.clone(), Meaning::Var(VarId(self.model.vars.len()))));
            self.model.vars.push(record);
        }
        for (id, flow) in self.model.agent_ids().zip(flows) {
            let pc = self.model[id].pc;
            self.model.vars[pc.0].ty = Type::Int(0, flow.ended());
            self.model.agents[id.0].flow = flow;
            self.model.agents[id.0].observes =
                self.checker(Context::Constant).observations(id, &self.agents[id.0].items)?;
        }
        check_state_size(self.model)
    }

    /// Definitions and procedures are checked where they are used, so a slip in an unused one needs a look of its own.
    fn unused(&self) -> Result<()> {
        let own = self
            .model
            .agent_ids()
            .flat_map(|id| self.names.own[id.0].values().map(move |meaning| (Some(id), meaning)));
        for (agent, meaning) in self.names.global.values().map(|meaning| (None, meaning)).chain(own) {
            let try_in = |context| {
                let mut checker = self.checker(context);
                checker.enter(agent, agent.map_or(&[], |id| self.model[id].me.as_slice()));
                // A definition outside the agents may hold a test for whichever of them uses it.
                checker.actor = agent.or(Some(AgentId(0)));
                match meaning {
                    Meaning::Def(def) => checker.definition(&def.params, &def.body),
                    Meaning::Proc(proc) if context == Context::Program => {
                        checker.block(&proc.body, false).map(drop)
                    }
                    _ => Ok(()),
                }
            };
            let name = match meaning {
                Meaning::Def(def) => &def.name.text,
                Meaning::Proc(proc) => &proc.name.text,
                _ => continue,
            };
            if !self.names.is_used(name) {
                try_in(Context::Program).or_else(|error| {
                    if matches!(meaning, Meaning::Def(_)) { try_in(Context::Spec) } else { Err(error) }
                })?;
            }
        }
        Ok(())
    }

    fn formulas(&mut self) -> Result<()> {
        let (mut initially, mut specs, mut goals, mut horizon) = (Vec::new(), Vec::new(), Vec::new(), None);
        let mut checker = self.checker(Context::Spec);
        let moment = |checker: &mut Checker, tree: &ast::Expr| {
            time(checker.integer(tree)?.into(), "this").map_err(|error| error.at(&tree.span))
        };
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
                    let from =
                        from.as_ref().map(|from| moment(&mut checker, from)).transpose()?.unwrap_or_default();
                    goals.push(Goal { name: name.text.clone(), from, formula, span: tree.span.clone() });
                }
                Decl::Horizon(tree) => horizon = Some(moment(&mut checker, tree)?),
                _ => {}
            }
        }
        (self.model.initially, self.model.specs, self.model.goals) = (initially, specs, goals);
        self.model.horizon = self.model.horizon.or(horizon);
        Ok(())
    }
}

fn parse_param(name: &Name, text: &str, is_bool: bool) -> Result<Value> {
    let text = text.trim();
    let (value, wanted) = match is_bool {
        true => (text.to_lowercase().parse::<bool>().ok().map(Value::from), "`true` or `false`".to_owned()),
        false => (
            text.parse().ok().filter(|&value: &Value| i64::from(value).abs() <= limits::INTEGER),
            format!("a whole number of at most {}", limits::INTEGER),
        ),
    };
    value.ok_or_else(|| name.span.error(format!("`{}` takes {wanted}, not `{text}`", name.text)))
}
