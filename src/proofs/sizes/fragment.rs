//! A model that is inside the fragment, and the cutoff of each question about it.
//!
//! Each question is a diagram. Its cutoff is a size from which on the answer no longer changes, so
//! an engine's answers up to there are the answers for all sizes. The diagrams foretell those answers
//! too. That guides the search for predicates, and lets each side check the other.

use std::sync::Arc;

use itertools::Itertools;

use super::census::{Diagram, SizeSet};
use super::forecast::{
    ClaimForecast, FairnessForecast, Questions, RunsLeft, SpecForecast, WrongSizes,
};
use super::instances::InstanceCheck;
use super::refusal::{Covered, Outside, Refusal};
use super::runs::DiagramRuns;
use super::template::{Template, place_of};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::base::tuning::synthesis::OVERTIME;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{
    Beyond, Binding, Expr, Future, Model, Reading, Spec, TestId, Time, Value,
};
use crate::records::{Guess, Judgement};
use crate::synthesis::Rule;

/// A program, followed at every size.
pub struct Fragment {
    template: Arc<Template>,
    runs: DiagramRuns,
    /// The greatest cutoff of the program and of the questions asked so far.
    cutoff: u32,
    effort: Arc<Effort>,
}

impl Fragment {
    /// Follows the program at all sizes, with the `installed` guesses in place of their tests.
    pub fn recognise(
        original: &Arc<Checked>,
        installed: &[Guess],
        effort: &Arc<Effort>,
    ) -> Covered<Fragment> {
        Ok(Fragment::asked(original, installed, effort, |_| Ok(()))?.0)
    }

    /// As [`Fragment::recognise`], and then lets `ask` put its questions. All of it is done again whenever
    /// more members must be singled out.
    pub fn asked<T>(
        original: &Arc<Checked>,
        installed: &[Guess],
        effort: &Arc<Effort>,
        ask: impl Fn(&mut Fragment) -> Covered<T>,
    ) -> Covered<(Fragment, T)> {
        let template = Arc::new(Template::of(original)?);
        let rules: Vec<Rule> = installed
            .iter()
            .map(|guess| installed_rule(&template, guess))
            .flatten_ok()
            .try_collect()?;
        let mut singled_out = 0;
        loop {
            let outcome = Fragment::follow(&template, &rules, singled_out, effort).and_then(
                |mut fragment| {
                    let answer = ask(&mut fragment)?;
                    Ok((fragment, answer))
                },
            );
            match outcome {
                Err(Refusal {
                    to_single_out: Some(more),
                    ..
                }) if more > singled_out => singled_out = more,
                outcome => return outcome,
            }
        }
    }

    fn follow(
        template: &Arc<Template>,
        installed: &[Rule],
        singled_out: Value,
        effort: &Arc<Effort>,
    ) -> Covered<Fragment> {
        let runs = DiagramRuns::follow(template, installed.to_vec(), singled_out, effort)?;
        let cutoff = runs.allowed.steady_from().max(runs.restless.steady_from());
        let mut fragment = Fragment {
            template: template.clone(),
            runs,
            cutoff,
            effort: effort.clone(),
        };
        for visit in fragment.runs.visits.clone() {
            let cutoff = fragment.cutoff_within(visit.reached, visit.truth, visit.roles);
            fragment.raise_cutoff(cutoff, &fragment.model()[visit.test].span)?;
        }
        Ok(fragment)
    }

    /// The same program on new diagrams, which nothing has been asked of.
    pub fn afresh(&self) -> Covered<Fragment> {
        Fragment::follow(
            &self.template,
            &self.runs.installed,
            self.singled_out() as Value,
            &self.effort,
        )
    }

