//! A specification in the linear temporal logic of MCMAS. Each part without future is an atom.

use std::fmt;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::base::error::Result;
use crate::engines::finite::{Column, System};
use crate::language::model::{
    Binding, Comparison, Expr, Future, Knowing, Knows, Member, Quantifier, Semantics,
};
use crate::output::export::ispl::basics::check_length;

/// A formula of MCMAS. Atoms and observers are known by their positions in a [`FiniteTranslator`].
#[derive(Clone, PartialEq)]
pub enum Ltl {
    Constant(bool),
    Atom(usize),
    /// `!`, `X`, `G`, `F` or `E`.
    Unary(char, Box<Ltl>),
    /// `and`, `or` or `U`.
    Joined(&'static str, Vec<Ltl>),
    Knows(usize, Box<Ltl>),
}

impl Ltl {
    pub fn under(self, operator: char) -> Ltl {
        match self {
            Ltl::Constant(value) => Ltl::Constant(value != (operator == '!')),
            other => Ltl::Unary(operator, Box::new(other)),
        }
    }

    /// The conjunction if `is_all`, and else the disjunction. Parts after a decisive constant are not made.
    pub fn join(is_all: bool, parts: impl IntoIterator<Item = Result<Ltl>>) -> Result<Ltl> {
        let word = if is_all { "and" } else { "or" };
        let mut kept = Vec::new();
        for part in parts {
            match part? {
                Ltl::Constant(value) if value != is_all => return Ok(Ltl::Constant(value)),
                Ltl::Constant(_) => {}
                Ltl::Joined(same, inner) if same == word => kept.extend(inner),
                part => kept.push(part),
            }
        }
        Ok(if kept.len() > 1 {
            Ltl::Joined(word, kept)
        } else {
            kept.pop().unwrap_or(Ltl::Constant(is_all))
        })
    }

    pub fn implies(self, conclusion: Ltl) -> Result<Ltl> {
        Ltl::join(false, [Ok(self.under('!')), Ok(conclusion)])
    }

    /// The position of the atom in `G F atom`.
    fn recurring_atom(&self) -> Option<usize> {
        let Ltl::Unary('G', inner) = self else {
            return None;
        };
        let Ltl::Unary('F', atom) = &**inner else {
            return None;
        };
        if let Ltl::Atom(position) = **atom {
            Some(position)
        } else {
            None
        }
    }

    /// The formula as a recurrence, if it is `G F a`, or `G F b -> G F a`.
    pub fn recurrence(&self) -> Option<Recurrence> {
        let Ltl::Joined("or", parts) = self else {
            return Some(Recurrence {
                trigger: None,
                response: self.recurring_atom()?,
            });
        };
        let [Ltl::Unary('!', trigger), response] = &parts[..] else {
            return None;
        };
        Some(Recurrence {
            trigger: Some(trigger.recurring_atom()?),
            response: response.recurring_atom()?,
        })
    }
}

/// Positions of atoms. The response holds again and again, unless there is a trigger that does not.
pub struct Recurrence {
    pub trigger: Option<usize>,
    pub response: usize,
}

impl fmt::Display for Ltl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ltl::Constant(false) => write!(f, "never"),
            Ltl::Constant(true) => write!(f, "(!never)"),
            Ltl::Atom(position) => write!(f, "fact{}", position + 1),
            Ltl::Unary(operator, inner) => write!(f, "({operator} {inner})"),
            Ltl::Joined(word, parts) => {
                write!(f, "({})", parts.iter().format(&format!(" {word} ")))
            }
            Ltl::Knows(observer, fact) => write!(f, "K(Observer{}, {fact})", observer + 1),
        }
    }
}

/// An agent of the ISPL model, which stands for a member in one `K`.
pub struct FiniteObserver {
    pub member: Member,
    /// The binary digits of a number for each node. The nodes with one number are those that a view allows.
    pub view: Vec<Column>,
}

/// Translates formulas, and splits the system as far as their atoms and observers need.
pub struct FiniteTranslator {
    pub system: System,
    pub atoms: Vec<Column>,
    pub observers: Vec<FiniteObserver>,
    /// What the fairness conditions ask that the `Fairness` section cannot.
    pub premise: Ltl,
    /// What the latest formulas held that ISPL cannot express. They are then worthless.
    pub lacking: Option<&'static str>,
    size: usize,
}

impl FiniteTranslator {
    pub fn new(system: System) -> FiniteTranslator {
        let premise = Ltl::Constant(true);
        FiniteTranslator {
            system,
            atoms: Vec::new(),
            observers: Vec::new(),
            premise,
            lacking: None,
            size: 0,
        }
    }

    pub fn atom(&mut self, expr: &Expr, binding: &Binding) -> Result<Ltl> {
        let column = self.system.truth(expr, binding)?;
        Ok(self.column(column))
    }

    pub fn column(&mut self, column: Column) -> Ltl {
        if let Column::Constant(value) = column {
            return Ltl::Constant(value);
        }
        let known = self
            .atoms
            .iter()
            .position(|atom| self.system.fit(atom) == column);
        self.atoms.extend(known.is_none().then_some(column));
        Ltl::Atom(known.unwrap_or(self.atoms.len() - 1))
    }

