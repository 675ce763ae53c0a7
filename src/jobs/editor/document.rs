//! One version of a file, with its bases, read once for all the questions about it.

use std::ops::Range;
use std::sync::Arc;

use super::symbols::{self, Symbol};
use crate::base::error::{Errors, Result, Source};
use crate::base::limits;
use crate::jobs::load::Parsed;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax::ast::{Decl, Name};
use crate::language::syntax::{self, Lexeme, tokenise};

/// A file as an editor has it.
pub struct Document {
    pub source: Arc<Source>,
    /// The model, or all that is wrong with it.
    pub checked: Result<Arc<Checked>>,
    /// The files that it extends, nearest first, as far as they were found.
    pub bases: Vec<Arc<Source>>,
    /// The name after `extends`.
    pub(super) extends: Option<Name>,
    /// The file's own, and then those of its bases. So the first of a name is the one in force.
    pub(super) symbols: Vec<Symbol>,
    pub(super) lexemes: Vec<Lexeme>,
}

impl Document {
    /// Reads and checks a file. `find_base` gives what a source names in `extends`.
    pub fn new(
        source: Arc<Source>,
        settings: Settings,
        mut find_base: impl FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>>,
    ) -> Document {
        let (decls, _) = syntax::parse_file(&source);
        let extends = base_name(&decls);
        let mut symbols = symbols::declared(&source, &decls);
        let mut bases: Vec<Arc<Source>> = Vec::new();
        let mut next = extends.clone();
        while let Some(name) = next.take().filter(|_| bases.len() < limits::EXTENDS) {
            let Ok(base) = find_base(bases.last().unwrap_or(&source), &name) else { break };
            let (decls, _) = syntax::parse_file(&base);
            symbols.extend(symbols::declared(&base, &decls));
            next = base_name(&decls);
            bases.push(base);
        }
        let checked = Parsed::with_bases(source.clone(), find_base).and_then(|parsed| parsed.check(settings));
        let lexemes = tokenise(&source, &mut Errors::default());
        Document { source, checked, bases, extends, symbols, lexemes }
    }

    /// The text in the standard layout. A file with a syntax error has none.
    pub fn formatted(&self) -> Result<String> {
        syntax::format(&self.source)
    }

    /// What the file itself declares, in order.
    pub fn outline(&self) -> impl Iterator<Item = &Symbol> {
        self.own_symbols().filter(|symbol| symbol.is_outlined())
    }

    pub(super) fn own_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().take_while(|symbol| Arc::ptr_eq(&symbol.name.span.source, &self.source))
    }

    /// Where to show something that is about a base, or about the whole file.
    pub(super) fn top(&self) -> Range<usize> {
        let span = self.extends.as_ref().map_or(&self.lexemes[0].span, |name| &name.span);
        span.start..span.end
    }
}

fn base_name(decls: &[Decl]) -> Option<Name> {
    if let Some(Decl::Extends(name)) = decls.first() { Some(name.clone()) } else { None }
}
