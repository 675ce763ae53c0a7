//! The standard program as one Python file: a class for each agent, one for the environment, and a simulator.
//!
//! The classes are written from the checked model, so they mean what the reference takes it to mean.
//! `runtime.py` has all that is the same for every protocol.

mod agents;
mod environment;
mod expressions;
mod layout;
mod names;
mod numbers;
mod runtime;
mod sights;
mod statements;
mod writer;

use itertools::Itertools;

use super::proved::{Generality, instance, on_one_line, program_lasts};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{EnumId, Model, Role, Time, Type, VarId};
use crate::output::layout::{WIDTH, wrap};
use crate::records::ModelRecord;
use crate::synthesis::Synthesis;
use names::{SharedNames, escaped, string};
use numbers::{Varying, marked};
use writer::{ClassWriter, tuple};

/// The line of the class `Model` that stands for the parameters, until it is known which settings are served.
const SETTINGS: &str = "SETTINGS";

const USAGE: &str = "`python FILE --seed N` prints one random run as a line of JSON, and `--help` has the other ways to \
    get runs. To put an agent on a transport of your own, call its `step` once in every round. The agents \
    are under the heading `The protocol`.";
const LINTS: &str = "\
# The code keeps the shape of the model, even where a linter would simplify it.
# ruff: noqa: B023, C416, E712, FURB136, PLR0124, PLR0133, PLR1716, PLR1730, RUF034, RUF100, SIM102
# ruff: noqa: SIM103, SIM114, SIM201, SIM202, SIM208, SIM210, SIM211, SIM220, SIM221, SIM222, SIM223
# mypy: disable-error-code=\"comparison-overlap\"";

/// The program for one setting.
pub fn python(synthesis: &Synthesis) -> Result<String> {
    let model = &synthesis.checked.model;
    let proved = match lasts(synthesis) {
        true => format!(
            "{}, for all time",
            on_one_line(&ModelRecord::of(model).title())
        ),
        false => instance(synthesis),
    };
    let code = numbers::unmarked(&classes(synthesis, None)?);
    file(
        &code,
        &[synthesis],
        model,
        &[],
        &format!("Proved for {proved}, and for nothing else."),
    )
}

/// The program of general rules, with the parameters kept. Each synthesis has those rules as its own.
///
/// At a corner such as `t = 0` checking may have simplified the model. The file then claims no proof there.
pub fn general_python(syntheses: &[Synthesis], generality: &Generality) -> Result<String> {
    let texts: Vec<String> = syntheses
        .iter()
        .map(|one| classes(one, Some(generality)))
        .try_collect()?;
    let shapes = texts.iter().map(|text| numbers::shape(text)).collect_vec();
    let usual = shapes
        .iter()
        .max_by_key(|shape| shapes.iter().filter(|other| other == shape).count());
    let alike = shapes
        .iter()
        .positions(|shape| Some(shape) == usual)
        .collect_vec();
    let (served, texts): (Vec<_>, Vec<_>) = alike
        .iter()
        .map(|&at| (&syntheses[at], texts[at].as_str()))
        .unzip();

    let home = generality.home;
    let shared = SharedNames::of(home);
    let varied = home
        .params
        .iter()
        .positions(|param| generality.request.varies(&param.name))
        .collect_vec();
    let varying = |&at: &usize| Varying {
        name: format!("self.{}", shared.params[at]),
        values: served
            .iter()
            .map(|one| one.checked.model.params[at].value)
            .collect(),
    };
    let params = varied.iter().map(varying).collect_vec();
    let is_typical = 2 * served.len() > syntheses.len();
    let code = is_typical.then(|| numbers::generalised(&texts, &params)).flatten().ok_or_else(|| {
        Error::input("these rules cannot be written as one Python program for all the settings")
            .help("`--to kbp` keeps the model's own text, and without `--general` you get the program for one setting")
    })?;
    let proved = format!(
        "The rules are general. They are proved for {}, at the {} settings in `Model.proved`. \
         That is evidence about other settings, not a proof, and the program warns there.",
        generality.title(),
        served.len()
    );
    file(&code, &served, home, &varied, &proved)
}

fn lasts(synthesis: &Synthesis) -> bool {
    synthesis.checked.model.is_clockless() || program_lasts(synthesis)
}

fn usual_horizon(model: &Model) -> Time {
    model.horizon.unwrap_or(Time(limits::AUTOMATIC_HORIZON))
}

/// The protocol's own part of the file, with its numbers marked.
fn classes(synthesis: &Synthesis, generality: Option<&Generality>) -> Result<String> {
    let model = &*synthesis.checked.model;
    let shared = SharedNames::of(model);
    let constant = |(id, name): (usize, &Option<String>)| {
        let symbols = model[EnumId(id)]
            .symbols
            .iter()
            .map(|symbol| string(symbol))
            .collect_vec();
        Some(format!("{} = {}\n", name.as_ref()?, tuple(&symbols)))
    };
    let constants: String = shared
        .enums
        .iter()
        .enumerate()
        .filter_map(constant)
        .collect();
    let mut parts = vec![
        format!(
            "{constants}\n{}",
            if constants.is_empty() { "" } else { "\n" }
        ) + &model_class(model, &shared, generality),
    ];
    for agent in model.agent_ids() {
        parts.push(agents::agent_class(
            synthesis,
            &shared,
            agent,
            generality.is_some(),
        )?);
    }
    parts.push(environment::environment_class(model, &shared));
    Ok(parts.join("\n\n"))
}

