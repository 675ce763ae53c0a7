//! One version of a file, with its bases, read once for all the questions about it.

use std::ops::Range;
use std::sync::Arc;

use super::symbols::{self, Symbol};
use crate::base::error::{Errors, Result, Source};
use crate::jobs::load::Parsed;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax::ast::{Decl, Name};
use crate::language::syntax::{self, Lexeme, tokenise};

/// A file as an editor has it.
pub struct Document {
    pub source: Arc<Source>,
    /// The model, or all that is wrong with it.
    pub checked: Result<Arc<Checked>>,
    /// The files that it extends, nearest first, and then the libraries that it uses, as far as they were found.
    pub bases: Vec<Arc<Source>>,
    /// The name after `extends`.
    pub(super) extends: Option<Name>,
    /// The file's own, and then those of its bases. So the first of a name is the one in force.
    pub(super) symbols: Vec<Symbol>,
    pub(super) lexemes: Vec<Lexeme>,
}

impl Document {
    /// Reads and checks a file. `find_base` gives what a source names in `extends` or `use`.
    pub fn new(
        source: Arc<Source>,
        settings: Settings,
        mut find_base: impl FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>>,
    ) -> Document {
        let mut found = Vec::new();
        let parsed = Parsed::with_bases(source.clone(), |from, name| {
            find_base(from, name).inspect(|base| found.push((name.clone(), base.clone())))
        });
        let checked = parsed.and_then(|parsed| parsed.check(settings));
        let (mut decls, _) = syntax::parse_file(&source);
        let extends = base_name(&decls);
        let mut symbols = symbols::declared(&source, &decls);
        for (name, base) in &found {
            let (more, _) = syntax::parse_file(base);
            let mut declared = symbols::declared(base, &more);
            if let Some(prefix) = prefix_of(name, &decls) {
                declared
                    .iter_mut()
                    .for_each(|symbol| symbol.name.text.insert_str(0, &format!("{prefix}_")));
            }
            symbols.extend(declared);
            decls.extend(more);
        }
        let bases = found.into_iter().map(|(_, base)| base).collect();
        let lexemes = tokenise(&source, &mut Errors::default());
        Document {
            source,
            checked,
            bases,
            extends,
            symbols,
            lexemes,
        }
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
        self.symbols
            .iter()
            .take_while(|symbol| Arc::ptr_eq(&symbol.name.span.source, &self.source))
    }

    /// Where to show something that is about a base, or about the whole file.
    pub(super) fn top(&self) -> Range<usize> {
        let span = self
            .extends
            .as_ref()
            .map_or(&self.lexemes[0].span, |name| &name.span);
        span.start..span.end
    }
}

/// What stands after `as` in the `use` that names its library at `library`.
fn prefix_of<'a>(library: &Name, decls: &'a [Decl]) -> Option<&'a str> {
    let place = |name: &Name| (name.span.source.name.clone(), name.span.start);
    decls.iter().find_map(|decl| match decl {
        Decl::Use(usage) if place(&usage.library) == place(library) => {
            Some(&*usage.prefix.as_ref()?.text)
        }
        _ => None,
    })
}

fn base_name(decls: &[Decl]) -> Option<Name> {
    if let Some(Decl::Extends(name)) = decls.first() {
        Some(name.clone())
    } else {
        None
    }
}
