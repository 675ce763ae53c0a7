//! The model's names as Python identifiers, and its text as Python strings. Nothing else of it gets into the code.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::runtime::RUNTIME;
use crate::language::model::{EnumId, Model, Role, Type, VarId};

const KEYWORDS: &str = "False None True and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while with yield";
/// What the generated code uses, and the names that look like digits.
const BUILT_IN: &str = "abs all any bool enumerate int list max min next property range str sum tuple type \
    Environment Model I O l";
const RECEIVERS: &str = "self seen then other me kind";

/// Hands out identifiers, each once.
#[derive(Clone)]
pub struct Identifiers(BTreeSet<String>);

impl Identifiers {
    fn without(words: impl IntoIterator<Item = &'static str>) -> Identifiers {
        let fixed = KEYWORDS.split(' ').chain(BUILT_IN.split(' '));
        Identifiers(fixed.chain(words).map(str::to_owned).collect())
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = identifier(wanted);
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

/// Letters that every Python takes in a name, and never for another.
fn is_safe(letter: char) -> bool {
    matches!(letter,
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Α'..='Ρ' | 'Σ'..='Ω' | 'α'..='ω'
        | 'А'..='я' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
}

pub fn identifier(text: &str) -> String {
    let letter = |letter: char| match letter {
        _ if is_safe(letter) => letter.to_string(),
        _ if letter.is_ascii() => "_".to_owned(),
        _ => format!("u{:04x}", u32::from(letter)),
    };
    let name: String = text.chars().map(letter).collect();
    // Python gives a meaning to leading underscores.
    match name.trim_start_matches('_') {
        "" => "k".to_owned(),
        rest if rest.starts_with(|first: char| first.is_ascii_digit()) => format!("v{rest}"),
        rest => rest.to_owned(),
    }
}

/// Text that stays text between any quotes, on one line.
pub fn escaped(text: &str) -> String {
    let letter = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        _ if letter.is_alphanumeric() || ('←'..='⋿').contains(&letter) => letter.to_string(),
        '\0'..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        _ => format!("\\U{:08x}", u32::from(letter)),
    };
    text.chars().map(letter).collect()
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

fn first_word(text: &'static str) -> &'static str {
    let mut words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.next().unwrap_or_default()
}

/// What the runtime defines or imports at its top level.
fn module_names() -> impl Iterator<Item = &'static str> {
    RUNTIME
        .lines()
        .flat_map(|line| match line.split_once("import ") {
            Some((_, imported)) => imported.split(", ").collect(),
            None => {
                let defined = line.strip_prefix("def ").or(line.strip_prefix("class "));
                vec![first_word(defined.unwrap_or(line))]
            }
        })
}

/// The attributes of the classes that a protocol's are derived from.
fn inherited_names() -> impl Iterator<Item = &'static str> {
    let from_scope = RUNTIME.lines().skip_while(|line| *line != "class Scope:");
    let classes = from_scope.take_while(|line| !line.starts_with("# ---- The protocol"));
    classes.flat_map(|line| {
        let member = line.strip_prefix("    ").unwrap_or_default();
        let is_declared = member[first_word(member).len()..].starts_with(':');
        let declared = member
            .strip_prefix("def ")
            .or(is_declared.then_some(member));
        let used = line.split("self.").skip(1);
        declared.into_iter().chain(used).map(first_word)
    })
}

/// The names that all classes of one program share.
pub struct SharedNames {
    pub classes: Vec<String>,
    /// The constant for each enumeration that has a name.
    pub enums: Vec<Option<String>>,
    pub params: Vec<String>,
    /// For each family, the attribute that is the range of its members.
    pub families: Vec<Option<String>>,
    /// What a further attribute cannot be called.
    pub attributes: Identifiers,
    /// What a local variable cannot be called.
    pub locals: Identifiers,
}

impl SharedNames {
    pub fn of(model: &Model) -> SharedNames {
        let mut module = Identifiers::without(module_names());
        let classes = model
            .agents
            .iter()
            .map(|agent| module.fresh(&capitalised(&agent.name)));
        let classes = classes.collect_vec();
        let named = |id| {
            let mut types = model.wording.types.iter();
            let (_, name) = types.find(|(ty, _)| *ty == Type::Enum(EnumId(id)))?;
            Some(module.fresh(&name.to_uppercase()))
        };
        let enums = (0..model.enums.len()).map(named).collect_vec();
        let mut attributes = module.clone();
        attributes.0.extend(inherited_names().map(str::to_owned));
        let params = model
            .params
            .iter()
            .map(|param| attributes.fresh(&param.name));
        let params = params.collect_vec();
        let families = model
            .agents
            .iter()
            .map(|agent| agent.me.as_ref().map(|_| attributes.fresh(&agent.name)));
        let families = families.collect_vec();
        let mut locals = module;
        locals.0.extend(RECEIVERS.split(' ').map(str::to_owned));
        SharedNames {
            classes,
            enums,
            params,
            families,
            attributes,
            locals,
        }
    }
}

fn capitalised(name: &str) -> String {
    let word = |word: &str| {
        let mut letters = word.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters).collect::<String>()
    };
    name.split('_').map(word).collect()
}

/// The name of a variable's elements, with `{}` for each index, or `{me}` for that of the member whose `own` it is.
pub fn pattern(model: &Model, var: VarId, is_own: bool) -> String {
    let owner = model[var].owner.map(|owner| &model[owner]);
    let mut indices = vec!["{}".to_owned(); model[var].dims.len()];
    if is_own && owner.is_some_and(|owner| owner.me.is_some()) {
        indices[0] = "{me}".to_owned();
    }
    match model[var].role {
        Role::Derived => model.path(
            model[var].owner,
            &format!("#{}", sight_number(model, var)),
            indices.into_iter(),
        ),
        Role::Overflow => model.path(None, &format!("#overflow{}", var.0), indices.into_iter()),
        _ => model.element_name(var, indices),
    }
}

/// What to call the attribute for a variable.
pub fn attribute(model: &Model, var: VarId, is_own: bool) -> String {
    let name = match model[var].role {
        Role::Derived => format!("sight{}", sight_number(model, var)),
        Role::Overflow => "overflow".to_owned(),
        Role::Arrival => format!("{}_arrived", model[var].title()),
        _ => model[var].title(),
    };
    match model[var].owner.filter(|_| !is_own) {
        Some(owner) => format!("{}_{name}", model[owner].name),
        None => name,
    }
}

/// Observed expressions have no names, and are counted from 1.
fn sight_number(model: &Model, var: VarId) -> usize {
    model.derived.range(..=var).count()
}
