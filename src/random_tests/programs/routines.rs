//! Definitions, procedures and tests, each of which adds something elsewhere in the file.

use super::forms::TESTS;
use super::scope::{Index, Leave, Place, Scope, Sort};
use super::writer::{Addition, Spot, Writer};
use crate::language::model::Semantics;

/// The most tests in one program, since each costs a synthesis.
const TESTS_IN_A_PROGRAM: usize = 4;

/// What a definition takes.
#[derive(Clone, Copy)]
enum Parameter {
    None,
    Member,
    Value(Sort),
}

impl Writer {
    /// Writes a new definition, and returns a use of it.
    pub fn call(&mut self, spot: &Spot) -> Option<String> {
        let name = self.fresh("f");
        let sort = self.stored_sort();
        let parameter = self.one_of(&[Parameter::None, Parameter::Member, Parameter::Value(sort)]);
        // Written out, an `old` in an argument could end up in a test, so there is only one or the other.
        let may_test = self.chance(50);
        let scope = if may_test {
            spot.scope.without(&[Leave::Old])
        } else {
            spot.scope.without(&[Leave::Test])
        };
        let outside = Spot {
            scope,
            ..spot.clone()
        };
        let arguments = self.arguments(parameter, &outside)?;
        let bound = self.fresh("a");
        let mut inside = outside.scope.unbound();
        inside.in_definition = true;
        let head = match parameter {
            Parameter::None => String::new(),
            Parameter::Member => {
                inside.members.push(Index {
                    name: bound.clone(),
                    is_other: false,
                });
                format!("({bound} in p)")
            }
            Parameter::Value(sort) => {
                inside.bound.push(Place::new(&bound, sort));
                format!("({bound} in {})", self.one_of(sort.spellings()))
            }
        };
        let (body, is_reusable) = self.reusable(|writer| match spot.sort {
            Sort::Bool => writer.formula(&inside, spot.depth + 1),
            sort => writer.value(&inside, sort, spot.depth + 1),
        });
        self.additions.push(Addition::Declaration(
            inside.home,
            format!("def {name}{head} = {body};\n"),
        ));
        if is_reusable && spot.sort == Sort::Bool && !arguments.is_empty() && self.chance(30) {
            return Some(format!(
                "{name}{arguments} or not {name}{}",
                self.arguments(parameter, &outside)?
            ));
        }
        Some(name + &arguments)
    }

    fn arguments(&mut self, parameter: Parameter, spot: &Spot) -> Option<String> {
        let scope = self.forbid(&spot.scope, &[Leave::Choice, Leave::Test]);
        Some(match parameter {
            Parameter::None => String::new(),
            Parameter::Member => format!("({})", self.fixed_member(&scope)?),
            Parameter::Value(Sort::Bool) if scope.has(Leave::Future) && self.dares(60) => {
                format!("({})", self.formula(&scope, 1))
            }
            Parameter::Value(sort) => format!("({})", self.aside(&scope, sort, spot.depth)),
        })
    }

    /// Writes a new procedure, and returns one or two calls of it.
    pub fn procedure(&mut self, spot: &Spot) -> Option<String> {
        let home = spot.scope.home?;
        let name = self.fresh("do");
        let inside = spot.scope.unbound().without(&[Leave::Break]);
        let (body, is_reusable) = self.reusable(|writer| writer.block(&inside, spot.depth));
        self.additions.push(Addition::Declaration(
            Some(home),
            format!("proc {name} {{\n{body}}}\n"),
        ));
        let calls = if is_reusable && self.chance(30) { 2 } else { 1 };
        Some(format!("{name}; ").repeat(calls))
    }

    /// What `write` gives, and whether it can be used twice: it has no test and makes no choice.
    fn reusable(&mut self, write: impl FnOnce(&mut Writer) -> String) -> (String, bool) {
        let before = (self.tests(), self.entropy);
        let text = write(self);
        (text, before == (self.tests(), self.entropy))
    }

    fn tests(&self) -> usize {
        self.additions
            .iter()
            .filter(|addition| matches!(addition, Addition::Guess(..)))
            .count()
    }

    /// A test, for which a guess is noted.
    pub fn test(&mut self, scope: &Scope) -> Option<String> {
        if self.tests() >= TESTS_IN_A_PROGRAM {
            return None;
        }
        let mut own = scope.without(&[Leave::Choice, Leave::Test, Leave::Old]);
        if self.semantics == Semantics::PerfectRecall {
            own = own.with(&[Leave::Past]);
        }
        let depth = self.one_of(&[0, 0, 1, 1, 2, 2, 3]);
        let formula = self.write(
            &[TESTS],
            &Spot {
                scope: own.clone(),
                sort: Sort::Bool,
                depth,
            },
        )?;
        // A predicate and a label can name the indices round a test, but not a definition's parameters.
        let named = if own.in_definition {
            own.unbound()
        } else {
            own
        };
        let label = self.fresh("t");
        let guess = self.safely(|writer| writer.formula(&named, 1));
        self.additions.push(Addition::Guess(label.clone(), guess));
        let shown = self.any_of(&named.members).filter(|_| self.chance(15));
        let index = shown
            .map(|index| format!("[{}]", index.name))
            .unwrap_or_default();
        Some(format!("[{label}{index}: {formula}]"))
    }
}
