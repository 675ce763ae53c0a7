//! The model's own words, which checking writes out: its definitions, and its ranges as declared.
//!
//! Predicates are printed in these words. That never changes what a predicate means in this model.

use std::collections::{BTreeMap, BTreeSet};

use super::{AgentId, Binder, Expr, Model, Slot, Type, VarId};

#[derive(Debug, Default)]
pub struct Wording {
    /// The definitions that could stand in a predicate.
    pub definitions: Vec<Definition>,
    /// How the source writes each range, such as `Slot` or `1..d`.
    pub ranges: BTreeMap<Dimension, String>,
    /// Every name that the model declares.
    pub names: BTreeSet<String>,
    /// The name of each type that has one.
    pub types: Vec<(Type, String)>,
}

#[derive(Debug)]
pub struct Definition {
    pub name: String,
    /// In a family's own definition, slot 0 is the member.
    pub owner: Option<AgentId>,
    pub params: Vec<Binder>,
    pub body: Expr,
}

/// A range that a variable declares. It names the same range at any setting of the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dimension {
    pub var: VarId,
    /// Which of its indices, or `None` for its values.
    pub position: Option<usize>,
}

impl Model {
    pub fn type_of_dimension(&self, Dimension { var, position }: Dimension) -> Type {
        position.map_or(self[var].ty, |position| self[var].dims[position])
    }

    /// The declared range that a bound name stands for, judging by its use in `scope`: as an index, or
    /// else beside a variable of the same type, or else by the name of its type.
    pub fn dimension_of(&self, binder: &Binder, scope: &[&Expr]) -> Option<Dimension> {
        let mut uses = Vec::new();
        scope
            .iter()
            .for_each(|expr| collect_uses(expr, binder.slot, &mut uses));
        uses.retain(|&dimension| self.type_of_dimension(dimension) == binder.ty);
        let used = uses
            .into_iter()
            .min_by_key(|dimension| dimension.position.is_none());
        used.or_else(|| self.dimension_named(binder.ty))
    }

    /// A range that is declared by the name of this type, if it has one.
    fn dimension_named(&self, ty: Type) -> Option<Dimension> {
        let (_, name) = self.wording.types.iter().find(|(other, _)| *other == ty)?;
        self.wording
            .ranges
            .iter()
            .find(|(_, text)| *text == name)
            .map(|(dimension, _)| *dimension)
    }

    /// The model's own way to write what a bound name ranges over, if it has one.
    pub fn range_text(&self, binder: &Binder, scope: &[&Expr]) -> Option<&str> {
        let declared = self
            .dimension_of(binder, scope)
            .and_then(|found| self.wording.ranges.get(&found));
        let named = || {
            self.wording
                .types
                .iter()
                .find(|(ty, _)| *ty == binder.ty)
                .map(|(_, name)| name)
        };
        declared.or_else(named).map(String::as_str)
    }

    /// A definition that `agent` can name, with the arguments for which it is `expr`.
    pub fn abbreviation(
        &self,
        agent: Option<AgentId>,
        expr: &Expr,
    ) -> Option<(&Definition, Vec<Expr>)> {
        let visible =
            |definition: &&Definition| definition.owner.is_none() || definition.owner == agent;
        self.wording
            .definitions
            .iter()
            .filter(visible)
            .find_map(|definition| {
                let arguments = definition.body.arguments_for(&definition.params, expr)?;
                Some((definition, arguments))
            })
    }
}

fn collect_uses(expr: &Expr, slot: Slot, uses: &mut Vec<Dimension>) {
    if !expr.mentions(slot) {
        return;
    }
    if let Expr::Read(place) = expr {
        let positions =
            (0..place.indices.len()).filter(|&at| place.indices[at] == Expr::Bound(slot));
        uses.extend(positions.map(|at| Dimension {
            var: place.var,
            position: Some(at),
        }));
    }
    if let Expr::Compare(..) = expr {
        collect_values(expr, uses);
    }
    expr.parts()
        .into_iter()
        .for_each(|part| collect_uses(part, slot, uses));
}

fn collect_values(expr: &Expr, uses: &mut Vec<Dimension>) {
    match expr {
        Expr::Read(place) => uses.push(Dimension {
            var: place.var,
            position: None,
        }),
        _ => expr
            .parts()
            .into_iter()
            .for_each(|part| collect_values(part, uses)),
    }
}

/// Matches a definition's body against an expression, up to the names of bound indices.
struct Matcher<'a> {
    params: &'a [Binder],
    arguments: BTreeMap<Slot, Expr>,
    /// The indices bound inside the body so far, each with its counterpart.
    inner: Vec<(Slot, Slot)>,
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: &Expr, expr: &Expr) -> bool {
        if let Expr::Bound(slot) = pattern {
            return self.matches_name(*slot, expr);
        }
        if std::mem::discriminant(pattern) != std::mem::discriminant(expr)
            || head(pattern) != head(expr)
        {
            return false;
        }
        let outer = self.inner.len();
        pattern
            .parts()
            .into_iter()
            .zip(expr.parts())
            .enumerate()
            .all(|(position, (a, b))| {
                let binders = pattern
                    .binder_in_part(position)
                    .zip(expr.binder_in_part(position));
                self.inner.extend(binders.map(|(a, b)| (a.slot, b.slot)));
                let is_match = self.matches(a, b);
                self.inner.truncate(outer);
                is_match
            })
    }

    fn matches_name(&mut self, slot: Slot, expr: &Expr) -> bool {
        if let Some(depth) = self.inner.iter().rposition(|pair| pair.0 == slot) {
            let counterpart = self.inner[depth].1;
            let is_hidden = self.inner[depth + 1..]
                .iter()
                .any(|pair| pair.1 == counterpart);
            return *expr == Expr::Bound(counterpart) && !is_hidden;
        }
        if self.inner.iter().any(|pair| expr.mentions(pair.1)) {
            return false;
        }
        if self.params.iter().all(|param| param.slot != slot) {
            return *expr == Expr::Bound(slot);
        }
        self.arguments.entry(slot).or_insert_with(|| expr.clone()) == expr
    }
}

/// An expression without its parts and without the name that it binds.
fn head(expr: &Expr) -> Expr {
    let mut head = expr.map_parts(|_| Expr::TRUE);
    if let Some(binder) = head.binder_mut() {
        binder.slot = Slot(0);
        binder.name.clear();
    }
    head
}

impl Expr {
    /// The values of `params` for which this expression is `instance`, if there are some and it uses them all.
    pub(super) fn arguments_for(&self, params: &[Binder], instance: &Expr) -> Option<Vec<Expr>> {
        let mut matcher = Matcher {
            params,
            arguments: BTreeMap::new(),
            inner: Vec::new(),
        };
        if !matcher.matches(self, instance) {
            return None;
        }
        let argument = |param: &Binder| matcher.arguments.remove(&param.slot);
        params.iter().map(argument).collect()
    }

    /// The name that this binds in its parts, for a quantifier or a `let`.
    pub fn binder(&self) -> Option<&Binder> {
        match self {
            Expr::Over { binder, .. } | Expr::Fold { binder, .. } | Expr::Let { binder, .. } => {
                Some(binder)
            }
            _ => None,
        }
    }

    pub fn binder_mut(&mut self) -> Option<&mut Binder> {
        match self {
            Expr::Over { binder, .. } | Expr::Fold { binder, .. } | Expr::Let { binder, .. } => {
                Some(binder)
            }
            _ => None,
        }
    }
}
