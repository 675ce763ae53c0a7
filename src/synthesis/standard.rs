//! The standard program for all time: a predicate with finite memory in place of each test.
//!
//! If each predicate equals its test at every node of this program's finite system, then by induction
//! on time its runs are those of the knowledge-based program. No bounded engine takes part in that.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::rule::Rule;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::finite::{Built, Column, LiveVariables, Question, System};
use crate::engines::seam::{ChoiceTrace, Point};
use crate::language::model::{
    Binding, Expr, Member, Model, Role, Site, Symmetry, TestId, Time, observe,
};
use crate::records::At;
use crate::reference::Run;

#[derive(Clone)]
pub struct Standard {
    model: Arc<Model>,
    /// The renumberings that keep the runs and the predicates.
    symmetry: Symmetry,
    uses: FxHashMap<(TestId, Member), RuleUse>,
}

/// What one member does about one test.
#[derive(Clone)]
pub(super) struct RuleUse {
    /// What the program acts on.
    pub used: Arc<Expr>,
    /// What is to equal the test. There is none where a user's predicate stands in for it at all times.
    pub exact: Option<Arc<Expr>>,
    /// The position of the rule that goes on after the last time that any names, and its predicate.
    lasting: Option<(usize, Arc<Expr>)>,
}

/// Each member who comes to a test after the horizon, with the position of the rule that it then uses.
pub type Later = Vec<(TestId, Member, Option<usize>)>;

/// The first time at which the predicates are not right.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub site: Site,
    pub kind: FlawKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlawKind {
    /// The predicate differs from the test.
    Wrong,
    /// The member has no predicate that it can evaluate.
    Unanswered,
}

/// When a claim first does each thing that would change the verdict on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outlook {
    pub is_reached: Option<Time>,
    pub misses: Option<Time>,
    pub overclaims: Option<Time>,
    /// One of its indices leaves its range.
    pub strays: Option<Time>,
}

impl Flaw {
    pub fn describe(&self, model: &Model) -> String {
        let At {
            agent, test, time, ..
        } = At::of(model, &self.site);
        match self.kind {
            FlawKind::Wrong => {
                format!("the predicate for `{test}` of {agent} is wrong at time {time}")
            }
            FlawKind::Unanswered => {
                format!("{agent} comes to `{test}` at time {time} with no predicate for it")
            }
        }
    }
}

impl Outlook {
    pub fn is_exact(&self) -> bool {
        self.misses.is_none() && self.overclaims.is_none() && self.strays.is_none()
    }

    /// A horizon from which the verdict stays as it is.
    pub fn settled_by(&self) -> Time {
        let events = [self.is_reached, self.misses, self.overclaims, self.strays];
        events.into_iter().flatten().max().unwrap_or_default()
    }
}

impl Standard {
    /// Of the `rules` for one member and test, that of the latest time goes on for ever.
    pub fn new(model: &Arc<Model>, rules: &[Rule], installed: &[Rule]) -> Standard {
        let mut uses = FxHashMap::default();
        for test in model.test_ids() {
            for member in model.members(model[test].agent) {
                uses.insert(
                    (test, member),
                    RuleUse::of(rules, installed, |rule| rule.is_for(test, member)),
                );
            }
        }
        let symmetry = rules
            .iter()
            .chain(installed)
            .map(|rule| rule.symmetry(model))
            .fold(Symmetry::of_model(model), Symmetry::min);
        Standard {
            model: model.clone(),
            symmetry,
            uses,
        }
    }

    /// The same, with no more symmetry taken for granted than this.
    pub(super) fn at_most(mut self, symmetry: Symmetry) -> Standard {
        self.symmetry = self.symmetry.min(symmetry);
        self
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn shared_model(&self) -> &Arc<Model> {
        &self.model
    }

    pub(super) fn use_of(&self, test: TestId, member: Member) -> &RuleUse {
        &self.uses[&(test, member)]
    }

    /// The predicate that a member acts on.
    pub(super) fn acted_on(&self, test: TestId, member: Member) -> &Expr {
        &self.uses[&(test, member)].used
    }

    /// What the states must hold for the program, the model's own formulas, and these others.
    pub fn kept<'a>(&'a self, formulas: impl IntoIterator<Item = &'a Expr>) -> LiveVariables {
        let mut kept = LiveVariables::for_model(&self.model);
        // A predicate reads only what is observed, and the tables.
        self.model.tables.keys().for_each(|&table| kept.add(table));
        formulas
            .into_iter()
            .chain(&self.model.fairness)
            .for_each(|formula| kept.add_reads(formula));
        kept
    }

