//! Takes the initial conditions apart into the single things that they require.

use rustc_hash::FxHashMap;

use crate::base::planted::Planted;
use crate::language::model::{
    Binding, Cell, ChoiceId, Comparison, Expr, Model, Pick, Quantifier, Stmt, VarId,
};

/// Two expressions that are equal, or that differ, in every initial state.
pub struct Relation<'m> {
    pub sides: [&'m Expr; 2],
    pub binding: Binding,
}

/// What the initial conditions plainly require, for one of `==` and `!=`. They may require more.
pub fn required(model: &Model, comparison: Comparison) -> Vec<Relation<'_>> {
    let mut collector = Collector {
        model,
        comparison,
        found: Vec::new(),
    };
    for (condition, _) in &model.initially {
        collector.collect(condition, &Binding::default());
    }
    collector.found
}

struct Collector<'m> {
    model: &'m Model,
    comparison: Comparison,
    found: Vec<Relation<'m>>,
}

impl<'m> Collector<'m> {
    fn sides(&self, expr: &'m Expr) -> Option<[&'m Expr; 2]> {
        match expr {
            Expr::Compare(comparison, a, b) if *comparison == self.comparison => Some([a, b]),
            Expr::Iff(a, b) if self.comparison == Comparison::Eq => Some([a, b]),
            _ => None,
        }
    }

    /// `condition` is required under `binding`.
    fn collect(&mut self, condition: &'m Expr, binding: &Binding) {
        let model = self.model;
        match condition {
            Expr::And(parts) => parts.iter().for_each(|part| self.collect(part, binding)),
            Expr::Or(parts) => {
                let mut possible = parts
                    .iter()
                    .filter(|part| part.fold(model, binding) != Some(0));
                if let Some(first) = possible.next()
                    && (possible.next().is_none() || Planted::RequiredAlternative.is_planted())
                {
                    self.collect(first, binding);
                }
            }
            Expr::Over {
                quantifier: Quantifier::Forall,
                binder,
                filter,
                body,
            } => {
                for inner in model
                    .values(binder.ty)
                    .map(|value| binding.with(binder.slot, value))
                {
                    if filter.fold(model, &inner) == Some(1) {
                        self.collect(body, &inner);
                    }
                }
            }
            _ => self
                .found
                .extend(self.sides(condition).map(|sides| Relation {
                    sides,
                    binding: binding.clone(),
                })),
        }
    }
}

/// The element that an expression reads, if it is a read whose indices are fixed.
pub fn cell_read(model: &Model, expr: &Expr, binding: &Binding) -> Option<Cell> {
    let Expr::Read(place) = expr else { return None };
    let indices: Option<Vec<_>> = place
        .indices
        .iter()
        .map(|index| index.fold(model, binding))
        .collect();
    model.cell(place.var, &indices?)
}

/// The variables whose every element starts as a free choice among all the values of its type.
pub struct FreeVariables(FxHashMap<VarId, Option<ChoiceId>>);

impl FreeVariables {
    pub fn of(model: &Model) -> FreeVariables {
        let mut choices = FxHashMap::default();
        for stmt in &model.setup {
            stmt.walk(&mut |stmt| {
                let Stmt::Assign(place, value) = stmt else {
                    return;
                };
                let is_free = |id: &ChoiceId| {
                    let choice = &model[*id];
                    choice
                        .options
                        .iter()
                        .copied()
                        .eq(model.values(model[place.var].ty))
                        && choice
                            .scope
                            .iter()
                            .map(|binder| binder.expr())
                            .eq(place.indices.iter().cloned())
                };
                let choice = if let Expr::Choice(id) = value {
                    Some(*id).filter(is_free)
                } else {
                    None
                };
                // A variable that is assigned twice does not keep its choice.
                choices
                    .entry(place.var)
                    .and_modify(|earlier| *earlier = None)
                    .or_insert(choice);
            });
        }
        FreeVariables(choices)
    }

    /// The choice whose value an element has at time 0.
    pub fn pick(&self, model: &Model, cell: Cell) -> Option<Pick> {
        let choice = (*self.0.get(&cell.var)?)?;
        Some(Pick {
            tick: None,
            choice,
            indices: model.indices(cell),
        })
    }
}
