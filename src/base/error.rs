//! The one error type: a cause, the place in the source, and a likely fix.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::limits;
use super::visible::{for_terminal, own_colour, visible};

/// The bytes of the longest name for which another is suggested.
const LONGEST_MISSPELLING: usize = 200;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A named text: a file, a built-in model, or a formula from the command line.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source {
            name: name.into(),
            text: text.into(),
        })
    }
}

/// Whether Unicode has a line end at this character.
pub fn ends_line(c: char) -> bool {
    matches!(
        c,
        '\n' | '\u{b}' | '\u{c}' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}

/// A stretch of a source. All spans compare equal, so that trees compare by structure alone.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(&self, last: &Span) -> Span {
        Span {
            end: last.end.max(self.end),
            ..self.clone()
        }
    }

    /// The text on one line, without comments.
    pub fn text(&self) -> String {
        let lines = self.source.text[self.start..self.end].split(ends_line);
        let code = lines.map(|line| line.split("//").next().unwrap_or(line));
        code.flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The line on which the span starts, from 1.
    pub fn line(&self) -> usize {
        self.source.text[..self.start].matches('\n').count() + 1
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self)
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Span) -> bool {
        true
    }
}

impl Eq for Span {}

impl Hash for Span {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.source.name, self.line())
    }
}

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A model, file or option is wrong.
    Input,
    /// The work outgrew a documented limit.
    Limit,
    /// A self-check failed: a fault in kbp-synth.
    Internal,
    /// There is no clock, and the program has no implementation. The error's text shows why.
    NoImplementation,
}

/// Why work stopped before its end. Each has the kind [`ErrorKind::Limit`].
///
/// Code that goes on after one of these must pass the others on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The front end cancelled the job. Nothing goes on after that.
    Cancelled,
    /// The work outgrew a documented limit. The job may have another way, or do without it.
    Limit,
    /// Optional work has spent its budget. Only whoever set that budget goes on.
    Spent,
    /// Another engine takes over. Only the choice of engine goes on.
    Handover,
}

