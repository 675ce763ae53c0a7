//! All the runs of all protocols as one circuit, and what is required of them.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::synthesis::OVERTIME;
use crate::engines::sat::circuit::{Cone, Input, Lit};
use crate::engines::sat::ledger::Ledger;
use crate::engines::sat::unroll::{Oracle, Unrolling};
use crate::language::model::{Binding, Expr, Goal, Model, Reading, Site, Spec, Time};
use crate::records::Demand;

/// Gives the predicate at each site. A test with none is false.
pub type Predicates<'a> = &'a dyn Fn(&Site) -> Option<Arc<Expr>>;

/// What a site is to the search.
pub enum Role {
    Free,
    Fixed(Arc<Expr>),
    /// It tests knowledge, and this predicate is exact so long as no free test is made earlier or leads to it.
    Knowledge(Arc<Expr>),
}

#[derive(Clone)]
pub struct Requirement {
    pub demand: Demand,
    /// True of the runs that fail it.
    pub broken: Lit,
}

/// A site of a free test.
pub struct FreeSite {
    pub site: Site,
    pub input: Input,
    /// The literal of that input.
    pub decision: Lit,
    pub reached: Lit,
}

pub struct Arena {
    /// Unrolled one tick past the horizon, so that the tests at the horizon are made.
    pub system: Unrolling,
    pub ledger: Ledger,
    pub horizon: Time,
    /// In order of time. Some protocol may reach each.
    pub sites: Vec<FreeSite>,
    /// The value at each site of the other tests.
    pub fixed: Vec<(Site, Lit)>,
    pub requirements: Vec<Requirement>,
}

/// Gives each free site an input, as the unrolling comes to it.
struct Opener<'a> {
    role: &'a dyn Fn(&Site) -> Role,
    ledger: &'a mut Ledger,
    sites: IndexMap<Site, FreeSite>,
    fixed: Vec<(Site, Lit)>,
}

impl Oracle for Opener<'_> {
    fn test(&mut self, system: &mut Unrolling, site: Site, reached: Lit) -> Result<Lit> {
        let model = system.model().clone();
        let meaning = || format!("{}: no run reaches the test", model.site_name(&site));
        if self.ledger.refute(system, &[reached], meaning)?.is_none() {
            return Ok(Lit::FALSE);
        }
        let predicate = match (self.role)(&site) {
            Role::Free => return Ok(self.open(system, site, reached)),
            Role::Fixed(predicate) => predicate,
            Role::Knowledge(predicate) => match self.first_affecting(system, &site, reached) {
                Some(free) => return Err(knowledge_after(&model, &site, free)),
                None => predicate,
            },
        };
        let value = system.trusted(&predicate, &model.site_binding(&site), site.time)?;
        self.fixed.push((site, value));
        Ok(value)
    }
}

impl Opener<'_> {
    /// A free site that may change what is known at `site`, or which runs reach it.
    fn first_affecting(&self, system: &Unrolling, site: &Site, reached: Lit) -> Option<&Site> {
        let guards = Cone::new(system.circuit(), &[reached])
            .inputs()
            .collect_vec();
        let affects = |free: &&FreeSite| free.site.time < site.time || guards.contains(&free.input);
        self.sites.values().find(affects).map(|free| &free.site)
    }

    fn open(&mut self, system: &mut Unrolling, site: Site, reached: Lit) -> Lit {
        let circuit = system.circuit_mut();
        let free = self.sites.entry(site.clone()).or_insert_with(|| {
            let input = circuit.new_input();
            FreeSite {
                site,
                input,
                decision: circuit.input(input),
                reached,
            }
        });
        free.reached = circuit.or(free.reached, reached);
        circuit.and(reached, free.decision)
    }
}

fn knowledge_after(model: &Model, site: &Site, free: &Site) -> Error {
    let message = format!(
        "{} asks about knowledge, which may depend on how the earlier open test {} is filled",
        model.site_name(site),
        model.site_name(free),
    );
    let error = model[site.test].span.error(message);
    error.help("make this test open too, or write a predicate in its place")
}

