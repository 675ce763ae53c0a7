//! `solve` and `improve`: at one instance, at each of a sweep, and again from a log.

use std::sync::Arc;

use itertools::Itertools;

use super::guesses::Guesses;
use super::job::{About, Job};
use super::open;
use super::select::Selection;
use crate::analysis::Audit;
use crate::base::error::{Error, Result, Stop};
use crate::base::limits;
use crate::design::{self, Problem, Reply};
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::{TestId, Time};
use crate::records::{
    Asked, End, Entry, Finding, Guess, Log, ModelRecord, Proved, Question, TestResult,
};
use crate::synthesis::{Plan, Rule, Search, Silent, rules_of};

/// What to ask.
#[derive(Clone)]
pub struct DesignRequest {
    pub asked: Asked,
    pub specs: Selection,
    pub goals: Vec<String>,
    /// Predicates that the protocol to beat has in place of its tests.
    pub given: Guesses,
    /// The most runs that the search may learn from.
    pub budget: usize,
    /// Whether a proof checker is to verify the proofs.
    pub certify: bool,
}

/// The answer at one instance.
pub struct Designed {
    pub about: About,
    pub question: Question,
    /// There is none if a limit came first.
    pub finding: Option<Finding>,
    /// The limit that stopped the work, if one did.
    pub stopped_by: Option<Error>,
    /// How many runs the search learnt from.
    pub runs_used: usize,
    /// The proofs that the proof checker accepted, if it was asked.
    pub certified: Option<usize>,
}

/// Asks the question at one instance. A limit is no error, so that a sweep goes on past it.
pub fn ask(job: &Job, checked: &Arc<Checked>, request: &DesignRequest) -> Result<Designed> {
    let question = question(checked, request)?;
    let mut problem = problem(job, checked, &question, request.budget)?;
    let mut journal = job.observer.begin(checked);
    journal.record(Entry::Question(question.clone()));
    let (reply, time) = job.effort.timed(|| {
        problem.given = given(job, &problem, &question)?;
        match question.asked {
            Asked::Solve => design::solve(&problem, &mut *journal),
            _ => design::improve(&problem, &mut *journal),
        }
    });
    job.observer.answered_by(EngineKind::Sat);
    let mut designed = Designed {
        about: about(checked, checked.model.horizon.unwrap_or_default()),
        question,
        finding: None,
        stopped_by: None,
        runs_used: 0,
        certified: None,
    };
    match reply {
        Ok(Reply {
            finding,
            mut game,
            shortfall,
        }) => {
            job.observer
                .spent("the search for a protocol", time, game.gates());
            designed.runs_used = game.runs_used();
            if request.certify {
                journal.working_on("checking the proofs");
                let certificate = game.certify()?;
                if let Some(meaning) = certificate.rejected.first() {
                    return Err(Error::internal(format!(
                        "the proof checker rejects: {meaning}"
                    )));
                }
                designed.certified = Some(certificate.accepted);
            }
            journal.record(Entry::Finding(finding.clone()));
            designed.about = about(checked, Time(finding.horizon));
            designed.finding = Some(finding);
            designed.stopped_by = shortfall;
        }
        Err(error) if error.stop() == Some(Stop::Limit) => designed.stopped_by = Some(error),
        Err(error) => return Err(error),
    }
    journal.record(Entry::End(match &designed.stopped_by {
        Some(error) => End::incomplete(error.message()),
        None => End::exact(designed.about.horizon),
    }));
    Ok(designed)
}

/// Checks the log of a question.
pub fn replay(
    job: &Job,
    checked: &Arc<Checked>,
    question: &Question,
    log: &Log,
    certify: bool,
) -> Result<Audit> {
    let mut problem = problem(job, checked, question, limits::DESIGN_RUNS)?;
    problem.given = given(job, &problem, question)?;
    let mut audit = design::replay(&problem, question.asked, log, certify)?;
    if !log.model.is_set_as(&checked.model) {
        audit.problems.push(
            "the model's name, size, parameters or horizon are not those of its source".to_owned(),
        );
    }
    Ok(audit)
}

fn about(checked: &Checked, horizon: Time) -> About {
    let model = ModelRecord::of(&checked.model);
    let proved = Proved::bounded(horizon.0, model.agents);
    About {
        model,
        horizon,
        proved,
        shortfall: None,
        implementations: None,
        no_run_left: None,
    }
}

