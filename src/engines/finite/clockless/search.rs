//! Lists the implementations of a program, each once.
//!
//! The policies start undecided. *Propagation* decides each view on which the estimates agree, and that makes more
//! runs sure and fewer allowed. Where it stalls, the search supposes each value in turn for a view that a sure run
//! gives. A branch ends when the runs are settled, or when an estimate contradicts what was supposed.
//!
//! Under the observational semantics the views are finite, so this ends. Under the asynchronous one it may not.
//! So a branch also tries *iteration*: it guesses the rest, works out what is then known, and takes that as its
//! next guess. That can reach an implementation which differs from the policies on infinitely many views.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::arena::{Allowed, Arena};
use super::policy::Policy;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::base::tuning::finite::{OPTIONAL_WORK, RECALLING_ROUNDS};
use crate::engines::finite::graph::Node;
use crate::engines::finite::program::PredicateLookup;
use crate::engines::finite::system::System;
use crate::engines::seam::{ChoiceTrace, knowledge_tested};
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::Column;
use crate::language::checker::Freed;
use crate::language::model::{Expr, Knowing, Model, Site, Time};

pub struct FixedPoints {
    arena: Arena,
    /// What each of the arena's questions must equal.
    formulas: Vec<Expr>,
    pending: Vec<Branch>,
    splits: usize,
    has_begun: bool,
    /// The first few branches that ended in a contradiction.
    pub dead_ends: Vec<DeadEnd>,
    /// How many did.
    pub dead_end_count: usize,
}

/// A value for a test on the view that a run gives at its end.
#[derive(Clone)]
pub struct Supposition {
    pub site: Site,
    pub value: bool,
    /// A run of the model whose tests are free.
    pub run: ChoiceTrace,
}

/// Suppositions that no implementation agrees with.
pub struct DeadEnd {
    pub supposed: Vec<Supposition>,
    /// The one of them whose test then has the other value.
    pub contradicted: Supposition,
    /// If the agent then fails to know a fact, a run that gives the same view and refutes it.
    pub twin: Option<ChoiceTrace>,
}

struct Branch {
    policies: Vec<Policy>,
    supposed: Vec<Supposition>,
    /// An implementation that agrees with the policies, and has been given out already.
    known: Option<Rc<Vec<Policy>>>,
}

/// Where propagation stops.
enum Propagated {
    /// A question has the wrong value at a sure node.
    Contradiction(Allowed, usize, Node),
    Settled,
    Stalled(Allowed),
}

impl FixedPoints {
    /// A member for which `installed` has a predicate acts on that, whatever it knows.
    pub fn new(
        model: &Arc<Model>,
        freed: &Freed,
        installed: PredicateLookup,
        live: &LiveVariables,
        budget: &Arc<Budget>,
    ) -> Result<FixedPoints> {
        let arena = Arena::build(model, freed, installed, live, budget)?;
        let formulas = arena.questions.iter().map(|one| {
            let (test, _) = one.question;
            let installed = installed(test, one.point.member);
            installed.unwrap_or(&model[test].formula).clone()
        });
        let root = Branch {
            policies: vec![Policy::Constant(None); arena.questions.len()],
            supposed: Vec::new(),
            known: None,
        };
        Ok(FixedPoints {
            formulas: formulas.collect(),
            arena,
            pending: vec![root],
            splits: 0,
            has_begun: false,
            dead_ends: Vec::new(),
            dead_end_count: 0,
        })
    }