impl Arena {
    /// Without a horizon, runs are followed until they rest whatever is decided, or to the usual time.
    pub fn new(
        model: &Arc<Model>,
        role: &dyn Fn(&Site) -> Role,
        effort: Arc<Effort>,
    ) -> Result<Arena> {
        let mut system = Unrolling::new(model.clone())?;
        let mut ledger = Ledger::new(effort);
        while let Some(span) = system.assume_next_initially()? {
            if ledger.find(&system, &[])?.is_none() {
                return Err(span.error("no initial state meets this condition"));
            }
        }
        let mut opener = Opener {
            role,
            ledger: &mut ledger,
            sites: IndexMap::new(),
            fixed: Vec::new(),
        };
        let last = model.horizon.unwrap_or(Time(limits::AUTOMATIC_HORIZON));
        let mut horizon = Time(0);
        for time in last.history() {
            system.advance(&mut opener)?;
            horizon = time;
            if model.horizon.is_none() {
                let restless = system.restless(time);
                if opener.ledger.find(&system, &[restless])?.is_none() {
                    break;
                }
            }
        }
        let Opener { sites, fixed, .. } = opener;
        system.take_runtime_checks(|check| check.in_program && check.tick == Some(horizon));
        Ok(Arena {
            system,
            ledger,
            horizon,
            sites: sites.into_values().collect(),
            fixed,
            requirements: Vec::new(),
        })
    }

    /// Requires the specifications, and that no run has a violation.
    pub fn require(&mut self, specs: &[Spec]) -> Result<()> {
        for spec in specs {
            let broken = !self.meets(spec)?;
            let demand = Demand::Spec(spec.name.clone());
            self.requirements.push(Requirement { demand, broken });
        }
        let checks = self.system.take_runtime_checks(|_| true);
        let violations = checks.iter().map(|check| check.when).collect_vec();
        let broken = self.system.circuit_mut().any(&violations);
        let demand = Demand::NoViolation;
        self.requirements.insert(0, Requirement { demand, broken });
        Ok(())
    }

    /// A run that is at rest is judged for all time. Any other must have kept its promises by the horizon.
    fn meets(&mut self, spec: &Spec) -> Result<Lit> {
        let Arena {
            system, horizon, ..
        } = self;
        let at_start = Binding::default();
        system.set_end(*horizon);
        let bounded =
            system.predicate(&spec.formula.read_as(Reading::Bounded), &at_start, Time(0))?;
        let steady = spec.formula.steady_from(system.model(), *horizon);
        let Some(end) = steady.filter(|end| end.0 <= horizon.0 + OVERTIME) else {
            return Ok(bounded);
        };
        system.set_end(end);
        let for_ever = system.trusted(&spec.formula, &at_start, Time(0))?;
        let restless = system.restless(*horizon);
        Ok(system.circuit_mut().mux(restless, bounded, for_ever))
    }

    /// For each time up to the horizon, whether the goal has been met by then.
    pub fn met_by(&mut self, goal: &Goal) -> Result<Vec<Lit>> {
        let mut met = Lit::FALSE;
        let mut by_time = Vec::new();
        for time in self.horizon.history() {
            if time >= goal.from {
                let now = self
                    .system
                    .trusted(&goal.formula, &Binding::default(), time)?;
                met = self.system.circuit_mut().or(met, now);
            }
            by_time.push(met);
        }
        Ok(by_time)
    }

    /// True of the runs that fail some requirement.
    pub fn broken(&mut self) -> Lit {
        let each = self.requirements.iter().map(|one| one.broken).collect_vec();
        self.system.circuit_mut().any(&each)
    }

    /// The value of each site's predicate.
    pub fn values(&mut self, predicates: Predicates) -> Result<Vec<Lit>> {
        let model = self.system.model().clone();
        let value = |free: &FreeSite| {
            let site = &free.site;
            let predicate = predicates(site).unwrap_or(Arc::new(Expr::FALSE));
            self.system
                .trusted(&predicate, &model.site_binding(site), site.time)
        };
        self.sites.iter().map(value).collect()
    }

    /// True of the runs on which each site is decided as `values` say.
    pub fn obeys(&mut self, values: &[Lit]) -> Lit {
        let decisions = self.sites.iter().map(|free| free.decision).collect_vec();
        self.system.circuit_mut().same(&decisions, values)
    }

    /// `lits` as functions of the choices alone, where each site is decided as `values` say.
    pub fn played(&mut self, values: &[Lit], lits: &[Lit]) -> Result<Vec<Lit>> {
        let circuit = self.system.circuit_mut();
        let mut decided = FxHashMap::default();
        for at_once in self.sites.chunk_by(|a, b| a.site.time == b.site.time) {
            let values = &values[decided.len()..][..at_once.len()];
            let values = Cone::new(circuit, values).substitute(circuit, &decided);
            decided.extend(at_once.iter().map(|free| free.input).zip(values));
            circuit.check_size()?;
        }
        Ok(Cone::new(circuit, lits).substitute(circuit, &decided))
    }
}
