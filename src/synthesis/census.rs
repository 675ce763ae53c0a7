//! Finds the implementations of a program that has no clock, and says how many there are.

use std::sync::Arc;

use itertools::Itertools;

use super::automata::Automata;
use super::lasting::{Finite, LastingAttempt, within};
use super::merge::is_one_of;
use super::plan::{Plan, Seeks};
use super::rule::Rule;
use super::standard::Standard;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::tuning::finite::OPTIONAL_WORK;
use crate::engines::finite::{DeadEnd, FiniteEngine, FixedPoints, Question, Supposition, System};
use crate::engines::seam::{ChoiceTrace, Point, Subject};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Expr, Member, Model, Semantics, Site, Symmetry, TestId, Time};
use crate::learner::{Grammar, Hints, table_for};
use crate::records::{self, At, Contradiction, Implementations, Supposed};
use crate::reference::Run;

pub struct Census {
    pub(super) checked: Arc<Checked>,
    pub(super) plan: Plan,
    pub record: Implementations,
    /// First comes one that agrees with the plan's guesses, if any does.
    found: Vec<Found>,
}

enum Found {
    /// The search gave these runs. No predicate has been made or proved for them.
    Runs(System),
    Proved(Box<Finite>),
}

impl Found {
    fn runs(&self) -> &System {
        match self {
            Found::Runs(runs) => runs,
            Found::Proved(finite) => finite.system(),
        }
    }
}

impl Census {
    /// Looks for as many implementations as the plan seeks. It fails if it finds none, unless there is none.
    pub fn take(checked: &Arc<Checked>, plan: Plan) -> Result<Census> {
        checked.model.require_closed()?;
        let mut census = Census {
            checked: checked.clone(),
            plan,
            record: Implementations::default(),
            found: Vec::new(),
        };
        let Plan {
            starts,
            proposals,
            installed,
            seeks,
            ..
        } = census.plan.clone();
        let free = census.tests_without(&installed);
        let has_guesses = !(starts.is_empty() && proposals.is_empty());
        let mut wanted = [starts, proposals, installed.clone()].concat();
        if free.is_empty() {
            census.found.push(Found::Proved(census.proved(&[])?));
            census.record.complete = true;
        } else {
            // Guesses for all the tests can be tried as they are.
            let mut own = None;
            if census.tests_without(&wanted).is_empty() {
                own = census.attempt(&std::mem::take(&mut wanted))?;
            }
            if own.is_none() && wanted.is_empty() && checked.model.semantics.recalls() {
                own = census.without_recall()?;
            }
            if own.is_none() || seeks != Seeks::One {
                census.search(&free, &wanted)?;
            }
            if let Some(own) = own {
                census.put_first(own)?;
            }
        }
        if let Some(reason) = census.record.undecided.clone()
            && census.found.is_empty()
        {
            census.iterate(&reason)?;
        }
        census.record.found = census.found.len();
        if census.found.len() > 1 && !has_guesses {
            let simplest = census.simplest()?;
            census.found[..=simplest].rotate_right(1);
        }
        Ok(census)
    }

    /// The tests for which some member has none of these rules.
    fn tests_without(&self, rules: &[Rule]) -> Vec<TestId> {
        let model = &self.checked.model;
        let lacks = |&test: &TestId| {
            let mut members = model.members(model[test].agent);
            members.any(|member| !rules.iter().any(|rule| rule.is_for(test, member)))
        };
        model.test_ids().filter(lacks).collect()
    }

    pub(super) fn standard(&self, rules: &[Rule]) -> Standard {
        Standard::new(&self.checked.model, rules, &self.plan.installed)
    }

    pub(super) fn installed(&self, test: TestId, member: Member) -> Option<&Expr> {
        let mut rules = self.plan.installed.iter();
        Some(&rules.find(|rule| rule.is_for(test, member))?.predicate)
    }

    /// The renumberings that keep the runs of each implementation. They map one to another, so that is known
    /// only if there is just one.
    pub(super) fn symmetry(&self) -> Symmetry {
        let model = &self.checked.model;
        let has_family = model.agents.iter().any(|agent| agent.me.is_some());
        if has_family && self.record.unique() != Some(true) {
            return Symmetry::None;
        }
        self.standard(&[]).symmetry()
    }

