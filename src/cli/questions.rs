//! `verify`, `check` and `bounds`: questions about an implementation.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::Answer;
use super::args::{BoundsArgs, CheckArgs, VerifyArgs};
use super::guesses;
use super::session::Session;
use crate::analysis::{self, SpecResult, SpecVerdict};
use crate::base::error::{Error, Result, Source};
use crate::language::model::{Spec, Time};
use crate::output::{Page, Tone, json};
use crate::records::{ModelRecord, Verdict};
use crate::synthesis::{Plan, Synthesis};

fn heading(session: &Session, synthesis: &Synthesis) -> Page {
    let mut page = session.page();
    page.toned(
        Tone::Strong,
        format!("{}, horizon {}", ModelRecord::of(&synthesis.checked.model).title(), synthesis.horizon),
    );
    page
}

fn answer(page: Page, synthesis: &Synthesis, fields: Value) -> Answer {
    Answer::new(
        page,
        json::about(&ModelRecord::of(&synthesis.checked.model), Some(synthesis.horizon.0), fields),
    )
}

pub fn verify(args: &VerifyArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let claims = match (&args.guesses.candidates, &args.guesses.guesses[..]) {
        (None, []) => guesses::known(&checked, args.model.protocol.as_deref())?,
        (file, typed) => guesses::given(session, &checked, file.as_deref(), typed)?,
    };
    if claims.is_empty() {
        return Err(Error::input("there is no predicate to verify for these parameters and semantics")
            .help("give `--guess 'TEST=PREDICATE'` or `--candidates FILE.ron`"));
    }
    let installed =
        if args.implements { guesses::at_most_one_each(&checked, claims.clone())? } else { Vec::new() };
    let mut synthesis = session.synthesise(&checked, Plan { installed, ..session.plan(&args.model) })?;
    let mut page = heading(session, &synthesis);
    page.line(match args.implements {
        true => "Judged on the runs of the program with these predicates in place, and exact ones elsewhere.",
        false => "Judged on the runs of the knowledge-based program itself.",
    });
    page.gap();
    let (mut judged, mut is_refuted) = (Vec::new(), false);
    for claim in &claims {
        let judgement =
            session.phase("judging claims", &mut synthesis, |synthesis| analysis::judge(synthesis, claim))?;
        session.keep("claims", format!("{}: {}", judgement.name, judgement.verdict), json::claim(&judgement));
        page.judgement(&judgement);
        is_refuted |= judgement.verdict != Verdict::Equivalent;
        judged.push(json::claim(&judgement));
    }
    let mut fields = json!({"system": if args.implements { "with-candidates" } else { "knowledge-based" }, "claims": judged});
    if args.implements {
        let verdict = if is_refuted {
            page.paint(Tone::Bad, "does not implement")
        } else {
            page.paint(Tone::Good, "implements")
        };
        page.gap();
        page.line(format!(
            "At this size and up to time {}, the program {verdict} the knowledge-based one.",
            synthesis.horizon
        ));
        let specs = decide(session, &mut synthesis, &checked.model.specs)?;
        (fields["implements"], fields["specs"]) =
            (json!(!is_refuted), specs.iter().map(json::spec).collect());
        if !specs.is_empty() {
            page.line("Its specifications:");
            page.specs(&specs, synthesis.horizon);
        }
    }
    Ok(answer(page, &synthesis, fields).refuted_if(is_refuted))
}

fn decide(session: &Session, synthesis: &mut Synthesis, specs: &[Spec]) -> Result<Vec<SpecResult>> {
    let decided = specs.iter().map(|spec| {
        let result = session
            .phase("checking specifications", synthesis, |synthesis| analysis::check(synthesis, spec))?;
        session.keep("specs", format!("{}: {}", result.name, result.verdict), json::spec(&result));
        Ok(result)
    });
    decided.collect()
}

/// Those of `all` that are named, or all of them if nothing else is asked for.
fn select<'a, T>(
    all: &'a [T],
    name: fn(&T) -> &String,
    wanted: &[String],
    has_formulas: bool,
    kind: &str,
) -> Result<Vec<&'a T>> {
    if all.is_empty() && !has_formulas {
        return Err(
            Error::input(format!("the model has no {kind}")).help("add one to the file, or give `--formula`")
        );
    } else if wanted.is_empty() && !has_formulas {
        return Ok(all.iter().collect());
    }
    let unknown = |wanted: &String| {
        Error::input(format!("there is no {kind} `{wanted}`")).suggest(wanted, all.iter().map(name))
    };
    wanted
        .iter()
        .map(|wanted| all.iter().find(|one| name(one) == wanted).ok_or_else(|| unknown(wanted)))
        .collect()
}

pub fn check(args: &CheckArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let named = select(
        &checked.model.specs,
        |spec| &spec.name,
        &args.specs,
        !args.formulas.is_empty(),
        "specification",
    )?;
    let typed = args.formulas.iter().map(|text| checked.formula(&Source::new("--formula", text)));
    let specs: Vec<Spec> = named.into_iter().cloned().map(Ok).chain(typed).collect::<Result<_>>()?;
    let installed =
        guesses::given(session, &checked, args.guesses.candidates.as_deref(), &args.guesses.guesses)?;
    let (names, installed) =
        (installed.iter().map(|rule| &rule.name).join(", "), guesses::at_most_one_each(&checked, installed)?);
    let mut synthesis = session.synthesise(&checked, Plan { installed, ..session.plan(&args.model) })?;
    let results = decide(session, &mut synthesis, &specs)?;
    let mut page = heading(session, &synthesis);
    if !names.is_empty() {
        page.hang("", &format!("The program runs with these in place of their tests: {names}."));
    }
    page.line(match synthesis.rests()? {
        true => "Every run is at rest by the horizon.",
        false => "Some run may still change after the horizon, so only a failure is final.",
    });
    page.gap();
    page.specs(&results, synthesis.horizon);
    let fields =
        json!({"at_rest": synthesis.rests()?, "specs": results.iter().map(json::spec).collect_vec()});
    Ok(answer(page, &synthesis, fields)
        .refuted_if(results.iter().any(|result| result.verdict == SpecVerdict::Fails)))
}

pub fn bounds(args: &BoundsArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let named =
        select(&checked.model.goals, |goal| &goal.name, &args.goals, !args.formulas.is_empty(), "goal")?;
    let typed = args
        .formulas
        .iter()
        .map(|text| checked.goal(&Source::new("--formula", text), Time(args.from.unwrap_or(0))));
    let typed: Vec<_> = typed.collect::<Result<_>>()?;
    let mut synthesis = session.synthesise(&checked, session.plan(&args.model))?;
    let (mut page, mut goals) = (heading(session, &synthesis), Vec::new());
    for goal in named.into_iter().chain(&typed) {
        let bounds =
            session.phase("finding bounds", &mut synthesis, |synthesis| analysis::bounds(synthesis, goal))?;
        let found = json::bounds(&bounds);
        session.keep(
            "goals",
            format!("{}: shortest {}, longest {}", goal.name, found["shortest"], found["longest"]),
            found.clone(),
        );
        page.bounds(&bounds, synthesis.horizon);
        goals.push(found);
    }
    Ok(answer(page, &synthesis, json!({"goals": goals})))
}
