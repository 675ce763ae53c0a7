//! All of a model that bears on its runs, in a form that the template and an instance can share.
//!
//! A checker that knows the size leaves out guards that the ranges settle, and branches that the
//! parameters rule out. So the same is done here to both models, with the instance's ranges and
//! parameters. Whatever differs after that is a difference in meaning, or is taken for one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::places::first_span;
use crate::base::error::Span;
use crate::language::model::{
    Agent, Binder, Binding, ChoiceId, Expr, FlowNode, Interval, Knowing, Model, NodeId, NormalForm,
    Ranges, Role, Selector, Slot, Stmt, Transfer, Type, Value, VarId,
};

/// One part of a model. Statements are listed flat, with `Else` and `End` for their structure.
#[derive(PartialEq)]
pub enum ModelPart {
    Variable {
        dims: Vec<Type>,
        role: Role,
    },
    /// What the variable before can hold, and what it holds when it is empty.
    Values(Type, Value),
    Formula(NormalForm),
    Choice {
        scope: Vec<Binder>,
        options: Vec<Value>,
    },
    /// The indices follow, and then the value.
    Assign(VarId),
    If(NormalForm),
    Else,
    For(Slot, Type),
    End,
    Break,
    Goto(NodeId),
    Wait(Value),
    /// Its condition follows, and then what it selects in each dimension.
    Observation(VarId),
    Every,
    Others,
}

/// The parts of a model in order, each with its place if that is known.
pub type ModelOutline = Vec<(ModelPart, Option<Span>)>;

/// Reads a model as it is at the size of an instance.
pub struct OutlineReader<'a> {
    model: &'a Model,
    instance: &'a Model,
    outline: ModelOutline,
    /// The nearest known place.
    span: Option<Span>,
    /// The values left to each choice whose filter the size settles.
    narrowed: BTreeMap<ChoiceId, Vec<Value>>,
}