    /// The least size from which on each test can be true, and can be false, just where it can at all
    /// greater sizes. No cutoff is below it, however the diagrams are ordered.
    pub fn steady_from(&mut self) -> u32 {
        let mut steady = self.allowed().steady_from();
        for visit in self.runs.visits.clone() {
            let diagrams = &mut self.runs.census.diagrams;
            let sides = [
                diagrams.and(visit.reached, visit.truth),
                diagrams.and_not(visit.reached, visit.truth),
            ];
            steady = sides
                .map(|side| self.runs.sizes_with(side, visit.roles).steady_from())
                .into_iter()
                .fold(steady, u32::max);
        }
        steady
    }

    /// The file at the size that it was given at.
    pub fn original(&self) -> &Arc<Checked> {
        &self.template.original
    }

    /// How many of the first members are followed one by one.
    pub fn singled_out(&self) -> usize {
        self.runs.singled_out().len()
    }

    /// The model with its size open. Its tests are numbered as at every size.
    pub fn model(&self) -> Arc<Model> {
        self.template.model().clone()
    }

    /// The greatest size that has to be looked at, for all that has been asked so far.
    pub fn cutoff(&self) -> u32 {
        self.cutoff
    }

    /// The parameters whose values follow from the number of agents.
    pub fn derived_params(&self) -> Vec<String> {
        let is_derived = |name: &&String| {
            self.template
                .model()
                .params
                .iter()
                .all(|param| param.name != **name)
        };
        self.template
            .original
            .model
            .params
            .iter()
            .map(|param| &param.name)
            .filter(is_derived)
            .cloned()
            .collect()
    }

    /// The numbers of agents that the model allows.
    pub fn allowed(&self) -> &SizeSet {
        &self.runs.allowed
    }

    /// The allowed sizes up to the cutoff.
    pub fn sizes(&self) -> Vec<u32> {
        self.allowed().up_to(self.cutoff).collect()
    }

    /// The model's own, or else the first time at which the runs of every size are at rest.
    pub fn horizon(&self) -> Time {
        self.runs.horizon
    }

    /// The sizes at which some run is not at rest by the horizon.
    pub fn restless(&self) -> &SizeSet {
        &self.runs.restless
    }

    /// Whether every run of every size is at rest by the horizon.
    pub fn rests(&self) -> bool {
        self.runs.restless.is_empty()
    }

    /// The model at one size, with the horizon that all sizes share.
    pub fn instance(&self, size: u32) -> Result<Arc<Checked>> {
        let Checked {
            decls,
            settings,
            model,
            ..
        } = &*self.template.original;
        let settings = Settings {
            agents: Some(size),
            horizon: Some(self.horizon().0),
            all_time: false,
            ..settings.clone()
        };
        Checked::new(decls.clone(), model.sources.clone(), settings).map(Arc::new)
    }

    /// Fails unless the template is the model, and reads the questions alike, at each of the sizes given back.
    pub fn compare_with_instances(&self, questions: &Questions) -> Covered<Vec<u32>> {
        InstanceCheck::new(&self.template, questions)?.run(
            self.allowed(),
            self.cutoff,
            &self.effort,
        )
    }

    /// A predicate for a test that is read off its diagrams. They are built anew, so that this has a
    /// budget of its own.
    pub fn spell(&self, test: TestId) -> Covered<String> {
        Ok(self
            .template
            .model()
            .predicate_text(test, &self.afresh()?.runs.spell(test)?))
    }

    /// Reads a guess with the size open.
    pub fn read(&self, guess: &Guess) -> Covered<Rule> {
        let rule = self.template.rule(guess)?;
        self.runs.require_tester(&rule)?;
        Ok(rule)
    }

