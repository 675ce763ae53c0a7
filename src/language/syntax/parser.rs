//! The cursor over tokens that the three parts of the grammar share, and its error messages.

use std::sync::Arc;

use super::ast::Name;
use super::lexer::{KEYWORDS, Token, tokenise};
use crate::base::error::{Error, Result, Source, Span};
use crate::base::limits;

pub struct Parser {
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
}

impl Parser {
    pub fn new(source: &Arc<Source>) -> Result<Parser> {
        Ok(Parser { tokens: tokenise(source)?, at: 0, depth: 0 })
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        self.tokens[self.at].1.clone()
    }

    /// The span from `start` to the last token taken.
    pub fn since(&self, start: &Span) -> Span {
        start.to(&self.tokens[self.at.saturating_sub(1)].1)
    }

    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    pub fn sees_at(&self, ahead: usize, mark: &str) -> bool {
        matches!(self.peek(ahead), Token::Mark(found) if *found == mark)
    }

    pub fn sees(&self, mark: &str) -> bool {
        self.sees_at(0, mark)
    }

    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.sees(mark) || matches!(self.peek(0), Token::Name(word) if word == mark);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) {
            return Ok(());
        }
        let error = self.unexpected(&format!("`{mark}`"));
        let last = &self.tokens[self.at.saturating_sub(1)].1;
        if mark == ";" && (last.line() < self.here().line() || self.sees("}")) {
            return Err(error.at(&Span { start: last.end, ..last.clone() }).help("add `;` here"));
        }
        Err(error)
    }

    pub fn finish(&self) -> Result<()> {
        if *self.peek(0) == Token::End { Ok(()) } else { Err(self.unexpected("an operator or the end")) }
    }

    pub fn name(&mut self) -> Result<Name> {
        match self.peek(0).clone() {
            Token::Name(text) => Ok(self.take_as_name(text)),
            Token::Mark(word) if KEYWORDS.contains(&word) => {
                Err(self.unexpected("a name").help(format!("`{word}` is a keyword; choose another name")))
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    /// A name, or any text in quotes.
    pub fn title(&mut self) -> Result<Name> {
        match self.peek(0).clone() {
            Token::Quoted(text) => Ok(self.take_as_name(text)),
            Token::Int(_) => Err(self.unexpected("a name").help("put the name in quotes, as in \"1a\"")),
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
    pub fn after<T>(&mut self, mark: &str, part: impl FnOnce(&mut Parser) -> Result<T>) -> Result<Option<T>> {
        self.eat(mark).then(|| part(self)).transpose()
    }

    /// Any number of `part` between braces.
    pub fn braced<T>(&mut self, mut part: impl FnMut(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        let open = self.here();
        self.expect("{")?;
        self.nested(|parser| {
            let mut parts = Vec::new();
            while !parser.eat("}") {
                if *parser.peek(0) == Token::End {
                    return Err(open.error("this `{` is never closed").help("add the missing `}`"));
                }
                parts.push(part(parser)?);
            }
            Ok(parts)
        })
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
            return Err(self.here().error(format!("nesting is limited to {} levels", limits::NESTING)));
        }
        Ok(())
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek(0) {
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.here().text()),
        };
        let error = self.here().error(format!("expected {wanted}, found {found}"));
        let recent = self.tokens[self.at.saturating_sub(1)..=self.at].iter().rev();
        let mut words = recent.filter_map(|(token, _)| match token {
            Token::Name(word) if word.len() < 20 => Some(word),
            _ => None,
        });
        let near = |word: &str, keyword: &str| {
            strsim::osa_distance(&word.to_lowercase(), keyword) <= usize::from(keyword.len() > 3)
        };
        match words.find_map(|word| Some((word, KEYWORDS.iter().find(|keyword| near(word, keyword))?))) {
            Some((word, keyword)) => error.help(format!("did you mean `{keyword}` for `{word}`?")),
            None => error,
        }
    }
}
