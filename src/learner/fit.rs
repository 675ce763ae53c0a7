//! Looks for the cheapest predicate that equals some targets, which the view settles.
//!
//! With one target this shortens a predicate. With several it finds one formula for many times,
//! members, indices or sizes. The search proposes from examples, and a prover answers each wrong
//! proposal with more. Views that cannot occur are free to go either way.
//!
//! The search goes in passes, each much dearer than the last, and an exact predicate bounds the cost of the
//! next. Nothing tells when a predicate is the cheapest there is. So its *excess* stands in for that: what it
//! costs beyond a bare list of its variables. Once that is small, the remaining passes are left out.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::columns::{Bits, Example, ExampleTable, Space};
use super::combine::RowLabels;
use super::enumerate::TermRequest;
use super::examples::{add_counterexample, balanced, shuffle};
use super::factor::factored;
use super::grammar::{Grammar, variables};
use super::monotone::{are_monotone, has_monotone_form};
use super::order::in_order;
use super::propose::{Coverage, Proposal, propose};
use super::prune::prunings;
use super::regroup::regroupings;
use super::seeds::{Seed, add_seeds};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::search::{
    DEAR_ROUNDS, PASSES, Pass, REWORDING_SLACK, SAMPLED_TARGETS, SAMPLES,
};
use crate::engines::seam::{Prover, Target};
use crate::language::model::{Cell, Expr, Time, VarId, observe};

/// A target that a predicate is fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    /// Which of the grammar's worlds it lies in, and so which prover it belongs to.
    pub world: usize,
    pub target: Target,
    pub agreement: Agreement,
}

/// What a predicate owes to a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// It must equal the target on every run.
    Equal,
    /// It need only agree with samples of the target, or if not `positive`, of its negation.
    Resemble { positive: bool },
}

/// A search in progress. It keeps its examples from one call to the next.
pub struct Fitter<'a, 'p> {
    grammar: &'a Grammar,
    provers: Vec<&'a mut (dyn Prover + 'p)>,
    effort: &'a Effort,
    /// Those that must be equalled, the latest to refute a proposal first.
    constraints: Vec<Constraint>,
    table: ExampleTable,
    seeds: Vec<Seed>,
    may_name_time: bool,
    /// Whether only a monotone rule will do.
    is_monotone: bool,
    /// What the predicates that are right somewhere read.
    focus: BTreeSet<VarId>,
    /// Whether any of them speaks of the past.
    looks_back: bool,
    /// The excess of the best predicate so far.
    excess: u32,
    /// The work of all the proposals so far.
    work: u64,
}

/// The best predicate of a search so far, and what a better one must cost less than.
struct Best {
    predicate: Option<Expr>,
    bound: u32,
}

/// What the provers make of a proposal.
enum ProverVerdict {
    Exact,
    /// The table has new examples.
    Refuted,
    /// It reads what is not observed, or one of its indices might leave its range.
    Unfit,
}