fn model_class(model: &Model, shared: &SharedNames, generality: Option<&Generality>) -> String {
    let mut writer = ClassWriter::new(model, shared, None);
    let mut opening = vec![
        "\"\"\"What all agents know from the start: the parameters, the families and the variables.\"\"\"".to_owned(),
        String::new(),
    ];
    for (param, name) in model.params.iter().zip(&shared.params) {
        let ty = if param.is_bool {
            Type::Bool
        } else {
            Type::Int(0, 0)
        };
        let (value, ty) = (writer.constant(ty, param.value), writer::type_name(ty));
        match generality {
            Some(general) if general.request.varies(&param.name) => {}
            Some(general) if general.is_free(&param.name) => writer.property(name, ty, &value),
            _ => opening.push(format!("{name}: {ty} = {value}")),
        }
    }
    opening.push(SETTINGS.to_owned());
    for (agent, name) in model.agents.iter().zip(&shared.families) {
        let members = writer.domain(Type::Int(*agent.indices.start(), *agent.indices.end()));
        name.iter()
            .for_each(|name| writer.property(name, "range", &members));
    }
    writer.method("usual_horizon", &[], "int", "", |writer| {
        writer.line(format!("return {}", marked(usual_horizon(model).0)));
    });
    writer.method("variables", &[], "list[Declared]", "", |writer| {
        let declarations = model
            .var_ids()
            .map(|var| declaration(writer, var))
            .join(", ");
        writer.line(format!("return [{declarations}]"));
    });
    writer.class("Model(Scope)", &opening)
}

fn declaration(writer: &ClassWriter, id: VarId) -> String {
    let model = writer.model;
    let var = &model[id];
    let mut arguments = vec![
        string(&names::pattern(model, id, false)),
        writer.domain(var.ty),
    ];
    if !var.dims.is_empty() {
        arguments.push(format!(
            "[{}]",
            var.dims.iter().map(|&dim| writer.domain(dim)).format(", ")
        ));
    }
    if var.empty != model.bounds(var.ty).0 {
        arguments.push(format!("empty={}", writer.constant(var.ty, var.empty)));
    }
    let flags = [
        (
            matches!(var.role, Role::Inbox { .. } | Role::Arrival),
            "inbox=True",
        ),
        (var.role.is_fleeting(), "fleeting=True"),
        (!var.role.is_shown(), "shown=False"),
    ];
    arguments.extend(
        flags
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.to_owned()),
    );
    format!("Declared({})", arguments.join(", "))
}

/// The lines that give the parameters which vary their defaults, and say where the program is proved.
fn settings(served: &[&Synthesis], home: &Model, varied: &[usize]) -> Vec<String> {
    let names = SharedNames::of(home).params;
    let mut lines = varied
        .iter()
        .map(|&at| format!("{}: int = {}", names[at], home.params[at].value))
        .collect_vec();
    if !varied.is_empty() {
        lines.push(format!(
            "varied = {}",
            tuple(&varied.iter().map(|&at| string(&names[at])).collect_vec())
        ));
    }
    let size = varied.iter().find(|&&at| home.params[at].is_size);
    lines.extend(size.map(|&at| format!("size = {}", string(&names[at]))));
    let entry = |synthesis: &&Synthesis| {
        let model = &synthesis.checked.model;
        let values = varied
            .iter()
            .map(|&at| model.params[at].value.to_string())
            .collect_vec();
        let horizon = if model.is_clockless() {
            usual_horizon(model)
        } else {
            synthesis.horizon
        };
        format!("{}: {horizon}", tuple(&values))
    };
    let entries = served.iter().map(entry).join(", ");
    lines.push(format!(
        "proved: ClassVar[Mapping[tuple[int, ...], int]] = {{{entries}}}"
    ));
    if served.iter().all(|synthesis| lasts(synthesis)) {
        lines.push("for_all_time = True".to_owned());
    }
    lines
}

/// The comment with which the model's file begins, as lines of a docstring.
fn introduction(model: &Model) -> String {
    let lines = model.sources[0]
        .text
        .lines()
        .map_while(|line| line.strip_prefix("//"));
    lines.map(|line| escaped(line.trim()) + "\n").collect()
}

fn file(
    code: &str,
    served: &[&Synthesis],
    home: &Model,
    varied: &[usize],
    proved: &str,
) -> Result<String> {
    let indent = layout::INDENT;
    let settings = settings(served, home, varied).join(&format!("\n{indent}"));
    let code = code.replacen(
        &format!("\n{indent}{SETTINGS}\n"),
        &format!("\n{indent}{settings}\n"),
        1,
    );
    let code = layout::laid_out(&code)?;

    let paragraph = |text: &str| wrap(escaped(text).split(' '), " ", WIDTH).join("\n") + "\n";
    let title = format!(
        "The standard program of {}, written by kbp-synth.",
        home.name()
    );
    let paragraphs = [
        paragraph(&title),
        introduction(home),
        paragraph(proved),
        paragraph(USAGE),
    ];
    let docstring = paragraphs
        .iter()
        .filter(|paragraph| !paragraph.trim().is_empty())
        .join("\n");

    let whole = runtime::round(&code, environment::announces_knowledge(home))?;
    Ok(format!(
        "\"\"\"{docstring}\"\"\"\n\n{LINTS}\n{whole}\n\n\
         if __name__ == \"__main__\":\n{indent}main(Environment)\n"
    ))
}
