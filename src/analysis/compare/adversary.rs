//! Which choices of two models correspond.
//!
//! A choice is known by what it decides, and not by where it stands in the text: an input by its variable, a
//! loss or a delay by its link, and any other by the first variable that it sets. So two models that send
//! different messages can meet the same adversary.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result, Span};
use crate::base::planted::Planted;
use crate::language::model::{
    AgentId, Binding, Choice, ChoiceId, Expr, Inbox, Model, Pick, Place, Role, Stmt, Time, Type,
    Value,
};

/// What a choice decides. Agents and variables are given by name, since that is all that two models share.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    Input(String),
    /// Between a sender and a receiver.
    Loss(String, String),
    Delay(String, String),
    Variable(String),
    /// A branch that waits, in this agent's program.
    Branch(String),
}

/// One choice of one model.
struct Decision {
    subject: Subject,
    /// The families that its indices range over.
    families: Vec<String>,
    span: Span,
    /// For a loss: the flags that it clears, which are all of one link.
    cleared: Vec<Place>,
}

/// What tells one choice from the others in its model, and finds it in the other model.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    subject: Subject,
    families: Vec<String>,
    /// How many choices before it decide the same thing.
    ordinal: usize,
}

/// One making of a choice, in words that do not depend on the model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Move {
    identity: Identity,
    tick: Option<Time>,
    indices: Vec<String>,
}

/// The choices of two models, which are known by their positions, 0 and 1.
pub struct Adversary {
    models: [Arc<Model>; 2],
    decisions: [Vec<Decision>; 2],
    identities: [Vec<Identity>; 2],
    /// Both models have the same inboxes and lose messages alike, so a link need not fail as a whole.
    pub is_by_inbox: bool,
}

impl Adversary {
    /// Fails unless each choice has a counterpart with the same options. A loss needs none: it may be on a link
    /// that the other model does not use.
    pub fn of(models: [Arc<Model>; 2]) -> Result<Adversary> {
        check_families(&models)?;
        let decisions = models.each_ref().map(|model| decisions(model));
        let losses = [0, 1].map(|side| {
            let names = |decision: &Decision| {
                let cleared = decision.cleared.iter();
                let names = cleared.map(|place| models[side][place.var].name.clone());
                (decision.subject.clone(), names.collect_vec())
            };
            let losses = decisions[side]
                .iter()
                .filter(|decision| !decision.cleared.is_empty());
            losses.map(names).collect_vec()
        });
        let is_by_inbox = losses[0] == losses[1];
        let adversary = Adversary {
            identities: decisions
                .each_ref()
                .map(|decisions| identities(decisions, is_by_inbox)),
            models,
            decisions,
            is_by_inbox,
        };
        adversary.check_counterparts(0)?;
        adversary.check_counterparts(1)?;
        Ok(adversary)
    }

    fn check_counterparts(&self, side: usize) -> Result<()> {
        let (model, other) = (&self.models[side], &self.models[1 - side]);
        for (position, decision) in self.decisions[side].iter().enumerate() {
            let choice = &model.choices[position];
            if choice.options.len() == 1 || !decision.cleared.is_empty() {
                continue;
            }
            let subject = &decision.subject;
            let identity = &self.identities[side][position];
            let Some(found) = self.identities[1 - side]
                .iter()
                .position(|other| other == identity)
            else {
                let error = format!(
                    "{} has nothing that corresponds to this choice of {subject}",
                    other.name()
                );
                return Err(decision.span.error(error).help(
                    "runs correspond only if both models have the same inputs, by name, and the same failures, as from one library",
                ));
            };
            let (own, theirs) = (extent(model, choice), extent(other, &other.choices[found]));
            if own != theirs {
                let error = format!(
                    "{subject} is chosen from {own} here, but from {theirs} in {}",
                    other.name()
                );
                return Err(decision
                    .span
                    .error(error)
                    .help("give both models the same parameters, with `--param`"));
            }
        }
        Ok(())
    }

