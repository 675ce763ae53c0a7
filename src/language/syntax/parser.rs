//! The cursor over tokens that the parts of the grammar share, and its error messages.
//!
//! The cursor never passes [`Token::End`], and the depth of the tree never passes [`limits::NESTING`].

use std::sync::Arc;

use super::ast::Name;
use super::levels::{Level, Recovery};
use super::lexer::{CONTEXTUAL_WORDS, KEYWORDS, Lexeme, Token, tokenise};
use crate::base::error::{Error, Errors, Result, Source, Span};
use crate::base::limits;

/// Reads one source. A rule of the grammar is a method that takes its tokens, or fails at the first wrong one.
pub struct Parser {
    pub(super) lexemes: Vec<Lexeme>,
    /// The position of the next token.
    pub(super) at: usize,
    depth: usize,
    pub(super) recovery: Recovery,
}

impl Parser {
    /// A parser at the start of `source`.
    pub fn new(source: &Arc<Source>) -> Parser {
        let mut errors = Errors::default();
        let lexemes = tokenise(source, &mut errors);
        Parser {
            lexemes,
            at: 0,
            depth: 0,
            recovery: Recovery::new(errors),
        }
    }

    /// The token that many places after the next one.
    pub fn peek(&self, ahead: usize) -> &Token {
        let position = (self.at + ahead).min(self.lexemes.len() - 1);
        &self.lexemes[position].token
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        self.lexemes[self.at].span.clone()
    }

    fn last_taken(&self) -> &Lexeme {
        &self.lexemes[self.at.saturating_sub(1)]
    }

    /// The span from `start` to the last token taken.
    pub fn since(&self, start: &Span) -> Span {
        start.to(&self.last_taken().span)
    }

    /// Takes the next token, whatever it is.
    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.lexemes.len() - 1);
    }

    /// Whether every token has been taken.
    pub fn is_at_end(&self) -> bool {
        *self.peek(0) == Token::End
    }

    /// Whether the token that many places ahead is this keyword, contextual word or punctuation.
    pub fn sees_at(&self, ahead: usize, mark: &str) -> bool {
        match self.peek(ahead) {
            Token::Mark(found) => *found == mark,
            Token::Name(word) => word == mark && CONTEXTUAL_WORDS.contains(&mark),
            _ => false,
        }
    }

    /// Whether `mark` comes next.
    pub fn sees(&self, mark: &str) -> bool {
        self.sees_at(0, mark)
    }

    /// Whether one of `marks` comes next.
    pub fn sees_any(&self, marks: &[&str]) -> bool {
        marks.iter().any(|mark| self.sees(mark))
    }

    /// Takes `mark` if it comes next, and tells whether it did.
    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.sees(mark);
        if found {
            self.advance();
        }
        found
    }

    /// Takes `mark`, which must come next.
    pub fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{mark}`")))
        }
    }

    /// Takes the `;` that ends a statement or declaration. One that is missing at the end of a line is
    /// reported, and the parser goes on as if it were there.
    pub fn semicolon(&mut self) -> Result<()> {
        let Err(error) = self.expect(";") else {
            return Ok(());
        };
        let ends_line = self.lexemes[self.at].starts_line || self.sees("}");
        if !ends_line {
            return Err(error);
        }
        let last = &self.last_taken().span;
        let gap = Span {
            start: last.end,
            ..last.clone()
        };
        self.report(error.at(&gap).help("add `;` here"));
        Ok(())
    }

    /// Takes a name.
    pub fn name(&mut self) -> Result<Name> {
        match self.peek(0).clone() {
            Token::Name(text) => Ok(self.take_as_name(text)),
            Token::Mark(word) if KEYWORDS.contains(&word) => Err(self
                .unexpected("a name")
                .help(format!("`{word}` is a keyword; choose another name"))),
            _ => Err(self.unexpected("a name")),
        }
    }

    /// A name, or any text in quotes.
    pub fn title(&mut self) -> Result<Name> {
        match self.peek(0).clone() {
            Token::Quoted(text) => Ok(self.take_as_name(text)),
            Token::Int(_) => Err(self
                .unexpected("a name")
                .help("put the name in quotes, as in \"1a\"")),
            _ => self.name(),
        }
    }

    fn take_as_name(&mut self, text: String) -> Name {
        let span = self.here();
        self.advance();
        Name { text, span }
    }

    /// One or more of `part`, separated by commas.
    pub fn list<T>(&mut self, mut part: impl FnMut(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.eat(",") {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// `part`, if `mark` introduces it.
    pub fn after<T>(
        &mut self,
        mark: &str,
        part: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(mark).then(|| part(self)).transpose()
    }

    /// Any number of `part`, each in square brackets of its own.
    pub fn bracketed<T>(
        &mut self,
        mut part: impl FnMut(&mut Parser) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut parts = Vec::new();
        while self.eat("[") {
            parts.push(part(self)?);
            self.expect("]")?;
        }
        Ok(parts)
    }

    /// Runs `part` one level deeper. Bounding the depth here keeps every later stage within its stack.
    pub fn nested<T>(&mut self, part: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = part(self);
        self.depth = depth;
        result
    }

    /// Counts one more level until the enclosing [`Parser::nested`] ends.
    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let error = self
                .here()
                .error(format!("nesting is limited to {} levels", limits::NESTING));
            self.give_up(error.clone());
            return Err(error);
        }
        Ok(())
    }

    /// The error that the next token is not what the grammar `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Error {
        if let Some(error) = self.lacking_here() {
            return error;
        }
        let found = match self.peek(0) {
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.here().text()),
        };
        let error = self
            .here()
            .error(format!("expected {wanted}, found {found}"));
        let misspelling =
            misspelt_keyword(self.peek(0)).or_else(|| misspelt_keyword(&self.last_taken().token));
        match misspelling.filter(|(word, _)| !self.is_declared(word)) {
            Some((word, keyword)) => error.help(format!("did you mean `{keyword}` for `{word}`?")),
            None => error,
        }
    }

    /// Whether the text seems to declare `word` anywhere, so that it is no slip for a keyword.
    fn is_declared(&self, word: &str) -> bool {
        self.lexemes
            .windows(2)
            .any(|pair| match (&pair[0].token, &pair[1].token) {
                (Token::Mark(keyword), Token::Name(name)) if name == word => {
                    Level::Declarations.openers().contains(keyword)
                        || Level::Items.openers().contains(keyword)
                }
                (Token::Name(name), Token::Mark("in" | ":")) => name == word,
                _ => false,
            })
    }
}

/// A name that is one slip away from a keyword, and that keyword. In a short one only the case may differ.
fn misspelt_keyword(token: &Token) -> Option<(&str, &'static str)> {
    let Token::Name(word) = token else {
        return None;
    };
    let lowercase = word.to_lowercase();
    let is_near = |keyword: &&str| {
        let slips = usize::from(keyword.len() > 3);
        lowercase.len().abs_diff(keyword.len()) <= slips
            && strsim::osa_distance(&lowercase, keyword) <= slips
    };
    let keyword = KEYWORDS.iter().copied().find(is_near)?;
    Some((word, keyword))
}