/// The request, with each name that it leaves to the model written out.
fn question(checked: &Checked, request: &DesignRequest) -> Result<Question> {
    let model = &checked.model;
    let specs = request
        .specs
        .among(&model.specs, "specification", |spec| &spec.name)?;
    let mut question = Question::new(request.asked);
    question.specs = specs
        .iter()
        .map(|spec| spec.name.clone())
        .unique()
        .collect();
    question.formulas.clone_from(&request.specs.formulas);
    question.goals.clone_from(&request.goals);
    if request.asked == Asked::Improve && request.goals.is_empty() {
        let declared = model.goals.iter().map(|goal| goal.declared.clone());
        question.goals = declared.unique().collect();
        if question.goals.is_empty() {
            let error = Error::input("the model has no goal to meet sooner");
            return Err(error.help("add one, as in `goal decided for j in p: p[j].done;`"));
        }
    }
    let written = |rule: Rule| {
        let test = &model[rule.test];
        let mut result =
            TestResult::unreached(&rule.agent_name(model), &test.label, test.span.text());
        result.times = rule.times.iter().map(|time| time.0).collect();
        result.predicate = rule.text;
        result
    };
    question.given = request
        .given
        .at_most_one_each(checked)?
        .into_iter()
        .map(written)
        .collect();
    Ok(question)
}

/// The problem, with no predicate given yet. It fails if the question cannot be asked.
fn problem(
    job: &Job,
    checked: &Arc<Checked>,
    question: &Question,
    budget: usize,
) -> Result<Problem> {
    let model = &checked.model;
    let is_free = |&test: &TestId| question.asked == Asked::Improve || model[test].is_open;
    let free = model.test_ids().filter(is_free).collect_vec();
    if free.is_empty() {
        let error = match question.asked {
            Asked::Solve => Error::input("the model has no open test"),
            _ => Error::input("the model has no test, so there is nothing to change"),
        };
        return Err(error.help(
            "write each decision as a test: `[label: formula]`, or `[label: ?]` to leave it open",
        ));
    }
    let specs = Selection {
        names: question.specs.clone(),
        formulas: question.formulas.clone(),
    };
    let named = specs.among(&model.specs, "specification", |spec| &spec.name)?;
    let typed = specs.typed(|source| checked.formula(source))?;
    let goals = Selection {
        names: question.goals.clone(),
        formulas: Vec::new(),
    };
    let goals = match question.asked {
        Asked::Solve => Vec::new(),
        _ => goals.goals_of(model)?,
    };
    let problem = Problem {
        checked: checked.clone(),
        free,
        given: Vec::new(),
        specs: named.into_iter().cloned().chain(typed).collect(),
        goals: goals.into_iter().cloned().collect(),
        budget,
        search: job.method.search.clone(),
        effort: job.effort.clone(),
    };
    problem.require_askable().map(|()| problem)
}

/// The predicates of the program as it stands: the user's, then each test that is one already, then those
/// that synthesis finds for knowledge.
fn given(job: &Job, problem: &Problem, question: &Question) -> Result<Vec<Rule>> {
    let Problem { checked, .. } = problem;
    let model = &checked.model;
    let guesses = question.given.iter().map(Guess::of_result).collect_vec();
    let mut installed = rules_of(checked, &guesses, "the given predicates")?;
    let mut rules = installed.clone();
    let mut needs_synthesis = false;
    for id in model.test_ids() {
        let test = &model[id];
        let is_whole =
            |rule: &Rule| rule.test == id && rule.member.is_none() && rule.times.is_empty();
        if test.is_open && question.asked == Asked::Solve {
            // No knowledge that comes after an open test is used, so any filling will do.
            installed.extend(Rule::read(checked, id, "false"));
        } else if !test.is_open && !installed.iter().any(is_whole) {
            let is_itself = |rule: &Rule| *rule.predicate == test.formula;
            let itself = Rule::read(checked, id, &test.span.text()).filter(is_itself);
            needs_synthesis |= itself.is_none();
            rules.extend(itself);
        }
    }
    if needs_synthesis {
        job.observer.working_on("the predicates of the program");
        let search = Search {
            tries_neighbours: false,
            ..job.method.search.clone()
        };
        let plan = Plan {
            installed,
            search,
            ..job.plan()
        };
        rules.extend(open::follow(job, checked, plan, &mut Silent)?.rules);
    }
    Ok(rules)
}
