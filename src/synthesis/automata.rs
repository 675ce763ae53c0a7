//! Automata for the tests that no short formula answers.
//!
//! The finite system of some predicates is right up to their first flaw. So the automaton of the flawed
//! test, as that system has it, is right for at least a tick longer. It takes the predicate's place, and
//! the system is built again, until there is no flaw.
//!
//! Past the flaw the system may have runs that the real one lacks. They do no harm where the test changes
//! nothing that matters, and then one round is enough. Elsewhere they can mislead for ever. So every other
//! round leaves out the views on which the predicate has already been wrong.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::lasting::within;
use super::merge::is_one_of;
use super::plan::Plan;
use super::rule::Rule;
use super::standard::Standard;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::base::tuning::automata::MINIMISING_WORK;
use crate::engines::finite::{Built, Question, System};
use crate::engines::seam::{Point, Subject};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Member, Model, Symmetry, TestId, Time};
use crate::learner::Grammar;
use crate::learner::automata::{Alphabet, Automaton, MooreMachine, Observed};

/// Finds automata in the finite systems of one model.
pub struct Automata<'a> {
    pub checked: &'a Checked,
    pub plan: &'a Plan,
}

/// An automaton, and where it is the test.
pub struct Served {
    pub automaton: Automaton,
    /// The members and indices that it is for. There are none if it is for all.
    pub points: Vec<Point>,
}

/// Which views a machine is to be right on.
#[derive(Clone, Copy, PartialEq)]
enum ViewSelection {
    All,
    /// Those on which the predicate was right at all earlier times.
    Unspoilt,
}

/// What is so at one node, as bits.
const REACHED: u32 = 1;
const TEST_HOLDS: u32 = 2;
const PREDICATE_IS_WRONG: u32 = 4;

impl Automata<'_> {
    /// Rules that are exact for all time, for each test whose `rules` are not. Or else why there are none.
    pub fn replacing(
        &self,
        rules: &[Rule],
        horizon: Time,
        work: u64,
    ) -> Result<Result<Vec<Rule>, String>> {
        within(&self.plan.effort, work, |budget| {
            self.replace(rules, horizon, budget)
        })
    }

    fn replace(&self, rules: &[Rule], horizon: Time, budget: &Arc<Budget>) -> Result<Vec<Rule>> {
        let model = &self.checked.model;
        let mut rules = rules.to_vec();
        let mut replaced = BTreeSet::new();
        for round in 0..limits::AUTOMATON_ROUNDS {
            let standard = Standard::new(model, &rules, &self.plan.installed);
            let Built::System(system) = standard.system(&standard.kept([]), budget)? else {
                return Err(Error::limit(
                    "a run goes wrong with the predicates that were tried",
                ));
            };
            let Some(flaw) = standard.first_flaw(&system, horizon)? else {
                // Only now is the system the real one, and so the automata the smallest.
                let exact = replaced
                    .into_iter()
                    .map(|test| self.rules(&standard, &system, test, ViewSelection::All));
                return exact.flatten_ok().collect();
            };
            let test = flaw.site.test;
            tracing::info!("automata, round {round}: {}", flaw.describe(model));
            let views = if replaced.insert(test) || round % 2 == 0 {
                ViewSelection::All
            } else {
                ViewSelection::Unspoilt
            };
            rules.retain(|rule| rule.test != test);
            rules.extend(self.rules(&standard, &system, test, views)?);
        }
        Err(Error::limit(format!(
            "no automata were found in {} rounds",
            limits::AUTOMATON_ROUNDS
        )))
    }

    /// The automata of a test, in the system of a program that has no flaw.
    pub fn of_test(
        &self,
        standard: &Standard,
        system: &System,
        test: TestId,
    ) -> Result<Vec<Served>> {
        self.served(standard, system, test, ViewSelection::All)
    }

    /// The same as rules.
    pub(super) fn as_rules(
        &self,
        standard: &Standard,
        system: &System,
        test: TestId,
    ) -> Result<Vec<Rule>> {
        self.rules(standard, system, test, ViewSelection::All)
    }

    fn served(
        &self,
        standard: &Standard,
        system: &System,
        test: TestId,
        views: ViewSelection,
    ) -> Result<Vec<Served>> {
        let model = &self.checked.model;
        let subject = Subject::of_test(model, test, Symmetry::of_model(model)).of_any_test();
        let grammar = Grammar::new(
            vec![model.clone()],
            subject,
            self.plan.search.hints(self.checked)?.swap_remove(test.0),
        );
        let mut served: Vec<Served> = Vec::new();
        // The questions that stand for the others are enough, if one automaton that treats all alike serves them.
        for symmetry in [standard.symmetry(), Symmetry::None].into_iter().dedup() {
            served.iter_mut().for_each(|one| one.points.clear());
            for question in
                standard.representatives(system, symmetry, |question| question.0 == test)
            {
                let observed = observed(standard, system.clone(), &question, views)?;
                let point = observed.alphabet.point.clone();
                match served
                    .iter_mut()
                    .find(|one| one.automaton.serves(&observed, &grammar))
                {
                    Some(one) => one.points.push(point),
                    None => served.push(Served {
                        automaton: Automaton::of(&observed, &grammar, &self.plan.effort)?,
                        points: vec![point],
                    }),
                }
            }
            if let [only] = &mut served[..]
                && only
                    .automaton
                    .moves
                    .iter()
                    .all(|one| Symmetry::of_expr(&self.checked.model, &one.guard) >= symmetry)
            {
                only.points.clear();
                break;
            }
        }
        Ok(served)
    }

    /// One rule for a test if one automaton serves all, and else one for each member.
    fn rules(
        &self,
        standard: &Standard,
        system: &System,
        test: TestId,
        views: ViewSelection,
    ) -> Result<Vec<Rule>> {
        let model = &self.checked.model;
        let served = self.served(standard, system, test, views)?;
        if let [only] = &served[..] {
            return Ok(vec![self.rule(
                test,
                None,
                &only.automaton.predicate(model[test].scope.len()),
            )?]);
        }
        let members = served
            .iter()
            .flat_map(|one| &one.points)
            .map(|point| point.member)
            .sorted()
            .dedup();
        members
            .map(|member| {
                self.rule(
                    test,
                    Some(member),
                    &case_by_case(model, test, member, &served),
                )
            })
            .collect()
    }

    fn rule(&self, test: TestId, member: Option<Member>, predicate: &Expr) -> Result<Rule> {
        let model = &self.checked.model;
        let text = model.predicate_text(test, predicate);
        let predicate = self
            .checked
            .printed_predicate(test, &Source::new("the automaton", &text));
        let unreadable = |error: Error| {
            Error::limit(format!(
                "an automaton cannot be written: {}",
                error.message()
            ))
        };
        Ok(Rule {
            name: "the automaton".to_owned(),
            test,
            member: member
                .filter(|member| model[member.agent].me.is_some())
                .map(|member| member.index),
            times: Vec::new(),
            predicate: Arc::new(predicate.map_err(unreadable)?),
            text,
        })
    }
}

