//! Writes a whole set, record or array, part by part.
//!
//! Every part gets the value that it had before the first was written. Where the parts read each other,
//! the value goes through a scratch variable, which is empty again afterwards.

use super::comparison::paired;
use crate::base::error::{Error, Result, Span};
use crate::language::checker::scope::{Checker, Context, Typed};
use crate::language::checker::shapes::Shape;
use crate::language::checker::values::{Set, Stored, Value};
use crate::language::model::{Binder, Expr, Form, Place, Role, Stmt, Type, Var, VarId};

/// The statements that fill some scratch variables, and those that empty them again.
#[derive(Default)]
struct ScratchMoves {
    before: Vec<Stmt>,
    after: Vec<Stmt>,
}

impl Checker<'_> {
    /// `target := value`.
    pub fn assignment(&mut self, target: &Stored, value: &Value, span: &Span) -> Result<Vec<Stmt>> {
        if !matches!(target.shape, Shape::Single(_))
            && target.indices.iter().any(|at| reads(at, &target.vars))
        {
            let error = target
                .span
                .error("the index of this target reads what is being assigned");
            return Err(error.help("put the index in a variable first"));
        }
        if !disturbs(target, value) {
            return self.written(target, value, span);
        }
        let mut holding = ScratchMoves::default();
        let held = self.held(target, value, span, &mut holding)?;
        Ok([
            holding.before,
            self.written(target, &held, span)?,
            holding.after,
        ]
        .concat())
    }

    /// The same value, read from scratch variables. Of a change to a set, only what is added or removed goes there.
    fn held(
        &mut self,
        target: &Stored,
        value: &Value,
        span: &Span,
        holding: &mut ScratchMoves,
    ) -> Result<Value> {
        match value {
            Value::Record(values) if matches!(target.shape, Shape::Record(_)) => {
                let fields = target.fields();
                let mut held = Vec::new();
                for ((name, _), (field, value)) in fields.iter().zip(paired(&fields, values, span)?)
                {
                    held.push((name.clone(), self.held(field, value, span, holding)?));
                }
                Ok(Value::Record(held))
            }
            Value::Set(set) => match (changes(target, set), target.value()) {
                (Some(changes), Value::Set(mut changed)) => {
                    for (is_added, some) in changes {
                        let some = Box::new(self.held_set(some, span, holding)?);
                        let join = if is_added {
                            Set::Union
                        } else {
                            Set::Difference
                        };
                        changed = join(Box::new(changed), some);
                    }
                    Ok(Value::Set(changed))
                }
                _ => self.held_whole(&target.shape, value, span, holding),
            },
            _ => self.held_whole(&target.shape, value, span, holding),
        }
    }

    fn held_set(&mut self, set: &Set, span: &Span, holding: &mut ScratchMoves) -> Result<Set> {
        let Some(universe) = self.universe(set, span)? else {
            return Ok(set.clone());
        };
        self.refuse_wide(universe, span)?;
        match self.held_whole(
            &Shape::Set(universe),
            &Value::Set(set.clone()),
            span,
            holding,
        )? {
            Value::Set(held) => Ok(held),
            _ => Err(Error::internal("a set is held as something else")),
        }
    }

    fn held_whole(
        &mut self,
        shape: &Shape,
        value: &Value,
        span: &Span,
        holding: &mut ScratchMoves,
    ) -> Result<Value> {
        let scratch = self.scratch("scratch", shape, span);
        holding.before.extend(self.written(&scratch, value, span)?);
        for &var in &scratch.vars {
            holding.after.extend(self.emptying(Place {
                var,
                ..scratch.place()
            })?);
        }
        Ok(scratch.value())
    }

    /// A new variable of the actor, or of the environment, which must be empty between uses.
    pub fn scratch(&mut self, name: &str, shape: &Shape, span: &Span) -> Stored {
        let me = self.actor.and_then(|actor| self.model[actor].me.as_ref());
        let mut vars = Vec::new();
        for leaf in shape.leaves() {
            let dims = me.iter().map(|me| me.ty).chain(leaf.dims).collect();
            let empty = self.model.bounds(leaf.ty).0;
            vars.push(self.add_var(Var {
                name: self.unused_name(name),
                owner: self.actor,
                dims,
                ty: leaf.ty,
                role: Role::Held,
                empty,
                span: span.clone(),
                form: Form::default(),
            }));
        }
        Stored {
            shape: shape.clone(),
            vars,
            indices: me.into_iter().map(Binder::expr).collect(),
            span: span.clone(),
        }
    }

    /// The statements that write each part of `value`, which must not read the parts written before it.
    /// Anything but an array fills every element of an array.
    pub fn written(&mut self, target: &Stored, value: &Value, span: &Span) -> Result<Vec<Stmt>> {
        self.charge(
            1 + target.indices.iter().map(Expr::size).sum::<usize>(),
            0,
            span,
        )?;
        match (&target.shape, value) {
            (Shape::Single(ty), Value::Single(typed)) => Ok(vec![Stmt::Assign(
                target.place(),
                self.convert(typed.clone(), *ty, span)?.expr,
            )]),
            (Shape::Single(ty), Value::Any) => {
                // An initial choice is named after the variable that it fills.
                let is_initial = matches!(self.context, Context::Initial(_));
                let context = if is_initial {
                    Context::Initial(target.vars[0])
                } else {
                    self.context
                };
                let options = self.model.values(*ty).collect();
                let choice = self.within(context, |checker| checker.choice(*ty, options, span))?;
                Ok(vec![Stmt::Assign(target.place(), choice)])
            }
            (Shape::Set(ty), Value::Set(set)) => self.set_written(target, *ty, set, span),
            (Shape::Array(dim, _), Value::Array(source)) => {
                if !matches!(source.shape, Shape::Array(other, _) if other == *dim) {
                    return Err(span
                        .error("this array has other dimensions than the one that it is to fill"));
                }
                self.for_each(*dim, |checker, index| {
                    let element = source.element(index.expr.clone()).value();
                    checker.written(&target.element(index.expr.clone()), &element, span)
                })
            }
            (Shape::Array(dim, _), _) | (Shape::Set(dim), Value::Any) => self
                .for_each(*dim, |checker, index| {
                    checker.written(&target.element(index.expr.clone()), value, span)
                }),
            (Shape::Record(_), Value::Any) => {
                let fields = target
                    .fields()
                    .into_iter()
                    .map(|(_, field)| self.written(&field, value, span));
                Ok(fields.collect::<Result<Vec<_>>>()?.concat())
            }
            (Shape::Record(_), Value::Record(values)) => {
                let fields = target.fields();
                let each = paired(&fields, values, span)?
                    .into_iter()
                    .map(|(field, value)| self.written(field, value, span));
                Ok(each.collect::<Result<Vec<_>>>()?.concat())
            }
            (shape, _) => {
                let error = span.error(format!(
                    "expected {}, found {}",
                    shape.description(self.model),
                    value.kind()
                ));
                let is_set = matches!(shape, Shape::Set(_));
                Err(if is_set {
                    error.help("a set is written `{}`, `{a, b}` or `{j in p: condition}`")
                } else {
                    error
                })
            }
        }
    }

    fn set_written(
        &mut self,
        target: &Stored,
        ty: Type,
        set: &Set,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        // A message is written whole: what its sender reads of that inbox is the message before.
        let is_variable = self.var(target.vars[0]).role.is_assigned();
        if let Some(changes) = changes(target, set).filter(|_| is_variable) {
            let each = changes
                .into_iter()
                .map(|(is_added, some)| self.changed(target, ty, is_added, some, span));
            return Ok(each.collect::<Result<Vec<_>>>()?.concat());
        }
        let mut stmts = self.for_each(ty, |checker, element| {
            let is_in = checker.is_in(element, set, span)?;
            Ok(vec![Stmt::Assign(
                target.element(element.expr.clone()).place(),
                is_in,
            )])
        })?;
        // An element outside the target's type is a violation, as an index outside an array is.
        let own = Set::Where(self.unnamed_binder(ty, 0), Expr::TRUE);
        if self
            .common_universe(&own, set, span)?
            .is_some_and(|both| self.model.bounds(both) != self.model.bounds(ty))
        {
            let outside = Set::Difference(Box::new(set.clone()), Box::new(own));
            stmts.extend(self.changed(target, ty, true, &outside, span)?);
        }
        Ok(stmts)
    }

    /// Adds or removes the elements of `some`, and writes no others.
    fn changed(
        &mut self,
        target: &Stored,
        ty: Type,
        is_added: bool,
        some: &Set,
        span: &Span,
    ) -> Result<Vec<Stmt>> {
        let write = |checker: &Self, element: &Typed| -> Result<Stmt> {
            let index = checker.convert(element.clone(), ty, span)?.expr;
            let assign = Stmt::Assign(target.element(index).place(), Expr::Bool(is_added));
            // To remove what cannot be there is no violation.
            let guards = if is_added {
                Vec::new()
            } else {
                checker.bounds_to_check(element, ty, span)?
            };
            Ok(if guards.is_empty() {
                assign
            } else {
                Stmt::If(Expr::all(guards), vec![assign], Vec::new())
            })
        };
        if let Set::Listed(elements) = some {
            return elements
                .iter()
                .map(|element| write(self, element))
                .collect();
        }
        let Some(universe) = self.universe(some, span)? else {
            return Ok(Vec::new());
        };
        self.refuse_wide(universe, span)?;
        self.for_each(universe, |checker, element| {
            Ok(vec![Stmt::If(
                checker.is_in(element, some, span)?,
                vec![write(checker, element)?],
                Vec::new(),
            )])
        })
    }

    /// A loop over `ty` round the statements of `body`.
    pub fn for_each(
        &mut self,
        ty: Type,
        body: impl FnOnce(&mut Self, &Typed) -> Result<Vec<Stmt>>,
    ) -> Result<Vec<Stmt>> {
        self.with_index(ty, |checker, binder| {
            Ok(vec![Stmt::For(
                binder.clone(),
                Expr::TRUE,
                body(checker, &Typed::index(binder))?,
            )])
        })
    }

    /// Gives every element under `place` the value that `value` gives for it.
    pub fn each_element(
        &mut self,
        mut place: Place,
        value: &mut impl FnMut(&mut Self, &Place) -> Result<Expr>,
    ) -> Result<Vec<Stmt>> {
        let Some(&dim) = self.var(place.var).dims.get(place.indices.len()) else {
            let value = value(self, &place)?;
            return Ok(vec![Stmt::Assign(place, value)]);
        };
        self.for_each(dim, |checker, index| {
            place.indices.push(index.expr.clone());
            checker.each_element(place, value)
        })
    }

    /// The empty value of `var`.
    pub fn empty(&self, var: VarId) -> Expr {
        Expr::constant(self.var(var).ty, self.var(var).empty)
    }

    /// Empties every element under `place`.
    pub fn emptying(&mut self, place: Place) -> Result<Vec<Stmt>> {
        self.each_element(
            place,
            &mut |checker, element| Ok(checker.empty(element.var)),
        )
    }
}