    /// The engine for a standard program and its system. It fails if that goes wrong.
    pub(super) fn engine(&self, standard: &Standard, system: System) -> Result<FiniteEngine> {
        let used = |test, member| Some(standard.acted_on(test, member));
        let installed = |test, member| self.installed(test, member);
        FiniteEngine::new(
            system,
            standard.kept([]),
            [&used, &installed],
            self.symmetry(),
        )
    }

    /// The program with these rules, if it is an implementation.
    pub fn attempt(&self, rules: &[Rule]) -> Result<Option<Box<Finite>>> {
        let work = limits::ALL_TIME_WORK;
        let attempt = LastingAttempt::of(self.standard(rules), Time(0), &self.plan.effort, work)?;
        Ok(match attempt {
            Ok(LastingAttempt::Proved(finite)) => Some(finite),
            _ => None,
        })
    }

    /// The program with rules that are exact on some runs, proved without trust in where those came from.
    pub(super) fn proved(&self, rules: &[Rule]) -> Result<Box<Finite>> {
        let work = limits::ALL_TIME_WORK;
        let standard = self.standard(rules);
        let attempt = LastingAttempt::of(standard.clone(), Time(0), &self.plan.effort, work)?;
        if let LastingAttempt::Proved(finite) = attempt.map_err(Error::limit)? {
            return Ok(finite);
        }
        // An engine refuses a program that goes wrong, and shows the run.
        let budget = Arc::new(Budget::new(self.plan.effort.clone()));
        let used = |test, member| Some(standard.acted_on(test, member));
        let live = standard.kept([]);
        let system = System::build_regardless(&self.checked.model, &used, &live, &budget)?;
        self.engine(&standard, system)?;
        Err(Error::internal("a fixed point is no implementation"))
    }

    /// The first implementation under the observational semantics, if recall changes nothing in it.
    /// That is common, and the search with recall may use up its budget on the way there.
    fn without_recall(&self) -> Result<Option<Box<Finite>>> {
        let settings = Settings {
            semantics: Semantics::Observational,
            overrides_semantics: true,
            ..self.checked.settings.clone()
        };
        let sources = self.checked.model.sources.clone();
        let Ok(checked) = Checked::new(self.checked.decls.clone(), sources, settings) else {
            return Ok(None);
        };
        let outcome = within(&self.plan.effort, limits::ALL_TIME_WORK, |budget| {
            let plan = Plan {
                seeks: Seeks::Another,
                effort: budget.effort(),
                starts: Vec::new(),
                proposals: Vec::new(),
                ..self.plan.clone()
            };
            let forgetful = Census::take(&Arc::new(checked), plan)?;
            let first = forgetful.found.first().map(Found::runs);
            first.map(|runs| forgetful.crude_rules(runs)).transpose()
        });
        match outcome {
            Ok(Ok(Some(rules))) => self.attempt(&rules),
            // A run that goes wrong under the other semantics need not be one of this.
            Err(error) if error.kind() != ErrorKind::Input => Err(error),
            _ => Ok(None),
        }
    }

