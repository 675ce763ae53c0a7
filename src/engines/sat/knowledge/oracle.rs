//! Answers the unrolling's questions about knowledge, and remembers the answers.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::common::Fixpoint;
use super::distributed;
use super::inner::{GroupMember, InnerTarget};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::store::Store;
use crate::engines::sat::target::{Mode, TargetGates};
use crate::engines::sat::unroll::{Oracle, Unrolling};
use crate::engines::seam::{Learner, Orbits, Point, Subject, knowledge_tested, with_sign};
use crate::language::model::{
    Binder, Binding, Expr, Group, GroupKnows, Knowing, Knows, Member, Model, SingledOut, Site,
    Slot, Symmetry, Test, Time, Type, Value,
};

/// One `K` at one time, for one knower and one value of each of its free indices.
#[derive(Clone, PartialEq, Eq, Hash)]
struct KnowledgeQuery {
    knows: Arc<Knows>,
    knower: Value,
    free: Vec<Value>,
    time: Time,
}

pub struct Knowledge {
    pub store: Store,
    symmetry: Symmetry,
    /// So far every test has meant what the model says, so the runs are as symmetric as its text.
    pub is_as_written: bool,
    learner: Arc<dyn Learner>,
    values: FxHashMap<KnowledgeQuery, Lit>,
    /// By canonical instance. One without a predicate is a fact that the view settles.
    orbits: Orbits<KnowledgeQuery>,
    groups: FxHashMap<(Arc<GroupKnows>, Vec<Value>, Time), Lit>,
    /// The last predicate found for each formula, which is the first guess for the next.
    recent: FxHashMap<Arc<Knows>, Expr>,
}

/// The member whose knowledge a `K` speaks of.
pub fn knower(model: &Model, knows: &Knows, binding: &Binding) -> Result<Member> {
    let index = knows
        .index
        .as_ref()
        .and_then(|index| index.fold(model, binding))
        .unwrap_or(0);
    let agent = &model[knows.agent];
    if !agent.indices.contains(&index) {
        let members = format!("{}..{}", agent.indices.start(), agent.indices.end());
        return Err(Error::input(format!(
            "a formula speaks of what {}[{index}] knows, but the members are {members}",
            agent.name
        )));
    }
    Ok(Member {
        agent: knows.agent,
        index,
    })
}

/// The last time that a statement so far, or a formula, can speak of.
fn last_time(system: &Unrolling) -> Time {
    system.now().max(system.end())
}

impl KnowledgeQuery {
    /// The least renumbering of this instance, which stands for all the others.
    fn canonical(&self, model: &Model, symmetry: Symmetry) -> KnowledgeQuery {
        let knower = Binder {
            slot: Slot(0),
            name: String::new(),
            ty: Type::Member(self.knows.agent),
        };
        let binders = [&[knower], &self.knows.free[..]].concat();
        let mut values =
            symmetry.canonical(model, &binders, &[&[self.knower], &self.free[..]].concat());
        KnowledgeQuery {
            knower: values.remove(0),
            free: values,
            ..self.clone()
        }
    }

    /// The indices that the knower's predicate may use, with their values: its own in slot 0, and
    /// then the other free ones.
    fn own_scope(&self, model: &Model) -> (Vec<Binder>, Point) {
        let me = model[self.knows.agent]
            .me
            .iter()
            .map(|me| (me, self.knower));
        let free = self.knows.free.iter().zip(self.free.iter().copied());
        let others = free.filter(|(binder, _)| self.knows.index != Some(binder.expr()));
        let mut scope = Vec::new();
        let mut binding = Binding::default();
        for (binder, value) in me.chain(others) {
            let slot = Slot(scope.len());
            scope.push(Binder {
                slot,
                ..binder.clone()
            });
            binding.push(slot, value);
        }
        let member = Member {
            agent: self.knows.agent,
            index: self.knower,
        };
        (
            scope,
            Point {
                member,
                binding,
                time: self.time,
            },
        )
    }
}

impl Knowledge {
    pub fn new(store: Store, symmetry: Symmetry, learner: Arc<dyn Learner>) -> Knowledge {
        Knowledge {
            store,
            symmetry,
            is_as_written: false,
            learner,
            values: FxHashMap::default(),
            orbits: Orbits::default(),
            groups: FxHashMap::default(),
            recent: FxHashMap::default(),
        }
    }

