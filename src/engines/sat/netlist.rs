//! An implementation's runs as a circuit that can be read, for writing it in another tool's language.

use std::collections::BTreeMap;
use std::ops::Not;
use std::sync::Arc;

use super::knowledge::Knowledge;
use super::unroll::{BitMeaning, Oracle, Unrolling};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::seam::Learner;
use crate::engines::symbolic::Lit;
use crate::language::model::{Binding, Cell, Expr, GroupKnows, Knows, Model, Pick, Site, Time};

/// A truth value on each run: a constant, an input or a gate, or its negation. Each comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Net(pub(super) Lit);

impl Net {
    pub const FALSE: Net = Net(Lit::FALSE);
    pub const TRUE: Net = Net(Lit::TRUE);

    pub fn constant(value: bool) -> Net {
        Net(Lit::constant(value))
    }

    pub fn is_constant(self) -> bool {
        self.0.is_constant()
    }

    /// This net if `value` is true, and else its negation.
    pub fn is(self, value: bool) -> Net {
        Net(self.0.is(value))
    }

    pub fn positive(self) -> Net {
        Net(self.0.positive())
    }
}

impl Not for Net {
    type Output = Net;

    fn not(self) -> Net {
        self.is(false)
    }
}

/// The circuit's inputs are the choices, so an assignment that makes [`Netlist::initial`] true is a run.
pub struct Netlist(Unrolling);

impl Netlist {
    /// Unrolls the program through the tick at the horizon, with a predicate in place of each test, and
    /// says where it reaches each. `learner` decides the knowledge that the environment announces.
    ///
    /// Nothing is taken over from a proof: not its symmetry, nor what it found unreachable.
    pub fn unroll<'p>(
        model: Arc<Model>,
        horizon: Time,
        predicate: &dyn Fn(&Site) -> Option<&'p Expr>,
        learner: Arc<dyn Learner>,
        effort: Arc<Effort>,
    ) -> Result<(Netlist, BTreeMap<Site, Net>)> {
        let mut system = Unrolling::new(model)?;
        while system.assume_next_initially()?.is_some() {}
        let announced = Knowledge::afresh(learner, effort);
        let mut program = WithPredicates {
            predicate,
            reached: BTreeMap::new(),
            announced,
        };
        horizon
            .history()
            .try_for_each(|_| system.advance(&mut program))?;
        Ok((Netlist(system), program.reached))
    }

    pub fn model(&self) -> &Arc<Model> {
        self.0.model()
    }

    pub fn initial(&self) -> Net {
        Net(self.0.initial())
    }

    /// A formula without knowledge.
    pub fn predicate(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Net> {
        self.0.predicate(expr, binding, time).map(Net)
    }

    pub fn and(&mut self, a: Net, b: Net) -> Net {
        Net(self.0.circuit_mut().and(a.0, b.0))
    }

    pub fn or(&mut self, a: Net, b: Net) -> Net {
        !self.and(!a, !b)
    }

    /// Fails once the circuit has outgrown its limits.
    pub fn check_size(&self) -> Result<()> {
        self.0.circuit().check_size()
    }

    /// The gate under `net`, whatever its sign, as a disjunction of pairs. An input or a constant has none.
    pub fn terms(&self, net: Net) -> Vec<[Net; 2]> {
        self.0
            .circuit()
            .terms(net.0)
            .into_iter()
            .map(|pair| pair.map(Net))
            .collect()
    }

    /// Each input, with its choice and what it says of the option taken.
    pub fn inputs(&self) -> impl Iterator<Item = (Net, &Pick, BitMeaning)> {
        self.0
            .inputs()
            .map(|(lit, pick, bit)| (Net(lit), pick, bit))
    }

    /// The nets that hold an element at a time, with what each says of its value.
    pub fn meanings(&self, cell: Cell, time: Time) -> impl Iterator<Item = (Net, BitMeaning)> {
        self.0
            .meanings(cell, time)
            .map(|(lit, bit)| (Net(lit), bit))
    }
}

/// Runs the program with predicates, and notes where it reaches each test.
pub(super) struct WithPredicates<'a, 'p> {
    pub predicate: &'a dyn Fn(&Site) -> Option<&'p Expr>,
    pub reached: BTreeMap<Site, Net>,
    pub announced: Knowledge,
}

impl Oracle for WithPredicates<'_, '_> {
    fn knows(
        &mut self,
        system: &mut Unrolling,
        knows: &Arc<Knows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.announced.knows(system, knows, binding, time)
    }

    fn group(
        &mut self,
        system: &mut Unrolling,
        group: &Arc<GroupKnows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.announced.group(system, group, binding, time)
    }

    fn test(&mut self, system: &mut Unrolling, site: Site, reached: Lit) -> Result<Lit> {
        let binding = system.model().site_binding(&site);
        let value = match (self.predicate)(&site) {
            Some(predicate) => system.predicate(predicate, &binding, site.time)?,
            None => Lit::FALSE,
        };
        let known = self.reached.entry(site).or_insert(Net::FALSE);
        *known = Net(system.circuit_mut().or(known.0, reached));
        Ok(value)
    }
}