impl<'a, 'p> Fitter<'a, 'p> {
    /// There is a prover for each of the grammar's worlds.
    pub fn new(
        grammar: &'a Grammar,
        mut provers: Vec<&'a mut (dyn Prover + 'p)>,
        constraints: &[Constraint],
        effort: &'a Effort,
    ) -> Result<Fitter<'a, 'p>> {
        let last = constraints
            .iter()
            .map(|constraint| provers[constraint.world].point(constraint.target).time)
            .max()
            .unwrap_or(Time(0));
        let mut table = ExampleTable::new(grammar.worlds.clone(), last);
        for (example, label) in samples(&mut provers, constraints)? {
            table.add(example, label);
        }
        let constraints = constraints
            .iter()
            .copied()
            .filter(|constraint| constraint.agreement == Agreement::Equal)
            .rev()
            .collect();
        Ok(Fitter {
            grammar,
            provers,
            effort,
            constraints,
            table,
            seeds: Vec::new(),
            may_name_time: false,
            is_monotone: false,
            focus: BTreeSet::new(),
            looks_back: false,
            excess: u32::MAX,
            work: 0,
        })
    }

    /// Lets a predicate for one time name the time, in the hope that it then serves at others.
    pub fn let_name_time(&mut self) {
        self.may_name_time = true;
    }

    /// Has the search build on the parts of a predicate that is right somewhere.
    pub fn seed(&mut self, predicate: &Expr) {
        self.focus.extend(variables(predicate));
        self.looks_back |= predicate.contains(&Expr::is_past);
        add_seeds(self.grammar, predicate, &mut self.seeds);
    }

    /// Names a predicate that is exact. The shorter it is, the fewer passes are tried.
    pub fn must_beat(&mut self, incumbent: &Expr) {
        self.excess = self.grammar.excess(incumbent);
    }

    /// The cheapest predicate found in these passes that costs less than `bound`.
    ///
    /// A rule for several worlds comes tidied, since only here can it be judged in all of them.
    pub fn search(&mut self, passes: &[Pass], bound: u32) -> Result<Option<Expr>> {
        match self.cheapest(passes, bound)? {
            Some(rule) if self.grammar.worlds.len() > 1 => {
                let rule = self.tidied(rule, passes)?;
                // One that misleads must be much the shorter, to be worth more than what the caller has.
                let is_worth_it =
                    self.is_presentable(&rule) || 2 * self.grammar.cost(&rule) < bound;
                Ok(is_worth_it.then_some(rule))
            }
            found => Ok(found),
        }
    }

    /// An exact predicate as it is to be printed: no accident of form, no part to spare, and in the usual order.
    pub fn tidied(&mut self, predicate: Expr, passes: &[Pass]) -> Result<Expr> {
        let is_accident = !has_monotone_form(self.grammar, &predicate)
            && are_monotone(&self.table, &variables(&predicate));
        self.table.vary_empty_slots();
        let mut predicate = self.pruned(predicate)?;
        self.is_monotone = is_accident;
        if !self.is_presentable(&predicate) {
            self.seed(&predicate);
            self.seeds
                .retain(|seed| !is_accident || has_monotone_form(self.grammar, &seed.term.expr));
            self.excess = u32::MAX;
            let bound = 2 * self.grammar.cost(&predicate) + REWORDING_SLACK;
            let flag = |&var: &VarId| self.grammar.model().filling_flag(Cell { var, offset: 0 });
            let flags = self.focus.iter().filter_map(flag).collect_vec();
            self.focus.extend(flags.iter().map(|flag| flag.var));
            // At one setting a misleading form is worth only a brief search.
            let is_worth_it = |pass: &&Pass| !pass.is_focused || self.grammar.worlds.len() > 1;
            let passes = passes.iter().take_while(is_worth_it).copied().collect_vec();
            let found = self.cheapest(&passes, bound)?;
            if let Some(found) = found.filter(|found| self.is_presentable(found)) {
                predicate = self.pruned(found)?;
            }
        }
        let ordered = in_order(self.grammar, &factored(self.grammar, &predicate));
        // A part may stand first because it keeps the index of another in range.
        let is_sound =
            ordered != predicate && matches!(self.judge(&ordered)?, ProverVerdict::Exact);
        Ok(if is_sound { ordered } else { predicate })
    }

    /// Whether a predicate leans on no empty slot, and has a monotone form if one is wanted.
    fn is_presentable(&self, predicate: &Expr) -> bool {
        let leans = self
            .column(predicate)
            .is_some_and(|holds| holds != self.table.truths);
        !leans && (!self.is_monotone || has_monotone_form(self.grammar, predicate))
    }

    fn column(&self, predicate: &Expr) -> Option<Bits> {
        let space = Space::of_rows(&self.table);
        space.truth(predicate, &space.valid)
    }

    fn cheapest(&mut self, passes: &[Pass], bound: u32) -> Result<Option<Expr>> {
        let mut best = Best {
            predicate: None,
            bound,
        };
        for &pass in passes {
            if self.excess <= pass.excess {
                break;
            }
            // If the predicates so far have no use for the past, a narrow pass puts its work elsewhere.
            let is_narrow = pass.is_focused || (pass.number == 1 && self.grammar.worlds.len() == 1);
            let pass = Pass {
                looks_back: self.looks_back || self.focus.is_empty() || !is_narrow,
                ..pass
            };
            let focused = pass
                .is_focused
                .then(|| self.grammar.focused_on(&self.focus));
            self.search_in(pass, focused.as_ref().unwrap_or(self.grammar), &mut best)?;
        }
        Ok(best.predicate)
    }

    fn search_in(&mut self, pass: Pass, grammar: &Grammar, best: &mut Best) -> Result<()> {
        let work_before = self.work;
        for round in 0..pass.rounds {
            self.effort.take_steps(1)?;
            if self.work - work_before > pass.work {
                break;
            }
            let Some(proposal) = self.propose(pass, grammar, best.bound.min(pass.ceiling))? else {
                break;
            };
            let examples = self.table.rows();
            tracing::trace!(
                "pass {}, round {round}, {examples} examples: {}",
                pass.number,
                grammar.text_of(&proposal)
            );
            match self.judge(&proposal)? {
                ProverVerdict::Exact => {
                    let proposal = self.regrouped(proposal)?;
                    self.seed(&proposal);
                    self.must_beat(&proposal);
                    best.bound = best.bound.min(grammar.cost(&proposal));
                    best.predicate = Some(proposal);
                    break;
                }
                // A proposal that was dear to find may lack only a rare case, which is cheap to find.
                ProverVerdict::Refuted if pass.number > 0 => {
                    add_seeds(self.grammar, &proposal, &mut self.seeds);
                    let mending = Pass {
                        rounds: DEAR_ROUNDS,
                        ceiling: pass.ceiling,
                        looks_back: pass.looks_back,
                        ..PASSES[0]
                    };
                    self.search_in(mending, grammar, best)?;
                }
                ProverVerdict::Refuted => {}
                ProverVerdict::Unfit => break,
            }
        }
        Ok(())
    }

    fn propose(&mut self, pass: Pass, grammar: &Grammar, bound: u32) -> Result<Option<Expr>> {
        let request = TermRequest {
            pass,
            bound,
            seeds: &self.seeds,
            may_name_time: self.may_name_time,
            is_monotone: self.is_monotone,
            effort: self.effort,
        };
        let Proposal { formula, work } = propose(
            grammar,
            &self.table,
            &RowLabels::of(&self.table),
            Coverage::All,
            &request,
        );
        self.work += work;
        if let Some(constraint) = self.constraints.first() {
            self.provers[constraint.world].note_search(constraint.target, work)?;
        }
        Ok(formula)
    }

    /// An exact predicate with its plainest conditions outermost, as far as it stays exact.
    fn regrouped(&mut self, predicate: Expr) -> Result<Expr> {
        self.rewritten(predicate, regroupings)
    }

    /// An exact predicate of which no part can be dropped.
    fn pruned(&mut self, predicate: Expr) -> Result<Expr> {
        self.rewritten(predicate, prunings)
    }

    /// Takes the first of the `rewritings` that is still exact, for as long as there is one.
    fn rewritten(
        &mut self,
        mut predicate: Expr,
        rewritings: fn(&Grammar, &Expr) -> Vec<Expr>,
    ) -> Result<Expr> {
        for _ in 0..predicate.size() {
            let candidates = rewritings(self.grammar, &predicate);
            let Some(next) = self.first_equal(&predicate, candidates)? else {
                break;
            };
            predicate = next;
        }
        Ok(predicate)
    }

    /// The provers are asked only about the candidates that agree with `exact` on the examples.
    fn first_equal(&mut self, exact: &Expr, candidates: Vec<Expr>) -> Result<Option<Expr>> {
        let mut wanted = self.column(exact);
        for candidate in candidates {
            if wanted.is_none() || self.column(&candidate) != wanted {
                continue;
            }
            match self.judge(&candidate)? {
                ProverVerdict::Exact => return Ok(Some(candidate)),
                ProverVerdict::Refuted => wanted = self.column(exact),
                ProverVerdict::Unfit => {}
            }
        }
        Ok(None)
    }

    /// Asks about one target after another, until one refutes the proposal.
    fn judge(&mut self, proposal: &Expr) -> Result<ProverVerdict> {
        for position in 0..self.constraints.len() {
            let Constraint { world, target, .. } = self.constraints[position];
            let prover = &mut *self.provers[world];
            let proposal = self.grammar.in_world(proposal, world);
            if !is_fit(prover, target, &proposal)? {
                return Ok(ProverVerdict::Unfit);
            }
            let Some(run) = prover.find_difference(target, &proposal)? else {
                continue;
            };
            let is_wrong = |truth: bool, label: bool| truth != label;
            add_counterexample(
                &mut self.table,
                prover,
                (world, target),
                &run,
                &proposal,
                is_wrong,
            )?;
            self.constraints[..=position].rotate_right(1);
            return Ok(ProverVerdict::Refuted);
        }
        Ok(ProverVerdict::Exact)
    }
}