    pub fn temporal(&mut self, expr: &Expr, binding: &Binding) -> Result<Ltl> {
        self.size += 16;
        check_length(self.size)?;
        if !expr.has_future() {
            return self.atom(expr, binding);
        }
        let model = self.system.model().clone();
        let mut translate = |part: &Expr| self.temporal(part, binding);
        match expr {
            Expr::Not(inner) => Ok(translate(inner)?.under('!')),
            Expr::And(parts) => Ltl::join(true, parts.iter().map(translate)),
            Expr::Or(parts) => Ltl::join(false, parts.iter().map(translate)),
            Expr::Iff(a, b) => Ltl::join(
                true,
                [(a, b), (b, a)].map(|(a, b)| translate(a)?.implies(translate(b)?)),
            ),
            Expr::Future(Future::Next(ticks), _, inner) => {
                Ok((0..*ticks).fold(translate(inner)?, |later, _| later.under('X')))
            }
            Expr::Future(Future::Always, _, inner) => Ok(translate(inner)?.under('G')),
            Expr::Future(Future::Eventually, _, inner) => Ok(translate(inner)?.under('F')),
            Expr::Future(Future::Possibly, _, inner) => Ok(translate(inner)?.under('F').under('E')),
            Expr::Until(held, goal, _) => {
                Ok(Ltl::Joined("U", vec![translate(held)?, translate(goal)?]))
            }
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                let is_all = *quantifier == Quantifier::Forall;
                let case = |value| {
                    let inner = binding.with(binder.slot, value);
                    let passes = self.temporal(filter, &inner)?;
                    self.guarded(
                        !is_all,
                        if is_all { passes.under('!') } else { passes },
                        body,
                        &inner,
                    )
                };
                Ltl::join(is_all, model.values(binder.ty).map(case))
            }
            Expr::Let {
                binder,
                value,
                body,
            } => {
                let case = |case| {
                    let is_it = self.atom(
                        &Expr::clone(value).compare(Comparison::Eq, Expr::Int(case)),
                        binding,
                    )?;
                    self.guarded(true, is_it, body, &binding.with(binder.slot, case))
                };
                Ltl::join(false, model.values(binder.ty).map(case))
            }
            Expr::Knows(knows) => self.knows_future(knows, binding),
            Expr::Group(_) => Ok(self.lack("a group's knowledge of the future")),
            _ => Ok(self.lack("the future inside the past")),
        }
    }

    fn guarded(&mut self, is_all: bool, guard: Ltl, expr: &Expr, binding: &Binding) -> Result<Ltl> {
        let rest = std::iter::once_with(|| self.temporal(expr, binding));
        Ltl::join(is_all, [Ok(guard)].into_iter().chain(rest))
    }

    fn lack(&mut self, what: &'static str) -> Ltl {
        self.lacking = Some(what);
        Ltl::Constant(false)
    }

    fn knows_future(&mut self, knows: &Knows, binding: &Binding) -> Result<Ltl> {
        // The views are followed only once the fact has split the nodes.
        let fact = self.temporal(&knows.body, binding)?;
        let observer = self.observer(self.system.knower(knows, binding))?;
        let that = |fact| {
            Ok(Ltl::Knows(
                observer,
                Box::new(self.premise.clone().implies(fact)?),
            ))
        };
        match knows.mode {
            Knowing::Whether => Ltl::join(false, [that(fact.clone()), that(fact.under('!'))]),
            _ => that(fact),
        }
    }

    /// The position of a new observer, who tells apart as many of the present nodes as the member can.
    pub fn observer(&mut self, member: Member) -> Result<usize> {
        let views = self.views(member)?;
        let digits = views
            .iter()
            .max()
            .map_or(0, |most| u64::BITS - most.leading_zeros());
        let view = (0..digits)
            .map(|digit| views.iter().map(|view| view >> digit & 1 == 1).collect())
            .collect();
        self.observers.push(FiniteObserver { member, view });
        Ok(self.observers.len() - 1)
    }

    /// Splits the nodes by the set of nodes that the member's view allows, and numbers those sets.
    fn views(&mut self, member: Member) -> Result<Vec<u64>> {
        let letters = self.system.observations(&[member]);
        let semantics = self.system.model().semantics;
        if semantics == Semantics::Observational {
            return Ok(letters.into_iter().map(u64::from).collect());
        } else if semantics.recalls() {
            // The machine would merge nodes with one mark, and so views that allow different ones.
            let marks = (0..letters.len() as u32).collect_vec();
            let machine = self.system.machine(&[member], &marks)?;
            let step = |state, node| {
                machine
                    .after(state as _, letters[node as usize])
                    .map_or(0, u64::from)
            };
            return self.system.remember(0, |state, node| Ok(step(state, node)));
        }
        let phases = self.system.phases()?;
        // A view is the phase that comes next, and what is observed now.
        let mut views = IndexSet::from([(0, None)]);
        self.system.remember(0, |view, node| {
            let (phase, _) = views[view as usize];
            let phase = if phase == phases.sets.len() {
                phases.repeats_from
            } else {
                phase
            };
            Ok(views
                .insert_full((phase + 1, Some(letters[node as usize])))
                .0 as u64)
        })
    }
}