    /// All its runs. `kept` comes from [`Standard::kept`].
    pub fn system(&self, kept: &LiveVariables, budget: &Arc<Budget>) -> Result<Built> {
        if self.model.vars.iter().any(|var| var.role == Role::Graph) {
            return Err(Error::limit("a view that is sent grows with time"));
        }
        System::build(
            &self.model,
            &|test, member| Some(&*self.uses[&(test, member)].used),
            kept,
            budget,
        )
    }

    /// The earliest site at which a predicate fails to be its test. `system` is this program's own.
    pub fn first_flaw(&self, system: &System, horizon: Time) -> Result<Option<Flaw>> {
        let mut flaws = Vec::new();
        for question in self.representatives(system, Symmetry::All, |_| true) {
            flaws.extend(self.flaw(system.clone(), &question, horizon)?);
        }
        Ok(flaws.into_iter().min_by_key(|flaw| flaw.site.time))
    }

    fn flaw(&self, mut system: System, question: &Question, horizon: Time) -> Result<Option<Flaw>> {
        let Asking {
            binding,
            uses,
            reached,
        } = self.asking(&system, question);
        let flaw = |time, kind| Flaw {
            site: site_at(question, time),
            kind,
        };
        if let Some(from) = self.unanswered_from(question, horizon)
            && let Some(time) = system.first_time(&reached, from)?
        {
            return Ok(Some(flaw(time, FlawKind::Unanswered)));
        }
        let mut is_wrong = system.out_of_range(&uses.used, &binding)?;
        if let Some(exact) = &uses.exact {
            // Knowledge is cheapest before the predicate has split any node.
            let test = system.truth(&self.model[question.0].formula, &binding)?;
            let differs = system.truth(exact, &binding)?.xor(&system.fit(&test));
            is_wrong = differs.or(&system.fit(&is_wrong));
        }
        let time = system.first_time(&is_wrong.and(&system.fit(&reached)), Time(0))?;
        Ok(time.map(|time| flaw(time, FlawKind::Wrong)))
    }

    /// The time from which whoever asks a question has no predicate that it can evaluate, if there is one.
    pub(super) fn unanswered_from(&self, question: &Question, horizon: Time) -> Option<Time> {
        let Point {
            member, binding, ..
        } = self.point(question);
        let uses = self.use_of(question.0, member);
        uses.exact.as_ref()?;
        let Some((_, lasting)) = &uses.lasting else {
            return Some(Time(0));
        };
        let reads = observe::check_reads(&self.model, member, &binding, lasting);
        reads.is_err().then(|| horizon.next())
    }

    /// How a claim about all times fares. The program must have no flaw.
    pub fn outlook(&self, system: &System, claim: &Rule) -> Result<Outlook> {
        let mut outlook = Outlook::default();
        let is_claimed = |question: &Question| claim.is_for(question.0, self.tester(question));
        for question in self.representatives(system, claim.symmetry(&self.model), is_claimed) {
            let mut system = system.clone();
            let Asking {
                binding,
                uses,
                reached,
            } = self.asking(&system, &question);
            let test = system.truth(
                uses.exact
                    .as_deref()
                    .unwrap_or(&self.model[claim.test].formula),
                &binding,
            )?;
            let strays = system.out_of_range(&claim.predicate, &binding)?;
            let claimed = system.truth(&claim.predicate, &binding)?;
            let [test, strays, reached] = [test, strays, reached].map(|column| system.fit(&column));
            for (first, nodes) in [
                (&mut outlook.is_reached, Column::TRUE),
                (&mut outlook.misses, test.and_not(&claimed)),
                (&mut outlook.overclaims, claimed.and_not(&test)),
                (&mut outlook.strays, strays),
            ] {
                *first = first
                    .iter()
                    .copied()
                    .chain(system.first_time(&nodes.and(&reached), Time(0))?)
                    .min();
            }
        }
        Ok(outlook)
    }

    /// The first time at which a formula holds where a test is reached that `rule` is for.
    pub fn first_reached_with(
        &self,
        system: &System,
        rule: &Rule,
        formula: &Expr,
    ) -> Result<Option<Time>> {
        let symmetry = rule
            .symmetry(&self.model)
            .min(Symmetry::of_expr(&self.model, formula));
        let is_meant = |question: &Question| rule.is_for(question.0, self.tester(question));
        let mut times = Vec::new();
        for question in self.representatives(system, symmetry, is_meant) {
            let mut system = system.clone();
            let Asking {
                binding, reached, ..
            } = self.asking(&system, &question);
            let holds = system.truth(formula, &binding)?;
            times.extend(system.first_time(&holds.and(&system.fit(&reached)), Time(0))?);
        }
        Ok(times.into_iter().min())
    }

    pub fn later(&self, system: &System, horizon: Time) -> Result<Later> {
        let later = system.reached_from(horizon.next())?;
        let asked = system
            .asked()
            .into_iter()
            .filter(|(test, indices)| system.reaches(*test, indices).and(&later).any());
        Ok(self.askers(asked))
    }

