//! The commands that start from a model, each as one call.

use std::sync::Arc;

use super::conclusion::{Conclusion, Results};
use super::control::{Control, with_deep_stack};
use super::options::Options;
use super::protocol::Protocol;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::export::{ExportFormat, export};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::Answered;
use crate::jobs::load::BuiltIn;
use crate::jobs::select::Selection;
use crate::jobs::{bounds, check, general, load, runs, states, synthesise, verify};
use crate::language::model::Time;
use crate::output::Page;
use crate::present::{self, ComparedWith};

impl Protocol {
    /// Synthesises as the command does: at one instance, over a sweep, or for all sizes.
    ///
    /// The guesses in `starts` are repaired. The result is compared with `claims`, or if there are
    /// none with a built-in's known answers.
    pub fn run_synthesis(
        &self,
        starts: &Guesses,
        claims: &Guesses,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let comparison = if claims.is_absent() {
                ComparedWith::KnownAnswers
            } else {
                ComparedWith::OwnClaims
            };
            let request = synthesise::SynthesisRequest {
                claims: self.or_known(claims)?,
                ..self.request(starts)
            };
            let job = control.job();
            let answered = self.instances.synthesise(&job, &request, &|_, _| {})?;
            let answer = present::syntheses(Page::new(false), &answered, comparison, &|_| None);
            let mut common = Vec::new();
            let results = match &answered {
                Answered::One(one) => vec![Results::synthesised(&one.0)],
                Answered::Sweep { each: swept, .. } => {
                    common.extend(
                        swept
                            .generals
                            .iter()
                            .filter_map(|general| general.single.clone()),
                    );
                    swept.each.iter().map(Results::synthesised).collect()
                }
                Answered::AllSizes(all) => vec![Results::synthesised_for_all(all)],
            };
            Ok(Conclusion {
                common,
                ..Conclusion::of(&job, answer, &answered, results)
            })
        })
    }

    /// Finds one rule in the parameters for each test, as `--general` does. A value in the options fixes a
    /// parameter, and a range confines it. The rules are the conclusion's `common` predicates.
    pub fn generalise(
        name_or_path: &str,
        options: &Options,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let space = options.0.space(&load::parse(name_or_path)?)?;
            let space = space.ok_or_else(|| Error::input("no number is left to vary"))?;
            let request = synthesise::SynthesisRequest {
                keeps_log: true,
                ..Default::default()
            };
            let job = control.job();
            let found = general::generalise(&job, &space, &request)?;
            let answer = present::generalised(Page::new(false), &space, &found, None);
            let result = |(position, result)| Results {
                log: (position == found.home).then(|| found.log.clone()),
                ..Results::synthesised(result)
            };
            let results = found.each.iter().enumerate().map(result).collect();
            let rules = found
                .rules
                .rules
                .into_iter()
                .filter(|rule| rule.except.is_empty());
            Ok(Conclusion {
                common: rules.map(|rule| rule.result).collect(),
                ..Conclusion::new(&job, answer, results)
            })
        })
    }

    /// Judges each claim against its test, on the runs of the knowledge-based program. With no
    /// claims, it judges a built-in's known answers. A sweep leaves out an instance for which no claim is made.
    pub fn verify(&self, claims: &Guesses, control: &Control) -> Result<Conclusion> {
        self.judge(claims, false, control)
    }

    /// As [`Protocol::verify`], but on the runs of the program with the claims in it, whose
    /// specifications are then decided. This is `verify --implements`.
    pub fn verify_program(&self, claims: &Guesses, control: &Control) -> Result<Conclusion> {
        self.judge(claims, true, control)
    }

    /// Decides specifications of the model by their names, and then other formulas. With none, it
    /// decides all of the model's own. The program runs with the `installed` predicates in place of their tests.
    pub fn check(
        &self,
        names_or_formulas: &[&str],
        installed: &Guesses,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let model = &self.instances.first().model;
            let specs = Selection::of(names_or_formulas, |name| {
                model.specs.iter().any(|spec| spec.name == name)
            });
            let job = control.job();
            let answered = self.instances.check(
                &job,
                &check::CheckRequest {
                    specs,
                    installed: installed.clone(),
                },
            )?;
            let answer = present::spec_verdicts(Page::new(false), &answered);
            let results = match &answered {
                Answered::One(one) => vec![Results::decided(one)],
                Answered::Sweep { each, .. } => each.iter().map(Results::decided).collect(),
                Answered::AllSizes(all) => vec![Results::for_all(all)],
            };
            let mut conclusion = Conclusion::of(&job, answer, &answered, results);
            if let Answered::One(decided) = answered {
                conclusion.decided = Some(Arc::new((model.clone(), decided)));
            }
            Ok(conclusion)
        })
    }

    /// Finds the shortest and the longest run to goals of the model by their names, and then to other
    /// formulas, whose rounds and messages count `from` this time. With none, it takes all of the model's own.
    pub fn bounds(
        &self,
        names_or_formulas: &[&str],
        from: u32,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let checked = self.instances.only()?;
            if from > limits::HORIZON {
                return Err(Error::input(format!(
                    "`from` is {from}, but times run from 0 to {}",
                    limits::HORIZON
                )));
            }
            let is_goal = |name: &str| {
                checked
                    .model
                    .goals
                    .iter()
                    .any(|goal| goal.name == name || goal.declared == name)
            };
            let job = control.job();
            let bounded = bounds::bounds(
                &job,
                checked,
                &Selection::of(names_or_formulas, is_goal),
                Time(from),
            )?;
            let answer = present::bounded(Page::new(false), &bounded);
            let results = Results {
                goals: bounded.goals,
                ..Results::about(&bounded.about)
            };
            Ok(Conclusion::new(&job, answer, vec![results]))
        })
    }

    /// Lists the distinct states at one time, or those in which `condition` holds on some run. They
    /// are in the conclusion's text and JSON.
    pub fn states(
        &self,
        time: u32,
        condition: Option<&str>,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let job = control.job();
            let found = states::states(&job, self.instances.only()?, time, condition)?;
            let answer = present::listed_states(Page::new(false), &found);
            Ok(Conclusion::new(
                &job,
                answer,
                vec![Results::about(&found.about)],
            ))
        })
    }

    /// Gives `take` each run as a line of JSON. They come one at a time, since together they can be large.
    ///
    /// The tests have their synthesised predicates, unless they are worked out `by_definition` of
    /// knowledge. It returns a warning if announcements have ended every run, or may still end some.
    pub fn runs(
        &self,
        by_definition: bool,
        control: &Control,
        take: impl FnMut(String) + Send,
    ) -> Result<Option<String>> {
        with_deep_stack(|| {
            let checked = self.instances.only()?;
            let found = runs::runs(&control.job(), checked, by_definition)?;
            present::run_lines(&checked.model, &found).for_each(take);
            Ok(present::runs_warning(&found))
        })
    }

    /// Synthesises, and writes the result for another tool. In ISPL, `claims` stand in the obligations
    /// for the predicates. The other formats take none.
    pub fn export(
        &self,
        format: ExportFormat,
        claims: &Guesses,
        control: &Control,
    ) -> Result<String> {
        with_deep_stack(|| Ok(export(&control.job(), self.instances.only()?, format, claims)?.text))
    }

    fn judge(&self, claims: &Guesses, implements: bool, control: &Control) -> Result<Conclusion> {
        with_deep_stack(|| {
            let request = verify::VerifyRequest {
                claims: self.or_known(claims)?,
                implements,
            };
            let job = control.job();
            let answered = self.instances.verify(&job, &request)?;
            let answer = present::claim_verdicts(Page::new(false), &answered, implements);
            let results = match &answered {
                Answered::One(one) => vec![Results::verified(one)],
                Answered::Sweep { each, .. } => {
                    each.iter().flatten().map(Results::verified).collect()
                }
                Answered::AllSizes(all) => vec![Results::for_all(all)],
            };
            Ok(Conclusion::of(&job, answer, &answered, results))
        })
    }

    fn or_known(&self, claims: &Guesses) -> Result<Guesses> {
        if claims.is_absent() {
            Guesses::known(BuiltIn::matching(self.instances.first()))
        } else {
            Ok(claims.clone())
        }
    }
}
