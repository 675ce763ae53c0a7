//! Going on after a mistake, so that every mistake in a file is reported, and each only once.
//!
//! A declaration, item or statement that fails is left out of the tree. The parser skips to where the next one
//! starts, and reads the blocks on the way for mistakes of their own. Layout is read only after a mistake, so it
//! never changes the meaning of a correct file.

use itertools::Itertools;

use super::levels::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::{Error, Errors, Result};

impl Parser {
    /// Every mistake that was found.
    pub fn into_errors(self) -> Errors {
        self.recovery.errors
    }

    /// Reads the whole text by `rule`.
    pub fn alone<T>(mut self, rule: fn(&mut Parser) -> Result<T>) -> Result<T> {
        let result = rule(&mut self);
        match &result {
            Err(error) => self.report(error.clone()),
            Ok(_) if !self.is_at_end() => self.report(self.unexpected("an operator or the end")),
            Ok(_) => {}
        }
        self.into_errors().into_result()?;
        result
    }

    /// Notes a mistake that was seen at the next token, unless an earlier one explains it.
    pub fn report(&mut self, error: Error) {
        let is_echo =
            self.recovery.failed_at == Some(self.at) || *self.peek(0) == Token::Unreadable;
        self.recovery.failed_at = Some(self.at);
        if !is_echo {
            self.recovery.errors.add(error);
        }
        if self.recovery.errors.is_full() {
            self.skip_to_end();
        }
    }

    /// Notes a mistake after which nothing more can be read.
    pub fn give_up(&mut self, error: Error) {
        self.recovery.errors.add(error);
        self.skip_to_end();
    }

    fn skip_to_end(&mut self) {
        self.recovery.lost_names = None;
        self.at = self.lexemes.len() - 1;
        self.recovery.failed_at = Some(self.at);
    }

    /// Reads one part by `rule`. If that fails, reports why and moves to the next part.
    pub fn recovering<T>(&mut self, level: Level, rule: fn(&mut Parser) -> Result<T>) -> Option<T> {
        let start = self.at;
        let error = match rule(self) {
            Ok(part) => return Some(part),
            Err(error) => error,
        };
        let is_lost = self.at <= start + 1 && !self.opens(start, level);
        if !is_lost || self.recovery.lost_until != Some(start) {
            self.report(self.lacking_part(start, level).unwrap_or(error));
        }
        self.skip_part(start, level);
        if level != Level::Statements {
            self.lose(start, is_lost);
        }
        self.recovery.lost_until = is_lost.then_some(self.at);
        if self.is_at_end() && level != Level::Declarations {
            // The `}` that enclosing blocks now lack may be among what was skipped.
            self.skip_to_end();
        }
        None
    }

    /// Notes the names in the part from `start` to here, which is left out.
    fn lose(&mut self, start: usize, is_lost: bool) {
        let part = &self.lexemes[start..self.at.max(start + 1)];
        // Without its base, its library or its place, a part says too little of what the rest means.
        if is_lost
            || self.opens(start, Level::Statements)
            || matches!(part[0].span.text().as_str(), "extends" | "use")
        {
            self.recovery.lost_names = None;
        }
        let names = part.iter().filter_map(|lexeme| match &lexeme.token {
            Token::Name(name) => Some(name.clone()),
            _ => None,
        });
        if let Some(lost) = &mut self.recovery.lost_names {
            lost.extend(names);
        }
    }

    /// Any number of parts between braces.
    pub fn braced<T>(
        &mut self,
        level: Level,
        rule: fn(&mut Parser) -> Result<T>,
    ) -> Result<Vec<T>> {
        let open = self.at;
        self.expect("{")?;
        self.nested(|parser| {
            let mut parts = Vec::new();
            while !parser.closes(open, level) {
                parts.extend(parser.recovering(level, rule));
            }
            Ok(parts)
        })
    }