/// The sets that are added to the target or removed from it, in order, if `set` is no more than that.
fn changes<'s>(target: &Stored, set: &'s Set) -> Option<Vec<(bool, &'s Set)>> {
    let (before, change) = match set {
        Set::Stored(place, _) if *place == target.place() => return Some(Vec::new()),
        Set::Union(a, b) => {
            let added_to = |before, added: &'s Set| {
                Some([changes(target, before)?, vec![(true, added)]].concat())
            };
            return added_to(a, b).or_else(|| added_to(b, a));
        }
        Set::Difference(before, removed) => (before, (false, &**removed)),
        _ => return None,
    };
    let mut all = changes(target, before)?;
    all.push(change);
    Some(all)
}

/// Whether writing some part of `target` can change a part of `value` that is written later.
fn disturbs(target: &Stored, value: &Value) -> bool {
    let reads_any = |value: &Value, vars: &[VarId]| value.contains(&|part| is_read_of(part, vars));
    match (&target.shape, value) {
        (Shape::Single(_), _) => false,
        (Shape::Set(_), Value::Set(set)) => match changes(target, set) {
            Some(changes) => changes
                .iter()
                .any(|(_, some)| some.contains_part(&|part| is_read_of(part, &target.vars))),
            None => reads_other_elements(target, set),
        },
        (Shape::Record(_), Value::Record(values)) => {
            let mut written = Vec::new();
            target.fields().into_iter().any(|(name, field)| {
                let value = values.iter().find(|(other, _)| *other == name);
                let is_disturbed = value.is_some_and(|(_, value)| {
                    reads_any(value, &written) || disturbs(&field, value)
                });
                written.extend(field.vars);
                is_disturbed
            })
        }
        // Two arrays of one shape are the same or apart.
        (Shape::Array(..), Value::Array(source)) => {
            source.indices.iter().any(|at| reads(at, &target.vars))
        }
        _ => reads_any(value, &target.vars),
    }
}

/// Whether one element's being in `set` can depend on another's being in the target.
fn reads_other_elements(target: &Stored, set: &Set) -> bool {
    match set {
        Set::Stored(place, _) => place.indices.iter().any(|at| reads(at, &target.vars)),
        Set::Union(a, b) | Set::Intersection(a, b) | Set::Difference(a, b) => {
            reads_other_elements(target, a) || reads_other_elements(target, b)
        }
        Set::If(condition, a, b) => {
            reads(condition, &target.vars)
                || reads_other_elements(target, a)
                || reads_other_elements(target, b)
        }
        Set::Listed(_) | Set::Where(..) => {
            set.contains_part(&|part| is_read_of(part, &target.vars))
        }
    }
}

fn is_read_of(expr: &Expr, vars: &[VarId]) -> bool {
    matches!(expr, Expr::Read(place) if vars.contains(&place.var))
}

fn reads(expr: &Expr, vars: &[VarId]) -> bool {
    expr.contains(&|part| is_read_of(part, vars))
}