    fn search(&mut self, free: &[TestId], wanted: &[Rule]) -> Result<()> {
        let model = self.checked.model.clone();
        let freed = self.checked.freed(free)?;
        let most = match self.plan.seeks {
            Seeks::One => 1,
            Seeks::Another => 2,
            Seeks::All => limits::IMPLEMENTATIONS,
        };
        let unlimited = Arc::new(Budget::new(self.plan.effort.clone()));
        let mut found: Vec<System> = Vec::new();
        let mut agreeing = None;
        let outcome = within(&self.plan.effort, limits::ALL_TIME_WORK, |budget| {
            let installed = |test, member| self.installed(test, member);
            let live = self.standard(&[]).kept([]);
            let mut search = FixedPoints::new(&model, &freed, &installed, &live, budget)?;
            // Finitely many views are sure to run out, so more implementations are counted while that is cheap.
            let is_cheap =
                || most > 1 && !model.semantics.recalls() && budget.spent() < OPTIONAL_WORK;
            while (found.len() < most || agreeing.is_none() || is_cheap())
                && found.len() < limits::IMPLEMENTATIONS
            {
                let Some(runs) = search.next()? else { break };
                found.push(runs.spending(&unlimited));
                if agreeing.is_none() && self.agrees(&runs, wanted)? {
                    agreeing = Some(found.len() - 1);
                }
            }
            Ok((search.is_done(), search.dead_ends, search.dead_end_count))
        })?;
        match outcome {
            Ok((true, dead_ends, count)) if found.is_empty() => {
                self.record.complete = true;
                self.record.further_cases = count - dead_ends.len();
                let cases = dead_ends
                    .iter()
                    .map(|one| self.contradiction(&freed.model, one));
                self.record.cases = cases.collect();
            }
            Ok((false, ..)) if self.plan.seeks == Seeks::All => {
                self.record.undecided = Some(format!("the search stops at {most}"));
            }
            Ok((is_done, ..)) => self.record.complete = is_done,
            Err(_) if found.len() >= most && agreeing.is_some() => {}
            Err(reason) => self.record.undecided = Some(reason),
        }
        if let Some(position) = agreeing {
            found[..=position].rotate_right(1);
        }
        self.found = found.into_iter().map(Found::Runs).collect();
        Ok(())
    }