/// One member's predicate, with a case for each automaton that some values of the indices round the test need.
fn case_by_case(model: &Model, test: TestId, member: Member, served: &[Served]) -> Expr {
    let scope = &model[test].scope;
    let loops = &scope[usize::from(model[member.agent].me.is_some())..];
    let own = served
        .iter()
        .filter(|one| one.points.iter().any(|point| point.member == member))
        .collect_vec();
    if let [only] = own[..] {
        return only.automaton.predicate(scope.len());
    }
    let is_at = |point: &Point| {
        Expr::all(
            loops
                .iter()
                .map(|binder| is_one_of(binder, &[point.binding.get(binder.slot)])),
        )
    };
    Expr::any(own.iter().map(|one| {
        let applies = Expr::any(
            one.points
                .iter()
                .filter(|point| point.member == member)
                .map(is_at),
        );
        Expr::all([applies, one.automaton.predicate(scope.len())])
    }))
}

/// The machine that follows the views of whoever asks a question, with the test's value as its verdict.
fn observed(
    standard: &Standard,
    mut system: System,
    question: &Question,
    views: ViewSelection,
) -> Result<Observed> {
    let model = system.model().clone();
    let (test, indices) = question;
    let point = standard.point(question);
    let holds = system.truth(&model[*test].formula, &point.binding)?;
    let predicted = match views {
        ViewSelection::All => holds.clone(),
        ViewSelection::Unspoilt => system.truth(standard.used(question), &point.binding)?,
    };
    let holds = system.fit(&holds);
    let reached = system.reaches(*test, indices);
    let mark = |node: usize| {
        let facts = [
            (REACHED, true),
            (TEST_HOLDS, holds.get(node)),
            (PREDICATE_IS_WRONG, holds.get(node) != predicted.get(node)),
        ];
        facts
            .into_iter()
            .filter(|&(_, is_so)| is_so && reached.get(node))
            .map(|(bit, _)| bit)
            .sum()
    };
    let mut found = system.machine(
        &[point.member],
        &(0..system.nodes()).map(mark).collect_vec(),
    )?;

    let mut verdicts = Vec::new();
    for (marks, moves) in found.marks.iter().zip(&mut found.moves) {
        // A view settles both the test and the predicate, so the nodes that reach the test all have one mark.
        let mark = marks.iter().copied().max().unwrap_or(0);
        verdicts.push((mark & REACHED != 0).then_some(mark & TEST_HOLDS != 0));
        if mark & PREDICATE_IS_WRONG != 0 {
            moves.clear();
        }
    }
    let machine = MooreMachine {
        edges: found.moves,
        verdicts,
    };
    system.budget().spend(machine.size(), MINIMISING_WORK)?;
    Ok(Observed {
        alphabet: Alphabet {
            point,
            cells: found.cells.into(),
            rows: found.letters,
        },
        machine,
    })
}