    /// Picks of the two models correspond if they are the same move.
    pub fn move_of(&self, side: usize, pick: &Pick) -> Move {
        let model = &self.models[side];
        let scope = &model[pick.choice].scope;
        let decision = &self.decisions[side][pick.choice.0];
        let named = |(ty, value)| match ty {
            Type::Member(family) => format!("{}[{value}]", model[family].name),
            _ => model.value_name(ty, value),
        };
        let binding = Binding::of(scope, &pick.indices);
        // Loops may come in either order, so a link is named by its ends.
        let ends = decision
            .cleared
            .first()
            .filter(|place| scope.len() <= place.indices.len());
        let ends = ends
            .filter(|_| !Planted::LinkByLoops.is_planted())
            .and_then(|place| {
                let values = place
                    .indices
                    .iter()
                    .map(|index| index.fold(model, &binding));
                let types = model[place.var].dims.iter().copied();
                Some(types.zip(values.collect::<Option<Vec<_>>>()?).collect_vec())
            });
        let in_scope = || {
            scope
                .iter()
                .map(|binder| binder.ty)
                .zip(pick.indices.iter().copied())
                .collect()
        };
        Move {
            identity: self.identities[side][pick.choice.0].clone(),
            tick: pick.tick,
            indices: ends
                .unwrap_or_else(in_scope)
                .into_iter()
                .map(named)
                .collect(),
        }
    }
}

fn check_families([model, other]: &[Arc<Model>; 2]) -> Result<()> {
    for (own, theirs) in model.agents.iter().cartesian_product(&other.agents) {
        if own.name == theirs.name && own.indices != theirs.indices {
            let members =
                |indices: &RangeInclusive<Value>| format!("{}..{}", indices.start(), indices.end());
            return Err(Error::input(format!(
                "`{}` has the members {} in {}, but {} in {}",
                own.name,
                members(&own.indices),
                model.name(),
                members(&theirs.indices),
                other.name()
            ))
            .help("give both models the same size, with `--agents`"));
        }
    }
    Ok(())
}

/// The options of a choice and the ranges of its indices, in words.
fn extent(model: &Model, choice: &Choice) -> String {
    let mut options = choice
        .options
        .iter()
        .map(|&option| model.value_name(choice.ty, option));
    let mut text = format!("{{{}}}", options.join(", "));
    for binder in choice
        .scope
        .iter()
        .filter(|binder| !matches!(binder.ty, Type::Member(_)))
    {
        text += &format!(" for each of {}", model.domain_text(binder.ty));
    }
    text
}

/// Losses of different inboxes on one link get one identity, unless `is_by_inbox`. The link then fails as a whole.
fn identities(decisions: &[Decision], is_by_inbox: bool) -> Vec<Identity> {
    let identity = |(position, own): (usize, &Decision)| {
        let is_same = |other: &&Decision| {
            let mut pairs = own.cleared.iter().cartesian_product(&other.cleared);
            let overlaps =
                own.cleared.is_empty() || is_by_inbox || pairs.any(|(a, b)| a.var == b.var);
            other.subject == own.subject && other.families == own.families && overlaps
        };
        Identity {
            subject: own.subject.clone(),
            families: own.families.clone(),
            ordinal: decisions[..position].iter().filter(is_same).count(),
        }
    };
    decisions.iter().enumerate().map(identity).collect()
}

/// What each of a model's choices decides.
fn decisions(model: &Model) -> Vec<Decision> {
    let mut statements: Vec<Option<(&Stmt, bool)>> = vec![None; model.choices.len()];
    let nodes = model.agents.iter().flat_map(|agent| &agent.flow.nodes);
    let later = nodes.flat_map(|node| &node.body).chain(&model.environment);
    let initial = model.setup.iter().map(|stmt| (stmt, true));
    for (outermost, is_initial) in initial.chain(later.map(|stmt| (stmt, false))) {
        outermost.walk(&mut |stmt| {
            for id in stmt.exprs().into_iter().flat_map(choices_in) {
                statements[id.0].get_or_insert((stmt, is_initial));
            }
        });
    }
    let decision = |(position, statement)| decision(model, ChoiceId(position), statement);
    statements.into_iter().enumerate().map(decision).collect()
}

