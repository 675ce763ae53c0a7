//! Hands each site to the settler as the unrolling comes to it, and puts the answer into the circuit.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::circuit::Lit;
use super::knowledge::Knowledge;
use super::prover::SatProver;
use super::sorting::Sorting;
use super::store::{Origin, StoredTarget};
use super::target::Mode;
use super::transition::Twinned;
use super::twins::Lemmas;
use super::unroll::{Oracle, Unrolling};
use crate::base::error::{Error, Result};
use crate::base::tuning::sat::KEPT_LEMMAS;
use crate::engines::seam::{Opened, Point, Settler, Visit};
use crate::language::model::{Binding, Expr, GroupKnows, Knows, Member, Site, TestId, Time, Value};

/// A site that has been answered. A message sent to many asks its test once for each.
struct Visited {
    /// The runs on which the answer is proved.
    reached: Lit,
    value: Lit,
}

/// The oracle for the tests of a program, and for what the environment announces.
pub struct Visitor<'a> {
    knowledge: &'a mut Knowledge,
    settler: &'a mut dyn Settler,
    visited: FxHashMap<Site, Visited>,
    lemmas: FxHashMap<(TestId, Member), Lemmas>,
    twinned: FxHashMap<(TestId, Vec<Value>), Twinned>,
    /// This is the tick at the horizon, whose effects lie beyond it.
    is_last: bool,
}

impl<'a> Visitor<'a> {
    pub fn new(knowledge: &'a mut Knowledge, settler: &'a mut dyn Settler) -> Visitor<'a> {
        Visitor {
            knowledge,
            settler,
            visited: FxHashMap::default(),
            lemmas: FxHashMap::default(),
            twinned: FxHashMap::default(),
            is_last: false,
        }
    }

    /// Builds one more tick.
    pub fn advance(&mut self, system: &mut Unrolling, is_last: bool) -> Result<()> {
        self.is_last = is_last;
        self.visited.clear();
        system.advance(self)
    }

    pub fn knowledge(&mut self) -> &mut Knowledge {
        self.knowledge
    }

    fn answer(&mut self, system: &mut Unrolling, site: &Site, reached: Lit) -> Result<Lit> {
        let Visitor {
            knowledge,
            lemmas,
            is_last,
            ..
        } = self;
        let twinned = self
            .twinned
            .entry((site.test, site.indices.clone()))
            .or_default();
        let spliced_before = knowledge.store.ledger.spliced.get();
        let mut visit = SatVisit {
            twinned,
            system,
            knowledge,
            lemmas,
            site,
            reached,
            is_last: *is_last,
        };
        let Some(answer) = self.settler.settle(site, &mut visit)? else {
            return Ok(Lit::FALSE);
        };
        twinned.note_twins(knowledge.store.ledger.spliced.get() - spliced_before);
        let point = Point::of_site(system.model(), site);
        let exact = system.trusted(answer.exact.predicate(), &point.binding, site.time)?;
        let used = match &answer.installed {
            Some(guess) => system.claim(guess, &point.binding, site.time, reached)?,
            None => exact,
        };
        let model = system.model().clone();
        let premise = &model[site.test].premise;
        let premise = system.asked(self.knowledge, premise, &point.binding, site.time)?;
        let meant = system.circuit_mut().and(reached, premise);
        let singled_out = self.knowledge.singled_out(system);
        self.knowledge.is_as_written &= answer.installed.is_none();
        let origin = Origin::Site(site.clone());
        let value = StoredTarget::restated(origin, point, reached, exact, singled_out);
        self.knowledge
            .store
            .keep(site.clone(), answer, value, meant);
        Ok(used)
    }
}

impl Oracle for Visitor<'_> {
    fn knows(
        &mut self,
        system: &mut Unrolling,
        knows: &Arc<Knows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.knowledge.knows(system, knows, binding, time)
    }

    fn group(
        &mut self,
        system: &mut Unrolling,
        group: &Arc<GroupKnows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.knowledge.group(system, group, binding, time)
    }

    fn test(&mut self, system: &mut Unrolling, site: Site, reached: Lit) -> Result<Lit> {
        let Some(earlier) = self.visited.get(&site) else {
            let value = self.answer(system, &site, reached)?;
            self.visited.insert(site, Visited { reached, value });
            return Ok(value);
        };
        // The checker sees to it that a site has one guard. An answer is proved under no other.
        let unproved = system.circuit_mut().and(reached, !earlier.reached);
        if self
            .knowledge
            .store
            .ledger
            .find(system, &[unproved])?
            .is_some()
        {
            let name = system.model().site_name(&site);
            return Err(Error::internal(format!(
                "{name} is used on a run for which it is not proved"
            )));
        }
        Ok(earlier.value)
    }
}

struct SatVisit<'a> {
    system: &'a mut Unrolling,
    knowledge: &'a mut Knowledge,
    lemmas: &'a mut FxHashMap<(TestId, Member), Lemmas>,
    twinned: &'a mut Twinned,
    site: &'a Site,
    reached: Lit,
    is_last: bool,
}

impl Visit for SatVisit<'_> {
    fn suggest(&mut self, predicate: &Expr) {
        let test = &self.system.model()[self.site.test];
        self.knowledge.suggest(test, predicate);
    }

    fn open(&mut self) -> Result<Option<Opened<'_>>> {
        let model = self.system.model().clone();
        let meaning = || format!("{}: no run reaches the test", model.site_name(self.site));
        let point = Point::of_site(&model, self.site);
        let singled_out = self.knowledge.singled_out(self.system);
        let sorted = Sorting::at(self.system, &singled_out, &point, &[self.reached]).runs;
        let ledger = &mut self.knowledge.store.ledger;
        let reaching = ledger.refute(self.system, &[self.reached, sorted], meaning)?;
        if reaching.is_none() {
            return Ok(None);
        }
        if self.lemmas.len() > KEPT_LEMMAS {
            self.lemmas.clear();
        }
        let lemmas = self
            .lemmas
            .entry((self.site.test, point.member))
            .or_default();
        let gates = self
            .knowledge
            .test_gates(self.system, self.site, self.reached)?;
        let store = &mut self.knowledge.store;
        store.rule_out(self.system, |runtime_check| {
            !(self.is_last && runtime_check.in_program)
        })?;
        let origin = Origin::Site(self.site.clone());
        let mut stored = StoredTarget::open(origin, point, gates, singled_out);
        if stored.gates.mode != Mode::Given {
            stored.twinned =
                self.twinned
                    .block(self.system, store.answers(), self.site, &store.ledger)?;
        }
        let target = store.add(stored);
        Ok(Some(Opened {
            prover: Box::new(SatProver::new(self.system, store, Some(lemmas))),
            target,
        }))
    }
}