impl<'a> OutlineReader<'a> {
    /// `model` is the template or `instance` itself.
    pub fn new(model: &'a Model, instance: &'a Model) -> OutlineReader<'a> {
        OutlineReader {
            model,
            instance,
            outline: Vec::new(),
            span: None,
            narrowed: BTreeMap::new(),
        }
    }

    /// The outline of the whole model.
    pub fn outline(mut self) -> ModelOutline {
        let model = self.model;
        let outside = self.ranges(&[]);
        self.variables();
        for test in &model.tests {
            self.span = Some(test.span.clone());
            self.formula(&test.formula, &self.ranges(&test.scope));
        }
        for (condition, span) in &model.initially {
            self.span = Some(span.clone());
            self.formula(condition, &outside);
        }
        self.block(&model.setup, &outside);
        self.block(&model.environment, &outside);
        for agent in &model.agents {
            agent
                .flow
                .nodes
                .iter()
                .for_each(|node| self.node(agent, node));
            agent
                .flow
                .entries
                .iter()
                .for_each(|&entry| self.add(ModelPart::Goto(entry)));
            self.observations(agent);
        }
        self.choices();
        self.span = None;
        model
            .fairness
            .iter()
            .for_each(|condition| self.formula(condition, &outside));
        self.outline
    }

    /// The form of an expression with the indices of `scope`.
    pub fn form_in(mut self, expr: &Expr, scope: &[Binder]) -> NormalForm {
        self.form(expr, &self.ranges(scope))
    }

    fn ranges(&self, scope: &[Binder]) -> Ranges<'a> {
        Ranges::of_scope(self.instance, scope)
    }

    fn add(&mut self, part: ModelPart) {
        self.outline.push((part, self.span.clone()));
    }

    fn formula(&mut self, expr: &Expr, ranges: &Ranges) {
        let form = self.form(expr, ranges);
        self.add(ModelPart::Formula(form));
    }

    fn variables(&mut self) {
        let model = self.model;
        for id in model.var_ids() {
            let var = &model[id];
            self.span = Some(var.span.clone());
            self.add(ModelPart::Variable {
                dims: var.dims.clone(),
                role: var.role,
            });
            // The type of an observed expression only bounds it, and its empty value is never seen as a value.
            let Some(derived) = model.derived.get(&id) else {
                self.add(ModelPart::Values(var.ty, var.empty));
                continue;
            };
            let ranges = self.ranges(&derived.scope);
            derived
                .conditions
                .iter()
                .chain([&derived.value])
                .for_each(|expr| self.formula(expr, &ranges));
        }
    }

    /// This comes after all that can make a choice.
    fn choices(&mut self) {
        let model = self.model;
        for (id, choice) in (0..).map(ChoiceId).zip(&model.choices) {
            self.span = choice.record.map(|record| model[record].span.clone());
            let options = match self.narrowed.remove(&id) {
                Some(options) => options,
                None if model.is_open(choice.ty) => self.instance.values(choice.ty).collect(),
                None => choice.options.clone(),
            };
            self.add(ModelPart::Choice {
                scope: choice.scope.clone(),
                options,
            });
        }
    }

    fn observations(&mut self, agent: &Agent) {
        let model = self.model;
        let ranges = self.ranges(agent.me.as_slice());
        for observation in &agent.observes {
            let var = &model[observation.var];
            self.span = Some(var.span.clone());
            let condition = self.form(&observation.condition, &ranges);
            if self.truth(&condition) == Some(false) {
                continue;
            }
            self.add(ModelPart::Observation(observation.var));
            self.add(ModelPart::Formula(condition));
            for (selector, &ty) in observation.selectors.iter().zip(&var.dims) {
                match selector {
                    Selector::Every => self.add(ModelPart::Every),
                    Selector::Others => self.add(ModelPart::Others),
                    Selector::Only(index) => self.formula(index, &ranges),
                    Selector::Among(slot, filter) => {
                        let index = Binder {
                            slot: *slot,
                            name: String::new(),
                            ty,
                        };
                        self.add(ModelPart::For(*slot, ty));
                        self.formula(filter, &ranges.inside(Some(&index)));
                    }
                }
            }
        }
    }

    fn node(&mut self, agent: &Agent, node: &FlowNode) {
        let ranges = Ranges::of_binding(self.instance, &node.binding).inside(agent.me.as_ref());
        self.span = Some(node.span.clone());
        self.block(&node.body, &ranges);
        match &node.transfer {
            Transfer::Goto(next) => self.add(ModelPart::Goto(*next)),
            Transfer::Wait(place) => self.add(ModelPart::Wait(*place)),
            Transfer::End => self.add(ModelPart::End),
            Transfer::Branch(condition, then, otherwise) => {
                let condition = self.form(condition, &ranges);
                match self.truth(&condition) {
                    Some(holds) => {
                        self.add(ModelPart::Goto(if holds { *then } else { *otherwise }))
                    }
                    None => {
                        for part in [
                            ModelPart::If(condition),
                            ModelPart::Goto(*then),
                            ModelPart::Goto(*otherwise),
                        ] {
                            self.add(part);
                        }
                    }
                }
            }
        }
    }

    fn block(&mut self, block: &[Stmt], ranges: &Ranges) {
        for stmt in block {
            self.span = first_span(stmt).cloned().or(self.span.take());
            match stmt {
                // What it is given has been compared with the variable.
                Stmt::Assign(place, _) if self.model.derived.contains_key(&place.var) => {}
                Stmt::Assign(place, _) => {
                    self.add(ModelPart::Assign(place.var));
                    stmt.exprs()
                        .into_iter()
                        .for_each(|expr| self.formula(expr, ranges));
                }
                Stmt::If(condition, then, otherwise) => {
                    self.branch(condition, then, otherwise, ranges)
                }
                Stmt::For(binder, filter, body) => {
                    let start = self.outline.len();
                    self.add(ModelPart::For(binder.slot, binder.ty));
                    self.branch(filter, body, &[], &ranges.inside(Some(binder)));
                    self.close(start, 1);
                }
                Stmt::Break => self.add(ModelPart::Break),
            }
        }
    }

    fn branch(&mut self, condition: &Expr, then: &[Stmt], otherwise: &[Stmt], ranges: &Ranges) {
        let form = self.form(condition, ranges);
        if let Some(holds) = self.truth(&form) {
            return self.block(if holds { then } else { otherwise }, ranges);
        }
        let start = self.outline.len();
        self.add(ModelPart::If(form));
        self.block(then, ranges);
        self.add(ModelPart::Else);
        self.block(otherwise, ranges);
        // A test or a choice matters even where nothing hangs on it.
        if condition.has_test_or_choice() {
            self.add(ModelPart::End)
        } else {
            self.close(start, 2)
        }
    }

    /// Ends the statement that begins at `start`, or drops it if it holds only its `own` parts.
    fn close(&mut self, start: usize, own: usize) {
        if self.outline.len() == start + own {
            self.outline.truncate(start)
        } else {
            self.add(ModelPart::End)
        }
    }

    fn truth(&self, form: &NormalForm) -> Option<bool> {
        let always = NormalForm::of(self.instance, &Expr::TRUE, &Binding::default());
        form.is_constant().then(|| *form == always)
    }

    fn form(&mut self, expr: &Expr, ranges: &Ranges) -> NormalForm {
        let closed = self.closed(expr, ranges);
        NormalForm::of(self.instance, &closed, &Binding::default())
    }

    /// `expr` with the instance's parameters in it, and without the comparisons that its ranges settle.
    fn closed(&mut self, expr: &Expr, ranges: &Ranges) -> Expr {
        let mut closed = match expr {
            Expr::Param(id) => return self.parameter(&self.model[*id].name),
            Expr::Let {
                binder,
                value,
                body,
            } => return self.naming(binder, value, body, ranges),
            _ => {
                let mut binders = (0..).map(|position| expr.binder_in_part(position));
                expr.map_parts(|part| self.closed(part, &ranges.inside(binders.next().flatten())))
            }
        };
        if let Some(value) = closed.settled(self.instance) {
            return Expr::Int(value);
        }
        match &mut closed {
            Expr::Compare(..) | Expr::OneOf(..) | Expr::Bound(_) => {
                let Interval { lo, hi } = ranges.of(&closed);
                return if lo == hi { Expr::Int(lo) } else { closed };
            }
            Expr::Such {
                choice,
                binder,
                filter,
                ..
            } => {
                if let (Expr::Choice(id), Some(options)) = (&**choice, self.passing(binder, filter))
                {
                    self.narrowed.insert(*id, options);
                    return Expr::Choice(*id);
                }
            }
            // The types in these only bound values that are compared already.
            Expr::Knows(knows) => {
                let knows = Arc::make_mut(knows);
                knows.free.clear();
                if let Knowing::Value(ty @ Type::Int(..)) = &mut knows.mode {
                    *ty = Interval::OPEN.ty();
                }
            }
            Expr::Group(group) => Arc::make_mut(group).free.clear(),
            _ => {}
        }
        closed
    }

    fn parameter(&self, name: &str) -> Expr {
        let param = self.instance.params.iter().find(|param| param.name == name);
        Expr::Int(
            param
                .expect("an instance has each parameter of its template")
                .value,
        )
    }

    /// A `let`, whose index is given the range that its value has at this size.
    fn naming(&mut self, binder: &Binder, value: &Expr, body: &Expr, ranges: &Ranges) -> Expr {
        let value = self.closed(value, ranges);
        let mut binder = binder.clone();
        if let Type::Int(..) = binder.ty {
            let declared = self.model.reach(binder.ty);
            let reached = ranges.of(&value);
            binder.ty = Type::Int(declared.lo.max(reached.lo), declared.hi.min(reached.hi));
        }
        let body = self.closed(body, &ranges.inside(Some(&binder)));
        Expr::Let {
            binder,
            value: Box::new(value),
            body: Box::new(body),
        }
    }

    /// The values of an index that pass a filter, if the size settles that.
    fn passing(&self, binder: &Binder, filter: &Expr) -> Option<Vec<Value>> {
        let mut options = Vec::new();
        for value in self.instance.values(binder.ty) {
            let passes =
                filter.fold(self.instance, &Binding::default().with(binder.slot, value))?;
            options.extend((passes != 0).then_some(value));
        }
        Some(options)
    }
}