    /// For a system of its own, of which nothing is proved or assumed yet.
    pub fn afresh(learner: Arc<dyn Learner>, effort: Arc<Effort>) -> Knowledge {
        Knowledge::new(Store::new(effort), Symmetry::None, learner)
    }

    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// The members that the runs so far tell from the rest.
    pub fn singled_out(&self, system: &Unrolling) -> SingledOut {
        match self.symmetry {
            Symmetry::All => SingledOut::default(),
            _ if self.is_as_written => SingledOut::by_model(system.model(), last_time(system)),
            _ => SingledOut::everyone(),
        }
    }

    /// The same, with those that a formula does.
    pub fn singled_out_with(&self, system: &Unrolling, formula: &Expr) -> SingledOut {
        let by_formula = SingledOut::by_expr(system.model(), formula, last_time(system));
        self.singled_out(system).and(&by_formula)
    }

    /// A test of which value something has is settled as an inner formula. This gives that a first guess.
    pub fn suggest(&mut self, test: &Test, predicate: &Expr) {
        let (inner, is_positive) = match &test.formula {
            Expr::Not(inner) => (&**inner, false),
            formula => (formula, true),
        };
        // The test and the formula number their indices alike if there is none but the knower's own.
        if let Expr::Knows(knows) = inner
            && matches!(knows.mode, Knowing::Value(_))
            && test.scope.len() == usize::from(knows.index.is_some())
        {
            let guess = || with_sign(predicate.clone(), is_positive);
            self.recent.entry(knows.clone()).or_insert_with(guess);
        }
    }

    /// Forgets what depends on where future operators stop.
    pub fn forget_the_future(&mut self) {
        self.values
            .retain(|instance, _| !instance.knows.body.has_future());
        self.orbits
            .retain(|instance| !instance.knows.body.has_future());
        self.groups
            .retain(|(group, ..), _| !group.body.has_future());
    }

    /// A formula's value on each run, once it is sure that no index in it leaves its range.
    pub fn checked_formula(
        &mut self,
        system: &mut Unrolling,
        formula: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let lit = system.asked(self, formula, binding, time)?;
        self.store.rule_out(system, |_| true)?;
        Ok(lit)
    }

    /// A `K` as a target, on the runs that meet `care`.
    pub fn knows_gates(
        &mut self,
        system: &mut Unrolling,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        care: Lit,
    ) -> Result<TargetGates> {
        let member = knower(system.model(), knows, binding)?;
        let asked = system.number(self, &knows.body, binding, time)?;
        let view = system.view(member, time);
        Ok(match knows.mode {
            Knowing::That => TargetGates::new(care, asked.truth(), Mode::That, view),
            Knowing::Whether => TargetGates::new(care, asked.truth(), Mode::Whether, view),
            Knowing::Value(_) => TargetGates::which(system, care, asked.lits().to_vec(), view),
        })
    }

    /// The target at a site, on the runs that reach it.
    pub fn test_gates(
        &mut self,
        system: &mut Unrolling,
        site: &Site,
        reached: Lit,
    ) -> Result<TargetGates> {
        let model = system.model().clone();
        let formula = &model[site.test].formula;
        let binding = model.site_binding(site);
        if let Some((knows, _)) = knowledge_tested(formula) {
            return self.knows_gates(system, knows, &binding, site.time, reached);
        }
        // Any other test is made of the agent's own knowledge and observations, so its view settles it.
        let fact = system.formula(self, formula, &binding, site.time)?;
        Ok(TargetGates::new(
            reached,
            fact,
            Mode::Given,
            system.view(model.tester(site), site.time),
        ))
    }

    /// Settles this very instance, and offers the result to the others of its orbit.
    fn settle(
        &mut self,
        system: &mut Unrolling,
        instance: &KnowledgeQuery,
        symmetry: Symmetry,
    ) -> Result<Lit> {
        if let Some(&value) = self.values.get(instance) {
            return Ok(value);
        }
        let KnowledgeQuery {
            knows, free, time, ..
        } = instance;
        let gates = self.knows_gates(
            system,
            knows,
            &Binding::of(&knows.free, free),
            *time,
            Lit::TRUE,
        )?;
        let (scope, point) = instance.own_scope(system.model());
        let subject = Subject {
            test: None,
            agent: knows.agent,
            scope,
            symmetry,
        };
        let mut guesses = Vec::from_iter(self.recent.get(knows).cloned());
        guesses.extend(self.tested_alike(system.model(), knows, &subject.scope, &point));
        let target = InnerTarget {
            gates,
            subject,
            point,
            singled_out: self.singled_out_with(system, &Expr::Knows(knows.clone())),
            guesses,
        };
        let known = target.settle(system, &mut self.store, &*self.learner)?;
        let orbit = instance.canonical(system.model(), symmetry);
        if self
            .orbits
            .offer(system.model(), orbit, known.exact.as_ref(), symmetry)
            && let Some(exact) = known.exact
        {
            self.recent
                .insert(knows.clone(), (**exact.predicate()).clone());
        }
        self.values.insert(instance.clone(), known.value);
        Ok(known.value)
    }