    /// Whether the block that starts at `open` ends here, by its `}` or for the lack of one.
    fn closes(&mut self, open: usize, level: Level) -> bool {
        let opening = &self.lexemes[open];
        let next = &self.lexemes[self.at];
        if self.sees("}") {
            if next.starts_line && next.indent < opening.indent {
                self.recovery.suspect.get_or_insert(opening.span.clone());
            }
            self.advance();
            return true;
        }
        let opens_outer_part =
            self.opens(self.at, Level::Declarations) || self.opens(self.at, Level::Items);
        let is_outdented = next.starts_line && next.indent <= opening.indent;
        let has_left = opens_outer_part && is_outdented && !self.opens(self.at, level);
        if !has_left && !self.is_at_end() {
            return false;
        }
        // Where the layout shows the place of the missing `}`, the tree is as it was meant.
        if self.recovery.suspect.is_some() {
            self.recovery.lost_names = None;
        }
        let unclosed = self.recovery.suspect.take().unwrap_or(opening.span.clone());
        self.report(
            unclosed
                .error("this `{` is never closed")
                .help("add the missing `}`"),
        );
        true
    }

    fn opens(&self, position: usize, level: Level) -> bool {
        match &self.lexemes[position].token {
            Token::Mark(word) => level.openers().contains(word),
            // A word that is not reserved opens a part only if a name follows.
            Token::Name(word) => {
                let following = self.lexemes.get(position + 1).map(|next| &next.token);
                level.openers().contains(&word.as_str())
                    && matches!(following, Some(Token::Name(_) | Token::Quoted(_)))
            }
            _ => false,
        }
    }

    /// Moves past the rest of the part that began at `start`, taking at least one token of it.
    fn skip_part(&mut self, start: usize, level: Level) {
        let taken = &self.lexemes[start..self.at];
        let count = |mark| {
            taken
                .iter()
                .filter(|lexeme| lexeme.token == Token::Mark(mark))
                .count()
        };
        // Braces that hold values, as those of an enumeration do.
        let mut open_braces = count("{").saturating_sub(count("}"));
        if self.at == start && self.eat("}") {
            return;
        }
        while !self.is_at_end() && !self.eat(";") {
            if self.at > start && self.starts_next_part(start, level) {
                return;
            }
            if self.sees_block() {
                self.skip_block(start, level);
                if !self.sees_any(&["else", "or"]) {
                    return;
                }
            } else if self.sees("{") {
                open_braces += 1;
            } else if self.sees("}") {
                let Some(fewer) = open_braces.checked_sub(1) else {
                    return;
                };
                open_braces = fewer;
            }
            self.advance();
        }
    }

    /// Whether a new line starts here with a keyword of this level, and does not continue the part at `start`.
    fn starts_next_part(&self, start: usize, level: Level) -> bool {
        let next = &self.lexemes[self.at];
        next.starts_line && next.indent <= self.lexemes[start].indent && self.opens(self.at, level)
    }

    /// Whether a `{` comes next that holds statements or items, and not values.
    pub fn sees_block(&self) -> bool {
        if !self.sees("{") {
            return false;
        }
        let mut depth = 1;
        for (before, token) in (0..).map(|ahead| self.peek(ahead)).tuple_windows() {
            // Braces straight after a condition or `maybe` are a statement's.
            let ends_a_heading = matches!(
                before,
                Token::Name(_)
                    | Token::Int(_)
                    | Token::Mark(")" | "]" | "true" | "maybe" | "choose")
            );
            match token {
                Token::Mark(";" | ":=") | Token::End => break,
                Token::Mark("{") if ends_a_heading => break,
                Token::Mark("{") => depth += 1,
                Token::Mark("}") if depth == 1 => return false,
                Token::Mark("}") => depth -= 1,
                _ => {}
            }
        }
        true
    }

    /// Reads a block of the failed part at `start`, only for the mistakes in it.
    fn skip_block(&mut self, start: usize, level: Level) {
        let is_agent = self.lexemes[start].token == Token::Mark("agent");
        let holds_items =
            level == Level::Declarations && (is_agent || self.opens(self.at + 1, Level::Items));
        let outcome = if holds_items {
            self.items().map(drop)
        } else {
            self.block().map(drop)
        };
        if let Err(error) = outcome {
            self.report(error);
        }
    }
}
