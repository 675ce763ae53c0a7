//! From a type as it is written to the type of a single value.

use super::scope::{Checker, Meaning, sized, storable};
use crate::base::error::{Result, Span};
use crate::language::model::{Enum, EnumId, Type, Value};
use crate::language::syntax::ast::Domain;

impl Checker<'_> {
    /// The type of an index that a domain names. A range may be empty.
    pub fn domain(&mut self, domain: &Domain) -> Result<Type> {
        narrow(self.value_domain(domain, sized)?, domain)
    }

    /// As [`Checker::domain`], for a type that must have a value.
    pub fn nonempty_domain(&mut self, domain: &Domain) -> Result<Type> {
        nonempty(self.domain(domain)?, domain)
    }

    /// The type of a variable, which may be wider than that of an index.
    pub fn stored_domain(&mut self, domain: &Domain) -> Result<Type> {
        nonempty(self.value_domain(domain, storable)?, domain)
    }

    /// The type that a domain names. `range` makes it if it is written as a range.
    pub fn value_domain(
        &mut self,
        domain: &Domain,
        range: fn(Value, Value, &Span) -> Result<Type>,
    ) -> Result<Type> {
        let not_single = || {
            let error = domain.span().error("expected a type of single values");
            error.help("an index or an element is a boolean, a number, a symbol or a member")
        };
        match domain {
            Domain::Set(..) | Domain::Record(..) | Domain::Elements(_) => Err(not_single()),
            Domain::Named(name) => match self.meaning(&name.text) {
                Some(Meaning::Type(ty)) => Ok(*ty),
                Some(Meaning::Agent(id)) if self.model[*id].me.is_some() => Ok(Type::Member(*id)),
                Some(Meaning::Shape(_)) => Err(not_single()),
                Some(_) => Err(name
                    .span
                    .error(format!("`{}` is not a type or a family", name.text))
                    .help(
                        "write `bool`, a range such as `1..n`, a named type, or a family of agents",
                    )),
                None if matches!(name.text.as_str(), "int" | "nat" | "integer") => Err(name
                    .span
                    .error("integers are bounded")
                    .help("give the range, as in `0..7`")),
                None if matches!(
                    name.text.as_str(),
                    "real" | "float" | "double" | "string" | "char"
                ) =>
                {
                    let error = name
                        .span
                        .error(format!("the language has no type `{}`", name.text));
                    Err(error.help(
                        "every type is finite: `bool`, `0..7`, `{no, yes}`, a family, a set or a record",
                    ))
                }
                None => Err(self.unknown(&name.text, &name.span)),
            },
            Domain::Range(lo, hi) => range(self.integer(lo)?, self.integer(hi)?, &domain.span()),
            Domain::Symbols(span, symbols) => {
                let same = |e: &Enum| {
                    e.symbols
                        .iter()
                        .eq(symbols.iter().map(|symbol| &symbol.text))
                };
                let found = self
                    .model
                    .enums
                    .iter()
                    .position(same)
                    .map(|id| Type::Enum(EnumId(id)));
                found.ok_or_else(|| {
                    span.error("no such enumeration is declared")
                        .help("declare it with `type`")
                })
            }
        }
    }
}

fn narrow(ty: Type, domain: &Domain) -> Result<Type> {
    match ty {
        Type::Int(lo, hi) => sized(lo, hi, &domain.span()),
        ty => Ok(ty),
    }
}

fn nonempty(ty: Type, domain: &Domain) -> Result<Type> {
    match ty {
        Type::Int(lo, hi) if lo > hi => Err(domain
            .span()
            .error(format!("the range {lo}..{hi} is empty"))),
        ty => Ok(ty),
    }
}