    /// Whether it is plain, with no more work, that all have been given out.
    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    /// The runs of one more implementation, if there is one.
    pub fn next(&mut self) -> Result<Option<System>> {
        let is_endless = self.arena.system.model().semantics.recalls();
        // Propagation may use up the budget on ever longer views.
        if !std::mem::replace(&mut self.has_begun, true)
            && is_endless
            && let Some(whole) = self.iterate(&self.pending[0].policies)?
        {
            let runs = self.arena.implementation(&[&whole])?;
            self.pending[0].known = Some(Rc::new(whole));
            return Ok(Some(runs));
        }
        while let Some(mut branch) = self.pending.pop() {
            let runs = match self.propagate(&mut branch.policies)? {
                Propagated::Contradiction(runs, question, node) => {
                    self.note_dead_end(branch.supposed, runs, question, node)?;
                    continue;
                }
                Propagated::Settled if branch.known.is_some() => continue,
                Propagated::Settled => {
                    return self.arena.implementation(&[&branch.policies]).map(Some);
                }
                Propagated::Stalled(runs) => runs,
            };
            // Each further split tends to cost more than all those before it.
            let is_dear = self.splits > 0 && self.spent() > limits::ALL_TIME_WORK / 6;
            if is_endless && (is_dear || self.splits >= limits::ASYNCHRONOUS_SPLITS) {
                let message = "the search keeps coming to longer views that nothing settles";
                return Err(Error::limit(message));
            }
            let mut found = None;
            if branch.known.is_none() && (is_endless || branch.supposed.is_empty()) {
                branch.known = self.iterate(&branch.policies)?.map(Rc::new);
                let whole = branch.known.as_ref();
                let runs = whole.map(|whole| self.arena.implementation(&[whole]));
                found = runs.transpose()?;
            }
            self.split(branch, runs)?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn propagate(&self, policies: &mut [Policy]) -> Result<Propagated> {
        let start = self.spent();
        let mut recalling_rounds = 0;
        loop {
            let mut runs = self.arena.allowed(&[policies])?;
            tracing::debug!("the policies allow {} nodes", runs.system.nodes());
            // Each round may decide only the next of infinitely many views.
            recalling_rounds += usize::from(policies.iter().any(Policy::recalls));
            if self.has_had_enough(recalling_rounds, start) && !runs.are_settled() {
                return Ok(Propagated::Stalled(runs));
            }
            let mut has_changed = false;
            let whole = runs.system.clone();
            for (question, formula) in self.formulas.iter().enumerate() {
                let binding = &self.arena.questions[question].point.binding;
                let [must_fail, must_hold] = runs.forced(formula, binding)?;
                let asked = self.arena.asked(question, &runs);
                let [no, yes] = &runs.decided[question];
                let [no, yes, sure] = [no, yes, &runs.sure].map(|column| runs.system.fit(column));
                let is_wrong = no.and(&must_hold).or(&yes.and(&must_fail));
                if let Some(node) = is_wrong.and(&sure).first() {
                    return Ok(Propagated::Contradiction(runs, question, node as Node));
                }
                let is_open = asked.and_not(&no.or(&yes));
                let [newly_no, newly_yes] = [must_fail, must_hold].map(|must| must.and(&is_open));
                if newly_no.any() || newly_yes.any() {
                    let decided = [no.or(&newly_no), yes.or(&newly_yes)];
                    policies[question] = self.arena.policy(question, &runs, &decided)?;
                    has_changed = true;
                }
                // One member's views are of no use for the next.
                runs.system = whole.clone();
            }
            if !has_changed {
                return Ok(match runs.are_settled() {
                    true => Propagated::Settled,
                    false => Propagated::Stalled(runs),
                });
            }
        }
    }

    fn spent(&self) -> u64 {
        self.arena.system.budget().spent()
    }

    /// Whether to give up rounds that need not come to an end. So much work had been done before them.
    fn has_had_enough(&self, rounds: usize, start: u64) -> bool {
        rounds > RECALLING_ROUNDS || (rounds > 1 && self.spent() - start > OPTIONAL_WORK)
    }

    /// The value of a question where its agent knows the most.
    fn knowing_value(&self, question: usize) -> bool {
        knowledge_tested(&self.formulas[question]).is_none_or(|(_, positive)| positive)
    }

    /// An implementation that agrees with the policies, if iteration comes to one.
    fn iterate(&self, policies: &[Policy]) -> Result<Option<Vec<Policy>>> {
        // Agents that all revise at once may step aside for each other for ever.
        for (takes_turns, knows) in [(false, true), (false, false), (true, false)] {
            let guess = |question| Policy::Constant(Some(self.knowing_value(question) == knows));
            let otherwise = (0..policies.len()).map(guess).collect_vec();
            let mut guesses = vec![otherwise.clone()];
            let start = self.spent();
            while !self.has_had_enough(guesses.len() - 1, start) {
                let latest = &guesses[guesses.len() - 1];
                let runs = self.arena.allowed(&[policies, latest, &otherwise])?;
                let (mut known, wrong) = self.known_on(runs)?;
                let Some(first_wrong) = wrong else {
                    return Ok(Some(known));
                };
                if takes_turns {
                    let revised = known.swap_remove(first_wrong);
                    known.clone_from(latest);
                    known[first_wrong] = revised;
                }
                if guesses.contains(&known) {
                    break;
                }
                guesses.push(known);
            }
        }
        Ok(None)
    }

    /// The values of the questions on settled runs, and the first for which the runs were made with others.
    fn known_on(&self, mut runs: Allowed) -> Result<(Vec<Policy>, Option<usize>)> {
        let whole = runs.system.clone();
        let mut policies = Vec::new();
        let mut first_wrong = None;
        for (question, formula) in self.formulas.iter().enumerate() {
            let binding = &self.arena.questions[question].point.binding;
            let known = runs.forced(formula, binding)?;
            let [_, taken] = &runs.decided[question];
            let differs = known[1].xor(&runs.system.fit(taken));
            if differs.and(&self.arena.asked(question, &runs)).any() {
                first_wrong.get_or_insert(question);
            }
            policies.push(self.arena.policy(question, &runs, &known)?);
            runs.system = whole.clone();
        }
        Ok((policies, first_wrong))
    }

    /// Adds a branch for each value of the earliest undecided view of a sure run.
    fn split(&mut self, branch: Branch, mut runs: Allowed) -> Result<()> {
        let earliest = |(question, [no, yes]): (usize, &[Column; 2])| {
            let is_open = self.arena.asked(question, &runs).and_not(&no.or(yes));
            Some((is_open.and(&runs.sure).first()?, question))
        };
        let (node, question) = (runs.decided.iter().enumerate().filter_map(earliest).min())
            .ok_or_else(|| Error::internal("the runs are not settled, but every view is"))?;
        let path = path_to_node(&runs.system, node as Node)?;
        let free = &self.arena.questions[question];
        let same_view = runs.system.same_view(free.point.member, &path)?;
        let letter = |&node: &Node| free.letters[runs.origin(node) as usize];
        let letters = path.iter().map(letter).collect_vec();
        let known_value = (branch.known.as_ref()).and_then(|known| known[question].after(&letters));
        // The branch that is added last is taken first. It is the likelier to hold something new.
        let first = known_value.map_or(self.knowing_value(question), |value| !value);
        let skipped = usize::from(Planted::UntriedValue.is_planted());
        for value in [!first, first].into_iter().skip(skipped) {
            let decided = runs.decided[question].each_ref();
            let mut decided = decided.map(|column| runs.system.fit(column));
            decided[usize::from(value)] = decided[usize::from(value)].or(&same_view);
            let mut policies = branch.policies.clone();
            policies[question] = self.arena.policy(question, &runs, &decided)?;
            let supposition = self.supposition(&runs, question, &path, value);
            self.pending.push(Branch {
                policies,
                supposed: [&branch.supposed[..], &[supposition]].concat(),
                known: branch.known.clone().filter(|_| known_value == Some(value)),
            });
        }
        self.splits += 1;
        Ok(())
    }

    fn supposition(
        &self,
        runs: &Allowed,
        question: usize,
        path: &[Node],
        value: bool,
    ) -> Supposition {
        let (test, indices) = self.arena.questions[question].question.clone();
        let site = Site {
            time: Time(0),
            test,
            indices,
        };
        let run = self.trace(runs, path);
        Supposition { site, value, run }
    }

    fn trace(&self, runs: &Allowed, path: &[Node]) -> ChoiceTrace {
        let origins = path.iter().map(|&node| runs.origin(node)).collect_vec();
        self.arena.system.trace_to_end(&origins)
    }

    fn note_dead_end(
        &mut self,
        supposed: Vec<Supposition>,
        mut runs: Allowed,
        question: usize,
        node: Node,
    ) -> Result<()> {
        self.dead_end_count += 1;
        if self.dead_ends.len() == limits::DEAD_ENDS_SHOWN {
            return Ok(());
        }
        let [_, yes] = &runs.decided[question];
        let value = runs.system.fit(yes).get(node as usize);
        let path = path_to_node(&runs.system, node)?;
        let point = &self.arena.questions[question].point;
        let mut twin = None;
        if let Some((knows, positive)) = knowledge_tested(&self.formulas[question])
            && positive == value
        {
            let forced = runs.forced(&knows.body, &point.binding)?;
            let is_false_here = knows.mode == Knowing::Whether && forced[0].get(node as usize);
            let same_view = runs.system.same_view(point.member, &path)?;
            let refutes = [&forced[usize::from(is_false_here)], &runs.sure];
            let [refutes, sure] = refutes.map(|column| runs.system.fit(column));
            let twin_path = runs.system.path_to(&same_view.and(&refutes).and(&sure));
            twin = twin_path.map(|path| self.trace(&runs, &path));
        }
        let contradicted = self.supposition(&runs, question, &path, value);
        self.dead_ends.push(DeadEnd {
            supposed,
            twin: twin.filter(|twin| *twin != contradicted.run),
            contradicted,
        });
        Ok(())
    }
}

fn path_to_node(system: &System, node: Node) -> Result<Vec<Node>> {
    let is_it = (0..system.nodes() as Node).map(|other| other == node);
    let path = system.path_to(&is_it.collect());
    path.ok_or_else(|| Error::internal("no run comes to a node"))
}
