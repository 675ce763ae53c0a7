//! A built-in without a clock as `export --to ispl` writes it, so that both tools verify the same predicates.

use kbp_synth::{ExportFormat, Options, Protocol};

use super::model::{Model, Tool};

pub fn mcmas(name: &str, agents: Option<u32>) -> Model {
    let options = agents.into_iter().fold(Options::new(), Options::agents);
    let text = Protocol::load(name, &options)
        .and_then(|protocol| protocol.synthesise()?.export(ExportFormat::Ispl))
        .expect("a built-in can be exported");
    let (system, formulas) = text.split_once("Formulae\n").expect("it has formulas");
    let formulas = formulas.lines().map(str::trim);
    let formulas =
        formulas.filter_map(|line| line.strip_suffix(';').filter(|_| !line.starts_with("--")));
    let size = agents
        .map(|agents| format!("-{agents}"))
        .unwrap_or_default();
    Model {
        tool: Tool::Mcmas,
        file_name: format!("{name}{size}.ispl"),
        system: system.to_owned(),
        formulas: formulas.map(|formula| (formula.to_owned(), true)).collect(),
        control: "AG(!running)".to_owned(),
    }
}