    /// Takes on the question whether a guess is its test, at the sizes that it is made for.
    pub fn ask_claim(&mut self, guess: &Guess) -> Covered<Option<ClaimForecast>> {
        let (condition, span) = self.template.when(guess)?;
        let is_made = self.runs.formula(&condition, &span)?;
        let made_for = self.runs.sizes_with(is_made, 0);
        self.raise_cutoff(made_for.steady_from(), &span)?;
        if made_for.is_empty() {
            return Ok(None);
        }
        let rule = self.read(guess)?;
        if let Some(late) = rule.times.iter().find(|&&time| time > self.horizon()) {
            let reason = Error::limit(format!(
                "this is claimed for time {late}, and the horizon is {}",
                self.horizon()
            ));
            return Err(reason
                .at(&place_of(&rule))
                .help("raise it with `--horizon`")
                .into());
        }
        let model = self.model();
        let mut visits = self.runs.visits.clone();
        visits.retain(|visit| {
            visit.is_under(&model, &rule)
                && !self
                    .runs
                    .sizes_with(visit.reached, visit.roles)
                    .intersection(&made_for)
                    .is_empty()
        });
        let WrongSizes {
            too_strong,
            too_weak,
            cutoff,
        } = self.errors(&rule)?;
        self.raise_cutoff(cutoff, &place_of(&rule))?;
        let errors = WrongSizes {
            too_strong: too_strong.intersection(&made_for),
            too_weak: too_weak.intersection(&made_for),
            cutoff,
        };
        let judgement = Judgement {
            is_unjudged: visits.is_empty() && rule.times.is_empty() && !self.rests(),
            agent: rule.agent_name(&model),
            label: model[rule.test].label.clone(),
            times: visits.iter().map(|visit| visit.time.0).dedup().collect(),
            formula: model[rule.test].span.text(),
            verdict: errors.verdict(),
            refutations: Vec::new(),
            and_later: false,
            name: rule.name,
            predicate: rule.text,
        };
        Ok(Some(ClaimForecast {
            guess: guess.clone(),
            made_for,
            errors,
            judgement,
        }))
    }

    /// Where a rule is wrong, as the diagrams have it. This leaves the cutoff alone.
    pub fn errors(&mut self, rule: &Rule) -> Covered<WrongSizes> {
        let model = self.model();
        let span = place_of(rule);
        let mut errors = WrongSizes {
            too_strong: SizeSet::empty(),
            too_weak: SizeSet::empty(),
            cutoff: 0,
        };
        let visits = self
            .runs
            .visits
            .iter()
            .filter(|visit| visit.is_under(&model, rule))
            .cloned()
            .collect_vec();
        for visit in visits {
            let claimed = self.runs.predicate(&visit, &rule.predicate, &span)?;
            let truth = self.runs.exact_truth(&visit)?;
            for (sizes, more, less) in [
                (&mut errors.too_strong, truth, claimed),
                (&mut errors.too_weak, claimed, truth),
            ] {
                let diagrams = &mut self.runs.census.diagrams;
                let differs = diagrams.and_not(more, less);
                let shows = diagrams.and(visit.reached, differs);
                *sizes = sizes.union(&self.runs.sizes_with(shows, visit.roles));
            }
            let (both, _) = self.runs.census.diagrams.pair(truth, claimed);
            errors.cutoff = errors
                .cutoff
                .max(self.cutoff_within(visit.reached, both, visit.roles));
        }
        self.runs.check_budget(&span)?;
        Ok(errors)
    }

    /// Takes on a specification. An engine reads it in one of three ways, and the cutoff covers each.
    pub fn ask_spec(&mut self, spec: &Spec) -> Covered<SpecForecast> {
        let horizon = self.horizon();
        let formula = self.template.spec(spec, horizon)?;
        let fails_by_horizon =
            self.falsified(&formula.read_as(Reading::Hopeful), horizon, &spec.span)?;
        let owes = self.falsified(&formula.read_as(Reading::Bounded), horizon, &spec.span)?;
        let (decided, fails_at_rest) = self.decided_at_rest(&formula, &spec.span)?;
        Ok(SpecForecast {
            spec: spec.clone(),
            fails: fails_by_horizon.union(&fails_at_rest),
            fails_by_horizon,
            owes,
            open: self.allowed().without(&decided),
        })
    }

