//! The standard program as pseudocode for a paper: one algorithm for each agent, with the package `algpseudocode`.
//!
//! It is written from the text of the `.kbp` export, so the two are one program.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::line::MathLine;
use super::math::{self, Places};
use super::{proved_for, test_formula, text_name};
use crate::base::error::Result;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Model;
use crate::language::syntax::ast::{
    AgentDecl, Binder, Decl, Def, Domain, Expr, ExprKind, Item, Receipt, Recipients, Stmt,
    StmtKind, VarDecl,
};
use crate::language::syntax::walk::Node;
use crate::output::export::program::load_again;
use crate::output::export::proved::{Generality, instance};
use crate::synthesis::Synthesis;

/// Points in a line of an `article`, after its number.
const WIDTH: f32 = 320.0;
const INDENT: f32 = 14.0;
/// However deep a statement stands, it gets so many points.
const NARROWEST: f32 = 120.0;
/// A float cannot run over a page, so a longer algorithm goes on in another.
const ROWS: usize = 42;

/// The text of the document. `program` is the standard program of `synthesis`, or of the general rules.
pub fn algorithm(
    synthesis: &Synthesis,
    program: &str,
    generality: Option<&Generality>,
) -> Result<String> {
    let original = &*synthesis.checked;
    let settings = Settings {
        horizon: None,
        all_time: false,
        given: None,
        ..original.settings.clone()
    };
    let standard = load_again(program, original, settings)?;
    let proved = proved_for(synthesis, generality);
    let mut floats = Vec::new();
    for decl in standard.decls.iter() {
        let Decl::Agent(agent) = decl else { continue };
        let mut writer = Pseudocode {
            original: &original.model,
            standard: &standard,
            rows: Vec::new(),
            depth: 0,
        };
        writer.agent(agent)?;
        let who = match &agent.index {
            Some((index, domain)) => {
                let range = math::domain(domain, &standard.model.sets).tex();
                format!(
                    "{}, for ${} \\in {range}$,",
                    text_name(&format!("{}[{}]", agent.name.text, index.text)),
                    math::name(&index.text).tex()
                )
            }
            None => text_name(&agent.name.text),
        };
        let caption = format!(
            "The program of {who} in {}, proved for {proved}",
            text_name(original.model.name())
        );
        add_floats(&mut floats, &writer.rows, &caption);
    }
    let heading = match generality {
        Some(generality) => format!("% Written by kbp-synth.\n{}", generality.comment("%")),
        None => format!("% Written by kbp-synth for {}.", instance(synthesis)),
    };
    Ok(format!(
        "{heading}\n\
         % An algorithm needs no macro, and no package but these four, to be pasted into a paper.\n\
         \\documentclass{{article}}\n\\usepackage{{amsmath,amssymb,algorithm}}\n\\usepackage[noend]{{algpseudocode}}\n\
         \\pagestyle{{empty}}\n\\begin{{document}}\n\n{}\n\\end{{document}}\n",
        floats.join("\n\\clearpage\n"),
    ))
}

fn add_floats(floats: &mut Vec<String>, rows: &[String], caption: &str) {
    let mut pages = vec![Vec::new()];
    let mut used = 0;
    for row in rows {
        let height = if row.trim_start().starts_with("\\End") {
            0
        } else {
            row.lines().count()
        };
        if height > 0 && used > 0 && used + height > ROWS {
            pages.push(Vec::new());
            used = 0;
        }
        used += height;
        pages.last_mut().into_iter().for_each(|page| page.push(row));
    }
    for (at, page) in pages.iter().enumerate() {
        let number = floats.len();
        let (caption, restore) = match at {
            0 => (format!("\\caption{{{caption}.}}\n"), String::new()),
            _ => (String::new(), format!("\\algrestore{{part{number}}}\n")),
        };
        let store = if at + 1 < pages.len() {
            format!("\\algstore{{part{}}}\n", number + 1)
        } else {
            String::new()
        };
        floats.push(format!(
            "\\begin{{algorithm}}[htbp]\n{caption}\\small\n\\begin{{algorithmic}}[1]\n{restore}{}\n{store}\
             \\end{{algorithmic}}\n\\end{{algorithm}}\n",
            page.iter().format("\n"),
        ));
    }
}

