//! The errors and warnings of a file, each at a place in the file itself.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::symbols::{Symbol, SymbolKind};
use crate::base::error::{Error, Errors};
use crate::language::syntax::{self, Token, tokenise};

/// Whether a problem stops the model from being used.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

/// Something to point out in a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Problem {
    pub range: Range<usize>,
    pub severity: Severity,
    pub message: String,
}

impl Document {
    /// Every error, or if there is none, the checker's warnings and the names that are never used.
    pub fn problems(&self) -> Vec<Problem> {
        // Only the syntax of a library can be checked without a model that uses it.
        if syntax::is_library(&self.source) {
            let (_, errors) = syntax::parse_file(&self.source);
            return errors
                .into_result()
                .err()
                .map_or(Vec::new(), |error| self.placed(&error, Severity::Error));
        }
        match &self.checked {
            Ok(checked) => {
                let warnings = checked
                    .warnings
                    .iter()
                    .flat_map(|warning| self.placed(warning, Severity::Warning));
                warnings.chain(self.unused()).collect()
            }
            Err(error) => self.placed(error, Severity::Error),
        }
    }

    /// The diagnostics in an error. One about a base is shown at `extends`, and names its place.
    pub(super) fn placed(&self, error: &Error, severity: Severity) -> Vec<Problem> {
        let place = |error: &Error| {
            let advice = error
                .advice()
                .map(|advice| format!("\nhelp: {advice}"))
                .unwrap_or_default();
            let message = format!("{}{advice}", error.message());
            let (range, message) = match error.span() {
                Some(span) if Arc::ptr_eq(&span.source, &self.source) => {
                    (span.start..span.end, message)
                }
                Some(span) => (
                    self.top(),
                    format!("{}:{}: {message}", span.source.name, span.line()),
                ),
                None => (self.top(), message),
            };
            Problem {
                range,
                severity,
                message,
            }
        };
        error.diagnostics().map(place).collect()
    }

    fn unused(&self) -> Vec<Problem> {
        let in_bases = self
            .bases
            .iter()
            .flat_map(|base| tokenise(base, &mut Errors::default()));
        let tokens = self
            .lexemes
            .iter()
            .cloned()
            .chain(in_bases)
            .map(|lexeme| lexeme.token);
        let mentions = tokens
            .filter_map(|token| {
                if let Token::Name(name) = token {
                    Some(name)
                } else {
                    None
                }
            })
            .counts();
        let is_unused = |symbol: &&Symbol| {
            // An agent acts, and a value can be chosen, without being named.
            let needs_use = symbol.is_usable()
                && !matches!(
                    symbol.kind,
                    SymbolKind::Agent | SymbolKind::Value | SymbolKind::Index
                );
            // An agent observes its own variables without naming them.
            let is_observed = symbol.kind == SymbolKind::Variable && symbol.agent.is_some();
            needs_use && !is_observed && mentions.get(&symbol.name.text) == Some(&1)
        };
        let warning = |symbol: &Symbol| Problem {
            range: symbol.name.span.start..symbol.name.span.end,
            severity: Severity::Warning,
            message: format!("`{}` is never used", symbol.name.text),
        };
        self.own_symbols().filter(is_unused).map(warning).collect()
    }
}