    /// The predicate of a test that has asked the same at this point. It was proved only where the test is reached.
    fn tested_alike(
        &self,
        model: &Model,
        knows: &Knows,
        scope: &[Binder],
        point: &Point,
    ) -> Option<Expr> {
        let indices = point
            .binding
            .entries()
            .map(|(_, value)| value)
            .collect_vec();
        model
            .test_ids()
            .filter(|&test| model[test].agent == knows.agent)
            .find_map(|test| {
                let (tested, is_positive) = knowledge_tested(&model[test].formula)?;
                let has_same_scope = model[test]
                    .scope
                    .iter()
                    .map(|own| own.ty)
                    .eq(scope.iter().map(|own| own.ty));
                let is_alike =
                    has_same_scope && tested.mode == knows.mode && tested.body == knows.body;
                let site = Site {
                    time: point.time,
                    test,
                    indices: indices.clone(),
                };
                let answer = self.store.answers().get(&site).filter(|_| is_alike)?;
                Some(with_sign((**answer.exact.predicate()).clone(), is_positive))
            })
    }

    fn participants(
        &mut self,
        system: &mut Unrolling,
        group: &GroupKnows,
        binding: &Binding,
        time: Time,
    ) -> Result<Vec<GroupMember>> {
        let mut participants = Vec::new();
        for part in &group.parts {
            for member in system.model().members(part.agent) {
                let binding = binding.with(part.binder.slot, member.index);
                let inside = system.formula(self, &part.filter, &binding, time)?;
                participants.push(GroupMember {
                    member,
                    inside,
                    view: system.view(member, time),
                });
            }
        }
        Ok(participants)
    }

    /// The renumberings that leave a group's formula as it is.
    fn group_symmetry(&self, model: &Model, group: &GroupKnows) -> Symmetry {
        if group
            .free
            .iter()
            .any(|binder| matches!(binder.ty, Type::Member(_)))
        {
            return Symmetry::None;
        }
        let formulas = group
            .parts
            .iter()
            .map(|part| &part.filter)
            .chain([&group.body]);
        formulas
            .map(|formula| Symmetry::of_expr(model, formula))
            .fold(self.symmetry, Symmetry::min)
    }
}

impl Oracle for Knowledge {
    fn knows(
        &mut self,
        system: &mut Unrolling,
        knows: &Arc<Knows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let model = system.model().clone();
        let symmetry = self
            .symmetry
            .min(Symmetry::of_expr(&model, &Expr::Knows(knows.clone())));
        let knower = knower(&model, knows, binding)?.index;
        let instance = KnowledgeQuery {
            knows: knows.clone(),
            knower,
            free: binding.values(&knows.free),
            time,
        };
        let canonical = instance.canonical(&model, symmetry);
        let canonical_value = self.settle(system, &canonical, symmetry)?;
        if canonical == instance {
            return Ok(canonical_value);
        }
        match self.orbits.get(&canonical) {
            Some(Some(exact)) => system.trusted(
                exact.predicate(),
                &instance.own_scope(&model).1.binding,
                time,
            ),
            Some(None) if knows.mode != Knowing::That => Ok(Lit::TRUE),
            Some(None) => system.formula(self, &knows.body, binding, time),
            None => self.settle(system, &instance, symmetry),
        }
    }

    fn group(
        &mut self,
        system: &mut Unrolling,
        group: &Arc<GroupKnows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let key = (group.clone(), binding.values(&group.free), time);
        if let Some(&value) = self.groups.get(&key) {
            return Ok(value);
        }
        let participants = self.participants(system, group, binding, time)?;
        let fact = system.formula(self, &group.body, binding, time)?;
        let value = match group.kind {
            Group::Distributed => {
                distributed::knowledge(system, &mut self.store.ledger, &participants, fact, time)?
            }
            Group::Common | Group::CommonBelief => {
                let present = participants
                    .into_iter()
                    .filter(|one| one.inside != Lit::FALSE)
                    .collect_vec();
                let fixpoint = Fixpoint {
                    participants: &present,
                    is_belief: group.kind == Group::CommonBelief,
                    time,
                    symmetry: self.group_symmetry(system.model(), group),
                    singled_out: self
                        .singled_out_with(system, &Expr::Group(group.clone()))
                        .naming(key.1.iter().copied()),
                    learner: &*self.learner,
                };
                fixpoint.of(system, &mut self.store, fact)?
            }
        };
        self.groups.insert(key, value);
        Ok(value)
    }
}