struct Pseudocode<'a> {
    original: &'a Model,
    standard: &'a Checked,
    rows: Vec<String>,
    depth: usize,
}

/// Several stretches of mathematics as one line.
fn joined(parts: impl IntoIterator<Item = MathLine>) -> MathLine {
    let mut line = MathLine::default();
    parts.into_iter().for_each(|part| line.append(part));
    line
}

fn symbol(tex: &str) -> MathLine {
    let mut line = MathLine::default();
    line.push(tex, 12.0, 2);
    line
}

fn keyword(word: &str) -> MathLine {
    let mut line = MathLine::default();
    line.push(
        format!("\\;\\textbf{{{word}}}\\;"),
        6.0 + 5.5 * word.len() as f32,
        1,
    );
    line
}

impl Pseudocode<'_> {
    fn sets(&self) -> &Places {
        &self.standard.model.sets
    }

    fn math(&self, expr: &Expr) -> MathLine {
        math::formula(expr, self.sets())
    }

    fn domain(&self, domain: &Domain) -> MathLine {
        math::domain(domain, self.sets())
    }

    /// A formula over as many lines as it needs, with room for `words` points of keywords round it.
    fn broken(&self, line: &MathLine, words: f32) -> String {
        let indent = INDENT * self.depth as f32;
        let lines = line.broken((WIDTH - indent - words).max(NARROWEST));
        lines.join(&format!(
            "\\newline\n\\hspace*{{{}pt}}",
            (indent + INDENT).min(WIDTH - NARROWEST)
        ))
    }

    fn row(&mut self, tex: String) {
        self.rows.push("  ".repeat(self.depth) + &tex);
    }

    fn state(&mut self, word: &str, line: &MathLine) {
        let lead = if word.is_empty() {
            String::new()
        } else {
            format!("\\textbf{{{word}}} ")
        };
        self.row(format!(
            "\\State {lead}{}",
            self.broken(line, 6.0 * word.len() as f32)
        ));
    }

    fn nested(&mut self, block: &[Stmt]) {
        self.depth += 1;
        if block.is_empty() {
            self.row("\\State \\textbf{skip}".to_owned());
        }
        self.block(block);
        self.depth -= 1;
    }

    /// A block under a heading for which the package has no command. `\Loop` only serves to indent it.
    fn headed(&mut self, heading: String, block: &[Stmt]) {
        self.row(format!(
            "\\algrenewcommand\\algorithmicloop{{{heading}}}\\Loop"
        ));
        self.nested(block);
        self.row("\\EndLoop".to_owned());
    }

    fn agent(&mut self, agent: &AgentDecl) -> Result<()> {
        for item in &agent.items {
            match item {
                Item::Var(var) => self.variable(var),
                Item::Receives(inbox) => {
                    let mut parts = vec![math::name(&inbox.name.text)];
                    parts.extend(inbox.dims.iter().map(|dim| self.index(self.domain(dim))));
                    parts.extend(
                        inbox
                            .domain
                            .iter()
                            .flat_map(|domain| [symbol(":"), self.domain(domain)]),
                    );
                    parts.extend(
                        inbox
                            .from
                            .iter()
                            .flat_map(|from| [keyword("from"), math::name(&from.text)]),
                    );
                    parts.extend(
                        inbox
                            .empty
                            .iter()
                            .flat_map(|empty| [keyword("or else"), self.math(empty)]),
                    );
                    parts.extend(inbox.kept.then(|| keyword("kept")));
                    if let Some((least, most)) = inbox.delay.as_deref() {
                        parts.extend([keyword("delay"), self.math(least)]);
                        parts.extend(most.iter().flat_map(|most| [symbol(".."), self.math(most)]));
                    }
                    self.state("receives", &joined(parts));
                }
                Item::Observes(patterns, binder, condition) => {
                    let patterns = patterns.iter().map(|pattern| self.math(pattern));
                    let mut parts = Itertools::intersperse(patterns, symbol(",\\,")).collect_vec();
                    parts.extend(
                        binder
                            .iter()
                            .flat_map(|binder| [keyword("for"), self.range(binder)]),
                    );
                    parts.extend(
                        condition
                            .iter()
                            .flat_map(|condition| [keyword("if"), self.math(condition)]),
                    );
                    self.state("observes", &joined(parts));
                }
                _ => {}
            }
        }
        for def in Self::definitions(&self.standard.decls, agent) {
            self.definition(def)?;
        }
        for item in agent
            .items
            .iter()
            .sorted_by_key(|item| matches!(item, Item::Program(..)))
        {
            match item {
                Item::On(receipt) => self.receipt(receipt),
                Item::Proc(proc) => self.headed(
                    format!("\\textbf{{procedure}} {}", text_name(&proc.name.text)),
                    &proc.body,
                ),
                Item::Program(_, body) => self.block(body),
                _ => {}
            }
        }
        if self.rows.is_empty() {
            self.row("\\State \\textbf{skip}".to_owned());
        }
        Ok(())
    }

    fn index(&self, inside: MathLine) -> MathLine {
        let mut line = joined([symbol("["), inside]);
        line.attach("]", 3.0);
        line
    }

    fn variable(&mut self, var: &VarDecl) {
        let mut parts = vec![math::name(&var.name.text)];
        for (index, dim) in &var.dims {
            let named = index
                .iter()
                .flat_map(|index| [math::name(&index.text), symbol("\\in")]);
            parts.push(self.index(joined(named.chain([self.domain(dim)]))));
        }
        parts.extend([
            symbol(":"),
            self.domain(&var.domain),
            symbol("\\gets"),
            self.math(&var.initial),
        ]);
        self.state("var", &joined(parts));
    }

    /// The agent's definitions, and those of the file that it uses, also through others.
    fn definitions<'d>(decls: &'d [Decl], agent: &'d AgentDecl) -> Vec<&'d Def> {
        let mut used = BTreeSet::new();
        let mut shown: Vec<&Def> = Vec::new();
        let mut pending = agent.items.iter().map(Node::Item).collect_vec();
        while let Some(node) = pending.pop() {
            node.walk(&mut |_, node| match node {
                Node::Expr(Expr {
                    kind: ExprKind::Name(name),
                    ..
                }) => _ = used.insert(name.clone()),
                Node::Expr(Expr {
                    kind: ExprKind::Call(name, _),
                    ..
                }) => _ = used.insert(name.text.clone()),
                _ => {}
            });
            for decl in decls {
                if let Decl::Def(def) = decl
                    && used.contains(&def.name.text)
                    && !shown.iter().any(|known| std::ptr::eq(*known, def))
                {
                    shown.push(def);
                    pending.push(Node::Expr(&def.body));
                }
            }
        }
        shown.sort_by_key(|def| def.name.span.start);
        let own = agent.items.iter().filter_map(|item| match item {
            Item::Def(def) => Some(def),
            _ => None,
        });
        shown.into_iter().chain(own).collect()
    }

    fn definition(&mut self, def: &Def) -> Result<()> {
        let mut head = math::name(&def.name.text);
        if !def.params.is_empty() {
            let params = def.params.iter().map(|(name, _)| math::name(&name.text));
            head.attach("(", 4.0);
            head.append(joined(Itertools::intersperse(params, symbol(","))));
            head.attach(")", 4.0);
        }
        self.state(
            "let",
            &joined([head, symbol("\\equiv"), self.math(&def.body)]),
        );
        // The comment above a predicate says which test it stands for.
        let before = &def.name.span.source.text[..def.name.span.start];
        let comment = before.lines().rev().nth(1).unwrap_or_default().trim_start();
        let mut tests = self.original.tests.iter();
        if let Some(test) =
            tests.find(|test| comment.starts_with(&format!("// For {}, ", test.span.text())))
        {
            let formula = self.broken(&test_formula(test)?, 90.0);
            self.row(format!(
                "\\Statex \\hfill $\\triangleright$ stands for {formula}"
            ));
        }
        Ok(())
    }

    fn receipt(&mut self, receipt: &Receipt) {
        let Some(awaited) = &receipt.awaited else {
            return self.headed(
                "\\textbf{at the end of each round do}".to_owned(),
                &receipt.body,
            );
        };
        let mut parts = vec![math::name(&awaited.inbox.text)];
        parts.extend(
            awaited
                .content
                .iter()
                .flat_map(|content| [symbol("("), math::name(&content.text), symbol(")")]),
        );
        parts.extend(
            awaited
                .sender
                .iter()
                .flat_map(|sender| [keyword("from"), math::name(&sender.text)]),
        );
        self.headed(
            format!(
                "\\textbf{{upon receiving}} {} \\textbf{{do}}",
                self.broken(&joined(parts), 90.0)
            ),
            &receipt.body,
        );
    }

    fn range(&self, binder: &Binder) -> MathLine {
        let filter = binder
            .filter
            .iter()
            .flat_map(|filter| [keyword("with"), self.math(filter)]);
        joined([math::range(binder, self.sets())].into_iter().chain(filter))
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) => self.state(
                "",
                &joined([self.math(target), symbol("\\gets"), self.math(value)]),
            ),
            StmtKind::Send { inbox, content, to } => {
                let mut message = math::name(&inbox.text);
                if let Some(content) = content {
                    message.attach("(", 4.0);
                    message.append(self.math(content));
                    message.attach(")", 4.0);
                }
                let to = match to {
                    Recipients::All => keyword("to all"),
                    Recipients::Others => keyword("to all others"),
                    Recipients::Named(whom) => joined([keyword("to"), self.math(whom)]),
                };
                self.state("send", &joined([message, to]));
            }
            StmtKind::If(condition, then, otherwise) => {
                self.branch("If", condition, then, otherwise)
            }
            StmtKind::While(condition, body) => {
                self.row(format!(
                    "\\While{{{}}}",
                    self.broken(&self.math(condition), 45.0)
                ));
                self.nested(body);
                self.row("\\EndWhile".to_owned());
            }
            StmtKind::For(binder, body) => {
                self.row(format!(
                    "\\ForAll{{{}}}",
                    self.broken(&self.range(binder), 50.0)
                ));
                self.nested(body);
                self.row("\\EndFor".to_owned());
            }
            StmtKind::Choose(blocks) => {
                for (at, block) in blocks.iter().enumerate() {
                    self.headed(
                        format!("\\textbf{{{}}}", if at == 0 { "either" } else { "or" }),
                        block,
                    );
                }
            }
            StmtKind::Wait(None) => {
                self.row("\\State \\textbf{wait} for the next round".to_owned())
            }
            StmtKind::Wait(Some(ticks)) => self.row(format!(
                "\\State \\textbf{{wait}} {} rounds",
                self.broken(&self.math(ticks), 60.0)
            )),
            StmtKind::Break => self.row("\\State \\textbf{break}".to_owned()),
            StmtKind::Call(name) => self.row(format!(
                "\\State \\textbf{{call}} {}",
                text_name(&name.text)
            )),
            // Only the environment has these, unless they stand in a procedure that is never called.
            StmtKind::Drop(_)
            | StmtKind::Link { .. }
            | StmtKind::Halt(_)
            | StmtKind::Deliver(..)
            | StmtKind::Announce(_) => {
                self.state("", &MathLine::name(&stmt.span.text()));
            }
        }
    }

    fn branch(&mut self, command: &str, condition: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        self.row(format!(
            "\\{command}{{{}}}",
            self.broken(&self.math(condition), 55.0)
        ));
        self.nested(then);
        if let [
            Stmt {
                kind: StmtKind::If(condition, then, otherwise),
                ..
            },
        ] = otherwise
        {
            return self.branch("ElsIf", condition, then, otherwise);
        }
        if !otherwise.is_empty() {
            self.row("\\Else".to_owned());
            self.nested(otherwise);
        }
        self.row("\\EndIf".to_owned());
    }
}