fn choices_in(expr: &Expr) -> Vec<ChoiceId> {
    match expr {
        Expr::Choice(id) => vec![*id],
        _ => expr.parts().into_iter().flat_map(choices_in).collect(),
    }
}

/// `statement` is the first that makes the choice, and whether that is before time 0.
fn decision(model: &Model, id: ChoiceId, statement: Option<(&Stmt, bool)>) -> Decision {
    let choice = &model[id];
    let mut written: Vec<(&Place, &Expr)> = Vec::new();
    if let Some((statement, _)) = statement {
        statement.walk(&mut |stmt| {
            if let Stmt::Assign(place, value) = stmt {
                written.push((place, value));
            }
        });
    }
    let places = written.iter().map(|&(place, _)| place);
    let first = places.min_by_key(|place| model[place.var].role != Role::Plain);
    let owner = choice.owner.unwrap_or(AgentId(0));
    let span = first.map_or_else(
        || model[choice.record.unwrap_or(model[owner].pc)].span.clone(),
        |place| place.span.clone(),
    );
    let link = |inbox: &Inbox| {
        (
            model[inbox.sender].name.clone(),
            model[inbox.receiver].name.clone(),
        )
    };

    let is_loss = choice.owner.is_none() && choice.ty == Type::Bool && choice.options.len() == 2;
    if let Some((inbox, cleared)) = lost_link(model, &written).filter(|_| is_loss) {
        let (sender, receiver) = link(inbox);
        return Decision {
            subject: Subject::Loss(sender, receiver),
            families: Vec::new(),
            span,
            cleared,
        };
    }
    let mut inboxes = model.inboxes.iter();
    let delayed = inboxes.find(|inbox| {
        inbox
            .delay
            .as_ref()
            .is_some_and(|delay| delay.choice == Some(id))
    });
    // A family is named by the index, so `input[j]` is the same whether or not the members own it.
    let lone = choice.owner.filter(|&owner| model[owner].me.is_none());
    let prefix = lone.map_or(String::new(), |owner| format!("{}.", model[owner].name));
    let subject = match (statement, delayed, first) {
        (Some((_, true)), ..) => Subject::Input(format!("{prefix}{}", choice.name)),
        (_, Some(inbox), _) => {
            let (sender, receiver) = link(inbox);
            Subject::Delay(sender, receiver)
        }
        (_, _, Some(place)) => Subject::Variable(format!("{prefix}{}", model[place.var].title())),
        _ => Subject::Branch(model[owner].name.clone()),
    };
    let family = |ty| match ty {
        Type::Member(family) => Some(model[family].name.clone()),
        _ => None,
    };
    Decision {
        subject,
        families: choice
            .scope
            .iter()
            .filter_map(|binder| family(binder.ty))
            .collect(),
        span,
        cleared: Vec::new(),
    }
}

/// If these assignments only drop messages on one link: one of its inboxes, and the flags that they clear.
fn lost_link<'a>(model: &'a Model, written: &[(&Place, &Expr)]) -> Option<(&'a Inbox, Vec<Place>)> {
    let mut cleared = Vec::new();
    for &(place, value) in written {
        match model[place.var].role {
            Role::Arrival if value.settled(model) == Some(0) => cleared.push(place.clone()),
            Role::Inbox { .. } => {}
            _ => return None,
        }
    }
    let inbox_of = |place: &Place| {
        model
            .inboxes
            .iter()
            .find(|inbox| inbox.arrived == place.var)
    };
    let mut links = cleared.iter().map(|place| {
        (
            &model[place.var].dims,
            &place.indices,
            inbox_of(place).map(|inbox| (inbox.sender, inbox.receiver)),
        )
    });
    let inbox = inbox_of(cleared.first()?).filter(|_| links.all_equal())?;
    Some((inbox, cleared))
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Subject::Input(name) => write!(f, "the input `{name}`"),
            Subject::Loss(sender, receiver) => write!(f, "a loss from {sender} to {receiver}"),
            Subject::Delay(sender, receiver) => write!(f, "the delay from {sender} to {receiver}"),
            Subject::Variable(name) => write!(f, "`{name}`"),
            Subject::Branch(agent) => write!(f, "a branch of {agent}"),
        }
    }
}
