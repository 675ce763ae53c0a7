//! Full information: the variables in which an agent keeps the views that it has been sent.
//!
//! A view holds other views, to any depth. It is kept flat, as a communication graph: which member's state at
//! which time is in it, whom that member had just heard from, and what else it observed then. What a member
//! computed from those alone is left out, since it follows from them. So two runs give an agent the same graph just
//! if they would give it the same nested view.

use itertools::Itertools;

use crate::base::error::{Result, Span};
use crate::base::planted::Planted;
use crate::language::checker::scope::{Meaning, Names};
use crate::language::checker::shapes::Shape;
use crate::language::checker::variables::{add_var, add_vars};
use crate::language::model::{
    AgentId, Expr, Inbox, Model, Observation, Role, Selector, Semantics, Stmt, Time, Type, VarId,
};
use crate::language::syntax::ast::{AgentDecl, Name, StmtKind};
use crate::language::syntax::walk::Node;

/// The name of the message, and of the record that holds the graph.
const VIEW: &str = "view";
/// The field of that record for what changes over time.
const HISTORY: &str = "history";

/// The graph of one family. Each variable is indexed first by the member that holds it.
pub struct Graph {
    pub family: AgentId,
    /// Whether a view has just come, by receiver and sender.
    pub arrived: VarId,
    /// By time: the members whose state at that time is in the view.
    pub seen: VarId,
    /// By time and member: those whose view had just reached that member.
    pub heard: VarId,
    /// By time: the members from which some other is known to have got nothing, then or earlier.
    pub silent: VarId,
    pub copies: Vec<Copied>,
    pub times: Type,
    name: Name,
    /// The fields of the record, and the variables that hold them.
    fields: Vec<(String, Shape)>,
    vars: Vec<VarId>,
}

/// What the graph holds of one observation. It has the lowest value where the view does not tell.
pub struct Copied {
    pub observation: Observation,
    /// By time, if it is kept for each, then by member, then by the indices that the observation leaves open.
    pub var: VarId,
    pub is_for_each_time: bool,
}

/// Where an agent first sends its view, if it does. A model's own inbox of that name is an ordinary one.
pub fn sends_view<'d>(model: &Model, agent: &'d AgentDecl) -> Option<&'d Name> {
    let is_ordinary = |inbox: &Inbox| !inbox.carries_view && model[inbox.content].name == VIEW;
    let mut found = None;
    for item in &agent.items {
        Node::Item(item).walk(&mut |_, node| {
            if let Node::Stmt(stmt) = node
                && let StmtKind::Send {
                    inbox,
                    content: None,
                    ..
                } = &stmt.kind
                && inbox.text == VIEW
            {
                found.get_or_insert(inbox);
            }
        });
    }
    found.filter(|_| !model.inboxes.iter().any(is_ordinary))
}

impl Graph {
    /// Declares the inbox and the graph of `family`, which first sends its view at `name`.
    pub fn declare(
        model: &mut Model,
        names: &mut Names,
        family: AgentId,
        name: &Name,
    ) -> Result<Graph> {
        if model[family].me.is_none() {
            let error = name
                .span
                .error("only the members of a family can send each other their views");
            return Err(error.help("make the agents one family, as in `agent p[i in 1..2]`"));
        }
        let Some(Time(horizon)) = model.horizon else {
            let error = name
                .span
                .error("a view grows with time, so this model needs a horizon");
            return Err(error.help("declare one, as in `horizon t + 1;`"));
        };
        let member = Type::Member(family);
        let content = add_var(
            model,
            Some(family),
            name,
            &[member],
            Type::Bool,
            Role::Inbox { kept: false },
        );
        let arrived = add_var(
            model,
            Some(family),
            name,
            &[member],
            Type::Bool,
            Role::Arrival,
        );
        model.inboxes.push(Inbox {
            content,
            further: Vec::new(),
            arrived,
            sender: family,
            receiver: family,
            is_signal: true,
            carries_view: true,
            delay: None,
            is_relayed: false,
        });

        let times = Type::Int(0, horizon as i32);
        let members = Shape::Set(member);
        let fields = [
            ("seen", members.clone().arrayed(&[times])),
            ("heard", members.clone().arrayed(&[times, member])),
            ("silent", members.arrayed(&[times])),
        ];
        let fields = fields
            .map(|(name, shape)| (name.to_owned(), shape))
            .to_vec();
        let vars = add_vars(
            model,
            Some(family),
            name,
            &Shape::Record(fields.clone()),
            Role::Graph,
        );
        let [seen, heard, silent] = [0, 1, 2].map(|at| vars[at]);
        let name = name.clone();
        let graph = Graph {
            family,
            arrived,
            seen,
            heard,
            silent,
            copies: Vec::new(),
            times,
            name,
            fields,
            vars,
        };
        names.declare(Some(family), &graph.name, graph.meaning())?;
        Ok(graph)
    }

