//! `use`: the declarations of a library file, with arguments in place of its parameters.
//!
//! The arguments are put in token by token, before the library is parsed. The names that it binds are primed
//! on the way. No model can spell those, so they neither clash with its names nor capture an argument.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use itertools::Itertools;

use super::ast::{Decl, Expr, ExprKind, LibraryParam, Name, ParamKind, Use};
use super::lexer::{Lexeme, Token};
use super::parser::Parser;
use crate::base::error::{Result, Source};

impl Parser {
    /// What follows `use`. The library's declarations are added later, by [`instantiate`].
    pub fn use_decl(&mut self) -> Result<Use> {
        let library = self.title()?;
        let arguments = self.in_brackets(Self::expr)?;
        let prefix = self.after("as", Self::name)?;
        Ok(Use {
            library,
            arguments,
            prefix,
            params: Vec::new(),
            decls: Vec::new(),
        })
    }

    /// A list in round brackets, or nothing.
    fn in_brackets<T>(&mut self, part: fn(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        let Some(parts) = self.after("(", |parser| parser.list(part))? else {
            return Ok(Vec::new());
        };
        self.expect(")")?;
        Ok(parts)
    }

    /// The parameters in `library(family p, bound);`.
    pub fn library_heading(&mut self) -> Result<Vec<LibraryParam>> {
        self.expect("library")
            .map_err(|error| error.help("a library starts as in `library(family p, t);`"))?;
        let params = self.in_brackets(|parser| {
            let is_family = parser.sees("family") && matches!(parser.peek(1), Token::Name(_));
            let is_message = parser.sees("message") && matches!(parser.peek(1), Token::Name(_));
            let kind = if is_message && parser.eat("message") {
                ParamKind::Message
            } else if is_family && parser.eat("family") {
                ParamKind::Family
            } else if parser.eat("agent") {
                ParamKind::Agent
            } else {
                ParamKind::Value
            };
            Ok(LibraryParam {
                name: parser.name()?,
                kind,
            })
        })?;
        self.expect(";")?;
        Ok(params)
    }
}

/// Fills `usage` with the declarations of the library in `source`.
pub fn instantiate(usage: &mut Use, source: &Arc<Source>) -> Result<()> {
    let mut parser = Parser::new(source);
    usage.params = parser.library_heading()?;
    if usage.params.len() != usage.arguments.len() {
        let library = &usage.library;
        let names = usage.params.iter().map(|param| &param.name.text).join(", ");
        let message = format!(
            "`{}` takes {} argument(s), not {}",
            library.text,
            usage.params.len(),
            usage.arguments.len()
        );
        return Err(library
            .span
            .error(message)
            .help(format!("write `use {}({names});`", library.text)));
    }
    let body = parser.lexemes.split_off(parser.at);
    let replacements = replacements(usage, &body);
    for lexeme in body {
        let replacement = if let Token::Name(name) = &lexeme.token {
            replacements.get(name)
        } else {
            None
        };
        match replacement {
            // An argument takes the place of its parameter, so that no span runs from one file into another.
            Some(tokens) => {
                parser.lexemes.extend(tokens.iter().map(|token| Lexeme {
                    token: token.clone(),
                    ..lexeme.clone()
                }));
            }
            None => parser.lexemes.push(lexeme),
        }
    }
    usage.decls = parser.file();
    parser.into_errors().into_result()?;
    usage.decls.iter().try_for_each(refuse_misplaced)
}

/// The tokens that stand for each parameter, bound name and declared name of a library.
fn replacements(usage: &Use, body: &[Lexeme]) -> HashMap<String, Vec<Token>> {
    let mut declared = HashSet::new();
    let mut replacements = HashMap::new();
    for (before, lexeme, after) in body.iter().tuple_windows() {
        let Token::Name(name) = &lexeme.token else {
            continue;
        };
        let opens_range = matches!(
            before.token,
            Token::Mark("for" | "(" | "[" | "{" | "," | "=" | "exists" | "forall")
        );
        let is_named_by_let = matches!(&before.token, Token::Name(word) if word == "let");
        if is_named_by_let || (opens_range && matches!(after.token, Token::Mark("in" | "!="))) {
            replacements.insert(name.clone(), vec![Token::Name(format!("{name}'"))]);
        }
        let is_table = matches!(&before.token, Token::Name(word) if word == "const");
        if is_table
            || matches!(
                before.token,
                Token::Mark("var" | "def" | "group" | "type" | "param" | "spec" | "goal")
            )
        {
            declared.insert(name);
        }
    }
    for name in declared {
        let prefixed = usage
            .prefix
            .as_ref()
            .map_or(name.clone(), |prefix| format!("{}_{name}", prefix.text));
        replacements.insert(name.clone(), vec![Token::Name(prefixed)]);
    }
    for (param, argument) in usage.params.iter().zip(&usage.arguments) {
        replacements.insert(param.name.text.clone(), tokens_of(argument));
    }
    replacements
}

/// An argument's tokens, in brackets unless it is a name.
fn tokens_of(argument: &Expr) -> Vec<Token> {
    if let ExprKind::Name(name) = &argument.kind {
        return vec![Token::Name(name.clone())];
    }
    let span = &argument.span;
    let written = &span.source.text[span.start..span.end];
    let lexemes = Parser::new(&Source::new("an argument", format!("({written})"))).lexemes;
    lexemes
        .into_iter()
        .map(|lexeme| lexeme.token)
        .filter(|token| *token != Token::End)
        .collect()
}

fn refuse_misplaced(decl: &Decl) -> Result<()> {
    let (what, span) = match decl {
        Decl::Agent(agent) => ("an agent", &agent.name.span),
        Decl::Extends(Name { span, .. }) => ("`extends`", span),
        Decl::Use(inner) => ("`use`", &inner.library.span),
        Decl::Horizon(value) => ("a horizon", &value.span),
        Decl::Semantics(name) => ("a semantics", &name.span),
        _ => return Ok(()),
    };
    Err(span
        .error(format!("a library cannot have {what}"))
        .help("move it into the model"))
}

/// The declarations with those of each library in place of its `use`, which stays before them.
/// The environment moves as the libraries say, in their order, and then as the model says.
pub fn with_libraries(decls: &[Decl]) -> Vec<Decl> {
    let mut all = Vec::new();
    let mut first_moves = Vec::new();
    for decl in decls {
        all.push(decl.clone());
        let Decl::Use(usage) = decl else { continue };
        for inner in &usage.decls {
            match inner {
                Decl::Environment(_, moves) => first_moves.extend(moves.iter().cloned()),
                _ => all.push(inner.clone()),
            }
        }
    }
    let Some(first) = first_moves.first() else {
        return all;
    };
    let own_moves = all.iter_mut().find_map(|decl| match decl {
        Decl::Environment(_, moves) => Some(moves),
        _ => None,
    });
    match own_moves {
        Some(moves) => drop(moves.splice(..0, first_moves)),
        None => all.push(Decl::Environment(first.span.clone(), first_moves)),
    }
    all
}