/// Whether a prover can be asked about a predicate: it reads only what is observed, and stays in range.
pub fn is_fit(prover: &mut dyn Prover, target: Target, predicate: &Expr) -> Result<bool> {
    let point = prover.point(target);
    let is_observed =
        observe::check_reads(prover.model(), point.member, &point.binding, predicate).is_ok();
    Ok(is_observed && prover.is_in_range(target, predicate)?)
}

/// Examples from targets all along the list. Those with few views leave their share to the later ones.
fn samples(
    provers: &mut [&mut (dyn Prover + '_)],
    constraints: &[Constraint],
) -> Result<Vec<(Example, bool)>> {
    let sampled = constraints
        .iter()
        .rev()
        .step_by(constraints.len().div_ceil(SAMPLED_TARGETS).max(1))
        .rev()
        .collect_vec();
    let mut examples = Vec::new();
    for (
        position,
        &&Constraint {
            world,
            target,
            agreement,
        },
    ) in sampled.iter().enumerate()
    {
        let share = SAMPLES.saturating_sub(examples.len()) / (sampled.len() - position);
        let point = provers[world].point(target).clone();
        let is_negated = agreement == Agreement::Resemble { positive: false };
        for (view, label) in balanced(
            provers[world].sample_views(target, SAMPLES.min(6 * share))?,
            share,
        ) {
            examples.push((
                Example {
                    world,
                    point: point.clone(),
                    view,
                },
                label != is_negated,
            ));
        }
    }
    // A scan can leave a column at its first word only if that word has rows of every kind.
    shuffle(&mut examples);
    Ok(examples)
}