/// What went wrong. It displays as a diagnostic with the source line and a likely fix.
///
/// A model with several mistakes gives one `Error`. It displays them all, and its methods speak of the first.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    stop: Option<Stop>,
    message: String,
    span: Option<Span>,
    help: Option<String>,
    appendix: Option<String>,
    /// The other mistakes in the same input. None of them has further ones of its own.
    further: Vec<Error>,
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Error {
        Error(Box::new(Details {
            kind,
            stop: (kind == ErrorKind::Limit).then_some(Stop::Limit),
            message,
            span: None,
            help: None,
            appendix: None,
            further: Vec::new(),
        }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn limit(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Limit, message.into())
    }

    pub(crate) fn no_implementation() -> Error {
        let message = "the program has no implementation".to_owned();
        Error::new(ErrorKind::NoImplementation, message)
    }

    pub(crate) fn stopped(stop: Stop) -> Error {
        let mut error = Error::limit(match stop {
            Stop::Cancelled => "cancelled",
            Stop::Limit | Stop::Spent => "the work outgrew its budget",
            Stop::Handover => "another engine takes over",
        });
        error.0.stop = Some(stop);
        error
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Internal, format!("self-check failed: {message}"))
            .help("this is a fault in kbp-synth; please report it with the model")
    }

    pub(crate) fn at(mut self, span: &Span) -> Error {
        self.0.span = Some(span.clone());
        self
    }

    /// Gives a place to an error that has none.
    pub(crate) fn or_at(self, span: &Span) -> Error {
        if self.0.span.is_some() {
            self
        } else {
            self.at(span)
        }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }

    /// Gives advice to an error that has none.
    pub(crate) fn or_help(self, help: impl Into<String>) -> Error {
        if self.0.help.is_some() {
            self
        } else {
            self.help(help)
        }
    }

    /// Adds text below the diagnostic, such as the run that leads to a fault.
    pub(crate) fn followed_by(mut self, appendix: String) -> Error {
        self.0.appendix = Some(appendix);
        self
    }

    /// Adds a last line, such as the instance of a sweep that the error came from.
    pub(crate) fn noting(mut self, note: String) -> Error {
        let above = self
            .0
            .appendix
            .take()
            .map(|above| format!("{}\n", above.trim_end()));
        self.followed_by(format!("{}note: {note}", above.unwrap_or_default()))
    }

    /// This error and `other` as one.
    pub(crate) fn and(self, other: Error) -> Error {
        let mut errors = Errors::default();
        errors.add(self.clone());
        errors.add(other);
        errors.into_result().err().unwrap_or(self)
    }

    /// Suggests the known name nearest to a misspelt one, or else lists them if they are few and there is no advice.
    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        wrong: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Error {
        let known: Vec<String> = known
            .into_iter()
            .map(|name| name.as_ref().to_owned())
            .collect();
        let error = self.suggest_if_near(wrong, &known);
        if (1..=16).contains(&known.len()) {
            error.or_help(format!("known: {}", known.join(", ")))
        } else {
            error
        }
    }

    /// Suggests the known name nearest to a misspelt one, if any is near.
    pub(crate) fn suggest_if_near<S: AsRef<str>>(
        self,
        wrong: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Error {
        if wrong.len() > LONGEST_MISSPELLING {
            return self;
        }
        let length = wrong.chars().count();
        let most = (length + 1) / 3;
        let lowered = wrong.to_lowercase();
        let distance = |name: &str| {
            let may_be_near = name != wrong && name.chars().count().abs_diff(length) <= most;
            may_be_near.then(|| strsim::osa_distance(&name.to_lowercase(), &lowered))
        };
        let measured = known
            .into_iter()
            .filter_map(|name| Some((distance(name.as_ref())?, name)));
        match measured.min_by_key(|&(distance, _)| distance) {
            Some((distance, name)) if distance <= most => {
                self.help(format!("did you mean `{}`?", name.as_ref()))
            }
            _ => self,
        }
    }

    /// Whose problem this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Why the work stopped, unless the input is wrong or a self-check failed.
    pub(crate) fn stop(&self) -> Option<Stop> {
        self.0.stop
    }

    /// Whether the cause is a wrong input or a real limit, after which a job may try something else.
    pub(crate) fn is_recoverable(&self) -> bool {
        self.kind() == ErrorKind::Input || self.stop() == Some(Stop::Limit)
    }

    /// The cause alone, without the source line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the mistake is, if it has a place in a source.
    pub(crate) fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    /// The likely fix.
    pub(crate) fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Every mistake that was found, this one first. Read each by `message`, `span` and `advice`.
    pub(crate) fn diagnostics(&self) -> impl Iterator<Item = &Error> {
        std::iter::once(self).chain(&self.0.further)
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let rendered: Vec<String> = self
            .diagnostics()
            .map(|error| error.render_alone(Level::ERROR, colour))
            .collect();
        rendered.join("\n\n")
    }

    /// The diagnostic for something that is allowed, but seldom meant.
    pub(crate) fn render_as_warning(&self, colour: bool) -> String {
        self.render_alone(Level::WARNING, colour)
    }

    fn render_alone(&self, level: Level, colour: bool) -> String {
        let mut group = Group::with_title(level.primary_title(visible(&self.0.message)));
        if let Some(span) = &self.0.span {
            let text = &span.source.text;
            let end = text[span.start..span.end]
                .find('\n')
                .map_or(span.end, |at| span.start + at);
            let mark = AnnotationKind::Primary.span(span.start..end);
            group = group.element(
                Snippet::source(text)
                    .path(visible(&span.source.name))
                    .annotation(mark),
            );
        }
        if let Some(help) = self.advice() {
            group = group.element(Level::HELP.message(visible(help)));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        // The renderer shows an escape in the source as a picture, so those that are left are its own.
        let diagnostic = own_colour(renderer.render(&[group]));
        match &self.0.appendix {
            Some(appendix) => format!("{diagnostic}\n{}", appendix.trim_end()),
            None => diagnostic,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&for_terminal(&self.render(false)))
    }
}

impl std::error::Error for Error {}

/// The mistakes found so far by a stage that goes on after one. It holds at most one for each place.
#[derive(Clone, Debug, Default)]
pub struct Errors {
    found: Vec<Error>,
}

impl Errors {
    /// Adds every mistake in `error`, unless its place has one already or the list is full.
    pub fn add(&mut self, mut error: Error) {
        let further = std::mem::take(&mut error.0.further);
        for error in std::iter::once(error).chain(further) {
            let is_repeat = self
                .found
                .iter()
                .any(|earlier| place(earlier) == place(&error));
            if !is_repeat && !self.is_full() {
                self.found.push(error);
            }
        }
    }

    /// The value, or else `None` once its mistakes have been added.
    pub fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// Whether none has been found.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Whether there are more than will be shown, so that looking further is of no use.
    pub fn is_full(&self) -> bool {
        self.found.len() > limits::ERRORS
    }

    /// One error that holds them all, file by file in the order of the text, or `Ok` if there are none.
    pub fn into_result(mut self) -> Result<()> {
        let is_cut_short = self.is_full();
        self.found.truncate(limits::ERRORS);
        self.found.sort_by(|a, b| place(a).cmp(&place(b)));
        if is_cut_short {
            self.found.push(Error::input(format!(
                "there are more errors; {} are shown",
                limits::ERRORS
            )));
        }
        let mut found = self.found.into_iter();
        let Some(mut first) = found.next() else {
            return Ok(());
        };
        first.0.further = found.collect();
        Err(first)
    }
}

/// Both values, or the mistakes of both.
pub fn both<A, B>(a: Result<A>, b: Result<B>) -> Result<(A, B)> {
    match (a, b) {
        (Err(first), Err(second)) => Err(first.and(second)),
        (a, b) => Ok((a?, b?)),
    }
}

/// The file and offset of an error. One with no place is told from others by its message, and sorts last.
fn place(error: &Error) -> Result<(&str, usize), &str> {
    match error.span() {
        Some(span) => Ok((&span.source.name, span.start)),
        None => Err(error.message()),
    }
}
