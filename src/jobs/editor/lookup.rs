//! Which declaration a name refers to, and which names can be written at a place.
//!
//! What stands before the place is read from tokens, since the statement being typed seldom parses.

use std::path::Path;

use itertools::Itertools;

use super::document::Document;
use super::symbols::{Symbol, SymbolKind};
use crate::base::error::Span;
use crate::language::syntax::{CONTEXTUAL_WORDS, KEYWORDS, Lexeme, Token};

/// What could be typed at a place.
#[derive(Default)]
pub struct Completions<'a> {
    pub symbols: Vec<&'a Symbol>,
    /// The language's own words.
    pub words: Vec<&'static str>,
}

impl Document {
    /// Where the name at `offset` is declared, in this file or in a base. For `extends` and `use`, it is the file.
    pub fn definition(&self, offset: usize) -> Option<Span> {
        if self
            .extends
            .as_ref()
            .is_some_and(|name| touches(&name.span, offset))
        {
            return Some(Span {
                source: self.bases.first()?.clone(),
                start: 0,
                end: 0,
            });
        }
        self.library_at(offset)
            .or_else(|| Some(self.symbol_at(offset)?.1.name.span.clone()))
    }

    /// The start of the library that is named at `offset`, after `use`.
    fn library_at(&self, offset: usize) -> Option<Span> {
        let at = self.word_at(offset)?;
        let (Token::Name(name) | Token::Quoted(name)) = &self.lexemes[at].token else {
            return None;
        };
        let is_used = matches!(self.before(at), Some(Token::Name(word)) if word == "use");
        let stem = |path: &str| Path::new(path).with_extension("");
        let library = self
            .bases
            .iter()
            .find(|base| is_used && stem(&base.name).ends_with(stem(name)))?;
        Some(Span {
            source: library.clone(),
            start: 0,
            end: 0,
        })
    }

    /// The name at `offset`, and what it refers to.
    pub(super) fn symbol_at(&self, offset: usize) -> Option<(&Span, &Symbol)> {
        let at = self.word_at(offset)?;
        let Lexeme {
            token: Token::Name(text) | Token::Quoted(text),
            span,
            ..
        } = &self.lexemes[at]
        else {
            return None;
        };
        let declared_here = self
            .own_symbols()
            .find(|symbol| symbol.name.span.start == span.start);
        let symbol = declared_here.or_else(|| {
            self.in_reach(at, span.start)
                .into_iter()
                .find(|symbol| symbol.name.text == *text)
        })?;
        Some((span, symbol))
    }

    /// The names and words that can stand at `offset`. The editor picks those that fit what is typed.
    pub fn completions(&self, offset: usize) -> Completions<'_> {
        let at = self
            .word_at(offset)
            .unwrap_or_else(|| self.tokens_before(offset));
        let gap_start = at
            .checked_sub(1)
            .map_or(0, |before| self.lexemes[before].span.end);
        if self
            .source
            .text
            .get(gap_start..offset)
            .is_some_and(ends_in_comment)
        {
            return Completions::default();
        }
        let symbols = self
            .in_reach(at, offset)
            .into_iter()
            .unique_by(|symbol| &symbol.name.text)
            .collect_vec();
        let is_free = |word: &&str| symbols.iter().all(|symbol| symbol.name.text != *word);
        let words = match self.before(at) {
            Some(Token::Mark("." | "send")) => Vec::new(),
            _ => KEYWORDS
                .iter()
                .chain(CONTEXTUAL_WORDS)
                .copied()
                .filter(is_free)
                .collect(),
        };
        Completions { symbols, words }
    }

    /// The position of the name or keyword that `offset` is in, or just after.
    fn word_at(&self, offset: usize) -> Option<usize> {
        let is_word = |lexeme: &Lexeme| {
            let is_spelt = lexeme
                .span
                .text()
                .starts_with(|c: char| c.is_alphabetic() || c == '_');
            touches(&lexeme.span, offset) && (is_spelt || matches!(lexeme.token, Token::Quoted(_)))
        };
        let next = self.tokens_before(offset);
        [Some(next), next.checked_sub(1)]
            .into_iter()
            .flatten()
            .find(|&at| self.lexemes.get(at).is_some_and(is_word))
    }

    /// How many tokens start before `offset`.
    fn tokens_before(&self, offset: usize) -> usize {
        self.lexemes
            .partition_point(|lexeme| lexeme.token != Token::End && lexeme.span.start < offset)
    }

    fn before(&self, at: usize) -> Option<&Token> {
        Some(&self.lexemes[at.checked_sub(1)?].token)
    }

    /// What a name could refer to as the token at position `at`, the nearest declaration first.
    fn in_reach(&self, at: usize, offset: usize) -> Vec<&Symbol> {
        let usable = self
            .symbols
            .iter()
            .filter(|symbol| symbol.is_usable() && symbol.scope.is_none());
        match self.before(at) {
            Some(Token::Mark("send")) => usable
                .filter(|symbol| symbol.kind == SymbolKind::Message)
                .collect(),
            Some(Token::Mark(".")) => {
                let owner = self.name_before(at - 1);
                let is_state = |symbol: &&Symbol| {
                    matches!(symbol.kind, SymbolKind::Variable | SymbolKind::Message)
                };
                usable
                    .filter(is_state)
                    .filter(|symbol| owner.is_some() && symbol.agent.as_deref() == owner)
                    .collect()
            }
            _ => {
                let is_around = |symbol: &&Symbol| {
                    symbol.kind == SymbolKind::Agent && symbol.extent.contains(&offset)
                };
                let agent = self
                    .own_symbols()
                    .find(is_around)
                    .map(|agent| &agent.name.text);
                let is_bound = |symbol: &&Symbol| {
                    symbol
                        .scope
                        .as_ref()
                        .is_some_and(|scope| scope.start <= offset && offset <= scope.end)
                };
                // `observes a[j] for j in p` names its index before it binds it.
                let bound = self.own_symbols().filter(is_bound);
                let nearest_first = bound.sorted_by_key(|index| {
                    (
                        index.name.span.start > offset,
                        index.name.span.start.abs_diff(offset),
                    )
                });
                let declared = usable
                    .filter(|symbol| symbol.agent.is_none() || symbol.agent.as_ref() == agent);
                nearest_first.chain(declared).collect()
            }
        }
    }

    /// The name that stands before position `at`, past any indices: `p` in `p[j].`.
    fn name_before(&self, at: usize) -> Option<&str> {
        let mut depth = 0;
        for lexeme in self.lexemes[..at].iter().rev() {
            match &lexeme.token {
                Token::Mark("]") => depth += 1,
                Token::Mark("[") if depth > 0 => depth -= 1,
                Token::Name(name) if depth == 0 => return Some(name),
                _ if depth == 0 => break,
                _ => {}
            }
        }
        None
    }
}

fn touches(span: &Span, offset: usize) -> bool {
    span.start <= offset && offset <= span.end
}

/// Whether a comment is open at the end of a text that has no tokens.
fn ends_in_comment(gap: &str) -> bool {
    let after_long_comments = gap.rsplit("*/").next().unwrap_or(gap);
    let last_line = after_long_comments.rsplit('\n').next().unwrap_or(gap);
    after_long_comments.contains("/*") || last_line.contains("//")
}