    /// Where the view is first sent.
    pub fn span(&self) -> &Span {
        &self.name.span
    }

    fn meaning(&self) -> Meaning {
        Meaning::Compound(Shape::Record(self.fields.clone()), self.vars.clone())
    }

    /// Adds `view.x[j]`, for what member j saw at time 0 of the part of `var` that `selectors` start to pick.
    /// Programs may read it, so it is declared before they are checked.
    pub fn keep_at_start(
        &mut self,
        model: &mut Model,
        names: &mut Names,
        var: VarId,
        mut selectors: Vec<Selector>,
    ) {
        selectors.resize(model[var].dims.len(), Selector::Every);
        let observation = Observation {
            var,
            selectors,
            condition: Expr::TRUE,
        };
        let field = (
            field_name(model, var, &self.fields),
            self.copy_shape(model, &observation),
        );
        let var = self.add(model, field.clone());
        self.fields.push(field);
        self.copies.push(Copied {
            observation,
            var,
            is_for_each_time: false,
        });
        names.own[self.family.0].insert(VIEW.to_owned(), self.meaning());
    }

    /// Adds `view.history.x[r][j]` for every observation that the rest of the graph does not settle.
    /// `changed` are the variables that the environment or a step on receipt can write.
    pub fn keep_the_rest(&mut self, model: &mut Model, names: &mut Names, changed: &[VarId]) {
        let is_own_inbox = |var: VarId| model[var].name == VIEW && model[var].role != Role::Graph;
        let mut observes = model[self.family].observes.clone();
        observes
            .retain(|seen| !(model[seen.var].owner == Some(self.family) && is_own_inbox(seen.var)));
        // A copy of what the agent turns out not to observe stays empty.
        self.copies
            .retain(|copy| observes.contains(&copy.observation));
        let (settled, mut unsettled): (Vec<_>, Vec<_>) = observes
            .iter()
            .cloned()
            .partition(|seen| self.settles(model, seen, changed));
        // These come last, so that the other fields have the same names under both semantics.
        unsettled.extend(
            settled
                .into_iter()
                .filter(|seen| self.rests_on_forgotten_choices(model, seen.var)),
        );
        model.agents[self.family.0].observes = observes;

        let mut history = Vec::new();
        for observation in unsettled {
            let shape = self.copy_shape(model, &observation).arrayed(&[self.times]);
            let field = (field_name(model, observation.var, &history), shape);
            let var = self.add(
                model,
                (HISTORY.to_owned(), Shape::Record(vec![field.clone()])),
            );
            history.push(field);
            self.copies.push(Copied {
                observation,
                var,
                is_for_each_time: true,
            });
            let mut selectors = vec![Selector::Every; model[var].dims.len()];
            selectors[0] = own_selector(model, self.family);
            model.agents[self.family.0].observes.push(Observation {
                var,
                selectors,
                condition: Expr::TRUE,
            });
        }
        if !history.is_empty() {
            self.fields
                .push((HISTORY.to_owned(), Shape::Record(history)));
            names.own[self.family.0].insert(VIEW.to_owned(), self.meaning());
        }
    }