    /// Whether each rule equals its test on the runs of an implementation.
    fn agrees(&self, runs: &System, rules: &[Rule]) -> Result<bool> {
        let standard = self.standard(&[]).at_most(Symmetry::None);
        for rule in rules {
            let formula = &self.checked.model[rule.test].formula;
            let differs = Expr::Iff(
                Box::new(formula.clone()),
                Box::new((*rule.predicate).clone()),
            );
            let first = standard.first_reached_with(runs, rule, &differs.negated())?;
            if first.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Which of those that were found has the runs of a proved program.
    pub fn position_of(&self, finite: &Finite) -> Result<Option<usize>> {
        let model = &self.checked.model;
        let mut rules = Vec::new();
        for test in model.test_ids() {
            let members = model.members(model[test].agent);
            let free = members.filter(|&member| self.installed(test, member).is_none());
            let predicate = |member| finite.standard().acted_on(test, member).clone();
            rules.extend(free.map(|member| crude_rule(test, member, predicate(member))));
        }
        for (position, found) in self.found.iter().enumerate() {
            if self.agrees(found.runs(), &rules)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn put_first(&mut self, own: Box<Finite>) -> Result<()> {
        match self.position_of(&own)? {
            Some(position) => drop(self.found.remove(position)),
            None if self.record.complete => {
                return Err(Error::internal("the search has missed an implementation"));
            }
            None => {}
        }
        self.found.insert(0, Found::Proved(own));
        if self.found.len() > 1 && self.plan.seeks != Seeks::All {
            self.record.undecided = None;
        }
        Ok(())
    }

    /// Where the runs with free tests are too many: runs the program with what was known on the runs before.
    fn iterate(&mut self, reason: &str) -> Result<()> {
        let outcome = within(&self.plan.effort, limits::ALL_TIME_WORK, |budget| {
            let mut rules = Vec::new();
            let mut sizes = Vec::new();
            for _ in 0..limits::AUTOMATON_ROUNDS {
                let standard = self.standard(&rules);
                let used = |test, member| Some(standard.acted_on(test, member));
                let live = standard.kept([]);
                let runs = System::build_regardless(&self.checked.model, &used, &live, budget)?;
                if standard.first_flaw(&runs, Time(0))?.is_none() {
                    return Ok(Some(rules));
                }
                // Systems of the same few sizes come again when the rounds go in a circle.
                sizes.push(runs.nodes());
                if !sizes.iter().tuple_windows::<(_, _, _)>().all_unique() {
                    break;
                }
                rules = self.crude_rules(&runs)?;
            }
            Ok(None)
        })?;
        let Ok(Some(rules)) = outcome else {
            let error = Error::limit(format!(
                "it is not decided whether there is an implementation: {reason}"
            ));
            return Err(error.help("`verify --implements` can still judge predicates of your own"));
        };
        self.found.push(Found::Proved(self.proved(&rules)?));
        Ok(())
    }

    /// The implementation at this position, with predicates that are proved but not meant to be read.
    pub(super) fn crude(&self, position: usize) -> Result<Box<Finite>> {
        match &self.found[position] {
            Found::Runs(runs) => self.proved(&self.crude_rules(runs)?),
            Found::Proved(finite) => Ok(finite.clone()),
        }
    }

    /// For each test, what is known on these runs: tables if the present observation settles that, or else automata.
    fn crude_rules(&self, runs: &System) -> Result<Vec<Rule>> {
        let standard = self.standard(&[]).at_most(self.symmetry());
        let automata = Automata {
            checked: &self.checked,
            plan: &self.plan,
        };
        let mut rules = Vec::new();
        for test in self.tests_without(&self.plan.installed) {
            let own = match self.tables(&standard, runs, test)? {
                Some(tables) => tables,
                None => automata.as_rules(&standard, runs, test)?,
            };
            rules.extend(own);
        }
        Ok(rules)
    }

    fn tables(
        &self,
        standard: &Standard,
        runs: &System,
        test: TestId,
    ) -> Result<Option<Vec<Rule>>> {
        let model = &self.checked.model;
        let subject = Subject::of_test(model, test, Symmetry::None);
        let grammar = Grammar::new(vec![model.clone()], subject, Hints::default());
        let is_own = |question: &Question| question.0 == test;
        let mut cases = Vec::new();
        for question in runs.asked().into_iter().filter(is_own) {
            let point = standard.point(&question);
            let mut runs = runs.clone();
            let truth = runs.truth(&model[test].formula, &point.binding)?;
            let reached = runs.reaches(test, &question.1);
            let Some(views) = runs.glances(point.member, &reached, &truth)? else {
                return Ok(None);
            };
            let is_readable = vec![true; views[0].0.cells.len()];
            let table = table_for(&grammar, &point, &views, &is_readable);
            let table = table.ok_or_else(|| Error::internal("a view has two labels"))?;
            cases.push((point.member, Expr::all([is_at(model, test, &point), table])));
        }
        let rule = |member| {
            let own = cases.iter().filter(|(owner, _)| *owner == member);
            crude_rule(test, member, Expr::any(own.map(|(_, case)| case.clone())))
        };
        Ok(Some(model.members(model[test].agent).map(rule).collect()))
    }
}

fn crude_rule(test: TestId, member: Member, predicate: Expr) -> Rule {
    Rule {
        name: "the table".to_owned(),
        test,
        member: Some(member.index),
        times: Vec::new(),
        predicate: Arc::new(predicate),
        text: String::new(),
    }
}

/// That the indices of the loops round a test are those of a point.
fn is_at(model: &Model, test: TestId, point: &Point) -> Expr {
    let own_indices = usize::from(model[point.member.agent].me.is_some());
    let loops = model[test].scope[own_indices..].iter();
    Expr::all(loops.map(|binder| is_one_of(binder, &[point.binding.get(binder.slot)])))
}

impl Census {
    /// A dead end in the words of `model`, whose tests are free.
    fn contradiction(&self, model: &Model, dead_end: &DeadEnd) -> Contradiction {
        let installed = |site: &Site| self.installed(site.test, model.tester(site));
        let follow = |trace: &ChoiceTrace| {
            let last = trace.end().unwrap_or_default();
            Run::follow(model, &installed, last, |pick| trace.value(model, pick))
        };
        let told = |Supposition { site, value, run }: &Supposition, twin: Option<&ChoiceTrace>| {
            let run = follow(run);
            let viewer = Some((model.tester(site), run.now()));
            let twin = twin.map(follow);
            Supposed {
                at: At::of(model, site),
                value: *value,
                example: records::counterexample(model, &run, twin.as_ref(), run.now(), viewer),
            }
        };
        Contradiction {
            supposed: dead_end
                .supposed
                .iter()
                .map(|one| told(one, None))
                .collect_vec(),
            contradicted: told(&dead_end.contradicted, dead_end.twin.as_ref()),
        }
    }
}