    /// Takes on the question which runs the announcements leave, and the fairness conditions if they `count`.
    pub fn ask_runs_left(&mut self, fairness_counts: bool) -> Covered<RunsLeft> {
        let model = self.model();
        let span = self.runs.family_span();
        let horizon = self.horizon();
        let ends = Expr::Future(
            Future::Eventually,
            Beyond::Same,
            Box::new(model.has_ended().unwrap_or(Expr::FALSE)),
        );
        let mut left = RunsLeft {
            all_ended: SizeSet::empty(),
            fairness: None,
        };
        if model.ended.is_some() {
            let going_on = self.falsified(&ends, horizon, &span)?;
            left.all_ended = self.allowed().without(&going_on);
        }
        if fairness_counts && !model.fairness.is_empty() {
            let is_fair = Expr::all(model.fairness.iter().cloned());
            let is_left_out = Expr::any([ends.clone(), Expr::Not(Box::new(is_fair.clone()))]);
            let (decided, some_fair) = self.decided_at_rest(&is_left_out, &span)?;
            let (_, some_unfair) = self.decided_at_rest(&Expr::any([ends, is_fair]), &span)?;
            left.fairness = Some(FairnessForecast {
                leaves_no_run: some_unfair.without(&some_fair),
                cuts_off: some_unfair.intersection(&some_fair),
                unknown: self.allowed().without(&decided),
            });
        }
        Ok(left)
    }

    /// The sizes at which rest gives a formula its value for all time, and those of them at which it can be false.
    fn decided_at_rest(&mut self, formula: &Expr, span: &Span) -> Covered<(SizeSet, SizeSet)> {
        let horizon = self.horizon();
        let resting = self.allowed().without(&self.runs.restless);
        let steady = formula
            .steady_from(&self.model(), horizon)
            .filter(|end| end.0 <= horizon.0 + OVERTIME);
        let Some(end) = steady.filter(|_| !resting.is_empty()) else {
            return Ok((SizeSet::empty(), SizeSet::empty()));
        };
        let fails = self.falsified(formula, end, span)?.intersection(&resting);
        Ok((resting, fails))
    }

    /// The sizes at which a formula is false on some run, when future operators stop at `end`.
    fn falsified(&mut self, formula: &Expr, end: Time, span: &Span) -> Covered<SizeSet> {
        self.runs.end = end;
        let holds = self.runs.formula(formula, span)?;
        let fails = self.runs.census.diagrams.not(holds);
        let sizes = self.runs.sizes_with(fails, 0);
        let cutoff = self.runs.cutoff(holds, 0);
        self.raise_cutoff(cutoff, span)?;
        Ok(sizes)
    }

    /// The cutoff for the values that `diagram` takes on the runs that meet `condition`.
    fn cutoff_within(&mut self, condition: Diagram, diagram: Diagram, roles: usize) -> u32 {
        let diagrams = &mut self.runs.census.diagrams;
        let elsewhere = diagrams.leaf(-1);
        let within = diagrams.if_else(condition, diagram, elsewhere);
        self.runs.cutoff(within, roles)
    }

    fn raise_cutoff(&mut self, cutoff: u32, span: &Span) -> Covered<()> {
        self.runs.check_budget(span)?;
        if cutoff > limits::CUTOFF {
            let reason = format!(
                "the cutoff for this is {cutoff} agents, and the limit is {}",
                limits::CUTOFF
            );
            return Err(Error::limit(reason).at(span).into());
        }
        self.cutoff = self.cutoff.max(cutoff);
        Ok(())
    }
}

/// A guess that the program runs with must be made for all sizes or for none.
fn installed_rule(template: &Template, guess: &Guess) -> Covered<Option<Rule>> {
    let (condition, span) = template.when(guess)?;
    let is_made = condition
        .fold(template.model(), &Binding::default())
        .ok_or_else(|| Outside::SizedText.at(&span))?;
    (is_made != 0).then(|| template.rule(guess)).transpose()
}