    /// Whether a member's graph at each time tells what it observes then of `observation`.
    fn settles(&self, model: &Model, observation: &Observation, changed: &[VarId]) -> bool {
        let var = observation.var;
        let is_own = model[var].owner == Some(self.family)
            && observation.selectors.first() == Some(&own_selector(model, self.family));
        let is_copied = self
            .copies
            .iter()
            .any(|copy| copy.observation == *observation);
        let is_written = || {
            model
                .agents
                .iter()
                .any(|agent| agent.flow.assigned().contains(&var))
        };
        match model[var].role {
            Role::Table | Role::Ended | Role::Overflow => true,
            // A halted member sends nothing, so its `pc` matters to nobody.
            Role::Pc | Role::Held | Role::Graph => is_own,
            Role::Plain if changed.contains(&var) => false,
            // A program is a function of what its agent observes and chooses.
            Role::Plain if is_own => is_copied || !starts_freely(&model.setup, var),
            Role::Plain => is_copied && !is_written(),
            Role::Inbox { .. } | Role::Arrival | Role::Choice | Role::Derived | Role::InFlight => {
                false
            }
        }
    }

    /// Under the clock a member does not observe its choices, so nothing else tells what they led to.
    fn rests_on_forgotten_choices(&self, model: &Model, var: VarId) -> bool {
        let family = &model[self.family];
        let chooses = model
            .choices
            .iter()
            .any(|choice| choice.owner == Some(self.family) && choice.record.is_some());
        let forgets =
            model.semantics == Semantics::Clock && !Planted::ViewWithoutChosen.is_planted();
        chooses && forgets && (var == family.pc || family.flow.assigned().contains(&var))
    }

    /// The shape of what each member sees by `observation`.
    fn copy_shape(&self, model: &Model, observation: &Observation) -> Shape {
        let var = &model[observation.var];
        let dims = var.dims.iter().zip(&observation.selectors);
        let mut open = dims
            .filter(|(_, selector)| !matches!(selector, Selector::Only(_)))
            .map(|(&dim, _)| dim)
            .collect_vec();
        let is_whole_set =
            var.form.is_set && !matches!(observation.selectors.last(), Some(Selector::Only(_)));
        let element = match open.pop_if(|_| is_whole_set) {
            Some(ty) => Shape::Set(ty),
            None => Shape::Single(var.ty),
        };
        element.arrayed(&open).arrayed(&[Type::Member(self.family)])
    }

    fn add(&mut self, model: &mut Model, field: (String, Shape)) -> VarId {
        let var = add_vars(
            model,
            Some(self.family),
            &self.name,
            &Shape::Record(vec![field]),
            Role::Graph,
        )[0];
        self.vars.push(var);
        var
    }

    /// Every variable of the graph.
    pub fn vars(&self) -> &[VarId] {
        &self.vars
    }
}

/// The selector that picks a member's own part of a variable.
pub fn own_selector(model: &Model, family: AgentId) -> Selector {
    model[family]
        .me
        .as_ref()
        .map_or(Selector::Every, |me| Selector::Only(me.expr()))
}

/// Whether `setup` can give `var` different values on different runs.
pub fn starts_freely(setup: &[Stmt], var: VarId) -> bool {
    let varies = |part: &Expr| matches!(part, Expr::Choice(_) | Expr::Read(_));
    setup
        .iter()
        .filter(|stmt| stmt.assigned().contains(&var))
        .any(|stmt| {
            let mut is_free = false;
            stmt.walk(&mut |inner| {
                is_free |= inner.exprs().iter().any(|expr| expr.contains(&varies))
            });
            is_free
        })
}

/// A name for the copy of `var` that none of `fields` has.
fn field_name(model: &Model, var: VarId, fields: &[(String, Shape)]) -> String {
    let stem = match model[var].role {
        Role::Derived => "observed".to_owned(),
        Role::Arrival => format!("arrived_{}", model[var].name),
        _ => model[var].title().replace('.', "_"),
    };
    let is_free = |name: &String| name != HISTORY && fields.iter().all(|(taken, _)| taken != name);
    let numbered = (2..).map(|number| format!("{stem}{number}"));
    [stem.clone()]
        .into_iter()
        .chain(numbered)
        .find(is_free)
        .unwrap_or_default()
}