    pub(super) fn askers(&self, asked: impl Iterator<Item = Question>) -> Later {
        let askers = asked
            .map(|question| (question.0, self.tester(&question)))
            .dedup();
        let lasting = |test, member| {
            self.uses[&(test, member)]
                .lasting
                .as_ref()
                .map(|(position, _)| *position)
        };
        askers
            .map(|(test, member)| (test, member, lasting(test, member)))
            .collect()
    }

    /// The run that a script stands for, up to any time, as the reference makes it.
    pub fn follow(&self, script: &ChoiceTrace, last: Time) -> Result<Run> {
        let model = &self.model;
        let used = |site: &Site| Some(&*self.uses[&(site.test, model.tester(site))].used);
        let run = Run::follow(model, &used, last, |pick| script.value(model, pick));
        if !run.is_initial(model) {
            return Err(Error::internal(
                "a counterexample does not start in an initial state",
            ));
        }
        Ok(run)
    }

    /// Of the questions that some run asks and that are wanted, one for all that it can be renumbered to.
    pub(super) fn representatives(
        &self,
        system: &System,
        symmetry: Symmetry,
        is_wanted: impl Fn(&Question) -> bool,
    ) -> Vec<Question> {
        let wanted = system.asked().into_iter().filter(is_wanted);
        self.one_of_each_orbit(wanted.collect(), symmetry)
    }

    pub(super) fn one_of_each_orbit(
        &self,
        questions: Vec<Question>,
        symmetry: Symmetry,
    ) -> Vec<Question> {
        let orbit = |question: &Question| self.orbit(question, symmetry);
        questions.into_iter().unique_by(orbit).collect()
    }

    /// What a question shares with all that it can be renumbered to.
    pub(super) fn orbit(&self, (test, indices): &Question, symmetry: Symmetry) -> Question {
        let symmetry = symmetry.min(self.symmetry);
        (
            *test,
            symmetry.canonical(&self.model, &self.model[*test].scope, indices),
        )
    }

    pub(super) fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// Who asks a question and with which indices, at time 0.
    pub(super) fn point(&self, question: &Question) -> Point {
        Point::of_site(&self.model, &site_at(question, Time(0)))
    }

    /// The predicate that the program acts on.
    pub(super) fn used(&self, question: &Question) -> &Expr {
        &self.uses[&(question.0, self.tester(question))].used
    }

    pub(super) fn tester(&self, question: &Question) -> Member {
        self.model.tester(&site_at(question, Time(0)))
    }

    fn asking(&self, system: &System, question: &Question) -> Asking<'_> {
        let (test, indices) = question;
        let member = self.tester(question);
        Asking {
            binding: Binding::of(&self.model[*test].scope, indices),
            uses: &self.uses[&(*test, member)],
            reached: system.reaches(*test, indices),
        }
    }
}

/// Who asks a question, and at which nodes.
struct Asking<'a> {
    binding: Binding,
    uses: &'a RuleUse,
    reached: Column,
}

pub(super) fn site_at((test, indices): &Question, time: Time) -> Site {
    Site {
        time,
        test: *test,
        indices: indices.clone(),
    }
}

impl RuleUse {
    fn of(rules: &[Rule], installed: &[Rule], is_own: impl Fn(&Rule) -> bool) -> RuleUse {
        let mut own = rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| is_own(rule))
            .collect_vec();
        own.sort_by_key(|(_, rule)| (rule.times.is_empty(), rule.times.iter().max()));
        let lasting = own
            .pop()
            .map(|(position, rule)| (position, rule.predicate.clone()));
        let otherwise = lasting
            .as_ref()
            .map_or_else(|| Arc::new(Expr::FALSE), |(_, predicate)| predicate.clone());
        let exact = own.into_iter().fold(otherwise, |otherwise, (_, rule)| {
            at_its_times(rule, otherwise)
        });
        let installed = installed.iter().filter(|rule| is_own(rule)).collect_vec();
        let is_replaced = installed.iter().any(|rule| rule.times.is_empty());
        let used = installed
            .into_iter()
            .rfold(exact.clone(), |otherwise, rule| {
                at_its_times(rule, otherwise)
            });
        RuleUse {
            used,
            exact: (!is_replaced).then_some(exact),
            lasting,
        }
    }
}

/// A rule's predicate at the times that it is for, and another at the rest.
fn at_its_times(rule: &Rule, otherwise: Arc<Expr>) -> Arc<Expr> {
    if rule.times.is_empty() {
        return rule.predicate.clone();
    }
    let times = rule
        .times
        .iter()
        .map(|time| Expr::Int(time.value()))
        .collect();
    let is_due = Expr::OneOf(Box::new(Expr::Time), times);
    Arc::new(is_due.select((*rule.predicate).clone(), Arc::unwrap_or_clone(otherwise)))
}
