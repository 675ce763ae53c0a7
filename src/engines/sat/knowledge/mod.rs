//! Knowledge inside formulas: each `K` is replaced by an exact predicate, from the innermost outwards.

mod common;
mod distributed;

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::unroll::{Oracle, System};
use crate::language::model::{
    Binder, Binding, Expr, Group, GroupKnows, Knows, Member, Slot, Symmetry, Time, Type, Value,
};
use crate::learner::{Candidate, Inquiry, Mode, Point, Question, Subject, Vocabulary, grow, shorten};

/// What an agent knows of one fact.
#[derive(Clone)]
enum Answer {
    /// The view determines the fact, so knowing it is the fact itself.
    Fact,
    Predicate(Arc<Candidate>),
}

/// One member of a group, at one time.
struct Participant {
    member: Member,
    inside: Lit,
    view: Vec<Lit>,
}

pub struct Knowledge {
    /// The renumberings that map the system's runs to runs.
    pub symmetry: Symmetry,
    /// Keyed by the knower's index and then the formula's free indices.
    answers: FxHashMap<(Arc<Knows>, Vec<Value>, Time), Answer>,
    groups: FxHashMap<(Arc<GroupKnows>, Vec<Value>, Time), Lit>,
    /// The last predicate found for each formula, which is the first guess for the next.
    recent: FxHashMap<Arc<Knows>, Expr>,
    /// Questions settled before. A view often stays the same from one time to the next.
    settled: FxHashMap<Question, Lit>,
    vocabularies: FxHashMap<Subject, Arc<Vocabulary>>,
}

impl Knowledge {
    pub fn new(symmetry: Symmetry) -> Knowledge {
        Knowledge {
            symmetry,
            answers: FxHashMap::default(),
            groups: FxHashMap::default(),
            recent: FxHashMap::default(),
            settled: FxHashMap::default(),
            vocabularies: FxHashMap::default(),
        }
    }

    /// Forgets what depends on where future operators stop.
    pub fn forget_the_future(&mut self) {
        self.answers.retain(|(knows, ..), _| !knows.body.has_future());
        self.groups.retain(|(group, ..), _| !group.body.has_future());
    }

    /// The features for predicates at one time.
    pub fn vocabulary(&mut self, subject: Subject) -> Arc<Vocabulary> {
        self.vocabularies
            .entry(subject)
            .or_insert_with_key(|s| Arc::new(Vocabulary::new(s.clone(), Time(0), false)))
            .clone()
    }

    pub fn knower(system: &System, knows: &Knows, binding: &Binding) -> Result<Member> {
        let index = knows.index.as_ref().and_then(|index| index.fold(&system.model, binding)).unwrap_or(0);
        let agent = &system.model[knows.agent];
        if !agent.indices.contains(&index) {
            let (first, last) = (agent.indices.start(), agent.indices.end());
            let message = format!(
                "a formula speaks of what {}[{index}] knows, but the members are {first}..{last}",
                agent.name
            );
            return Err(Error::input(message));
        }
        Ok(Member { agent: knows.agent, index })
    }

    /// The question that a `K` asks, on the runs that meet `care`.
    pub fn question(
        &mut self,
        system: &mut System,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        care: Lit,
    ) -> Result<Question> {
        let member = Knowledge::knower(system, knows, binding)?;
        let fact = system.formula(self, &knows.body, binding, time)?;
        Ok(Question {
            care,
            fact,
            mode: if knows.whether { Mode::Whether } else { Mode::That },
            view: system.view(member, time),
        })
    }

    /// An exact predicate on all runs, trying `guess` before any search.
    fn answer(
        &mut self,
        system: &mut System,
        question: Question,
        subject: Subject,
        point: &Point,
        guess: Option<Expr>,
    ) -> Result<Answer> {
        if system.circuit.is_built_from(question.fact, &question.view) {
            let always = question.mode == Mode::Whether;
            return Ok(if always {
                Answer::Predicate(Arc::new(Candidate::constant(true)))
            } else {
                Answer::Fact
            });
        }
        let name = format!(
            "an inner formula, known to {} at time {}",
            system.model.member_name(point.member),
            point.time
        );
        let (earlier, mut inquiry) = (self.settled.get(&question).copied(), Inquiry::new(question, name));
        let guess = guess.map(|guess| Candidate::at(system, point, guess)).transpose()?.flatten();
        let mut found = None;
        for guess in guess.into_iter().chain([Candidate::constant(true)]) {
            if found.is_none() && (earlier == Some(guess.lit) || inquiry.is_exact(system, guess.lit)?) {
                found = Some(guess);
            }
        }
        let exact = match found {
            Some(guess) => guess,
            None => {
                let vocabulary = self.vocabulary(subject.clone());
                let grown = grow(
                    system,
                    &mut inquiry,
                    (&vocabulary, point),
                    Candidate::constant(false),
                    &mut |_, _| Ok(()),
                )?;
                inquiry.confirm(system, grown.lit)?;
                shorten(system, (&vocabulary, point), Lit::TRUE, grown, &inquiry.name)?
            }
        };
        tracing::debug!(
            "{}: {}",
            inquiry.name,
            system.model.expr_text(Some(point.member.agent), &subject.scope, &exact.expr)
        );
        self.settled.insert(inquiry.question, exact.lit);
        Ok(Answer::Predicate(Arc::new(exact)))
    }

    /// The answer for one valuation: the knower's index, and then the formula's free indices.
    fn answer_for(
        &mut self,
        system: &mut System,
        knows: &Arc<Knows>,
        values: &[Value],
        time: Time,
        symmetry: Symmetry,
    ) -> Result<Answer> {
        let key = (knows.clone(), values.to_vec(), time);
        if let Some(answer) = self.answers.get(&key) {
            return Ok(answer.clone());
        }
        let question =
            self.question(system, knows, &Binding::of(&knows.free, &values[1..]), time, Lit::TRUE)?;
        let (scope, point) = own_scope(system, knows, values, time);
        let subject = Subject { agent: knows.agent, scope, symmetry };
        let answer = self.answer(system, question, subject, &point, self.recent.get(knows).cloned())?;
        if let Answer::Predicate(found) = &answer
            && Symmetry::of_expr(&found.expr) >= symmetry
        {
            self.recent.insert(knows.clone(), found.expr.clone());
        }
        self.answers.insert(key, answer.clone());
        Ok(answer)
    }

    fn participants(
        &mut self,
        system: &mut System,
        group: &GroupKnows,
        binding: &Binding,
        time: Time,
    ) -> Result<Vec<Participant>> {
        let mut participants = Vec::new();
        for part in &group.parts {
            for member in system.model.members(part.agent) {
                let inside = system.formula(
                    self,
                    &part.filter,
                    &binding.with(part.binder.slot, member.index),
                    time,
                )?;
                participants.push(Participant { member, inside, view: system.view(member, time) });
            }
        }
        Ok(participants)
    }
}

/// The indices that a knower's predicate may use: its own in slot 0, and then the other free ones.
fn own_scope(system: &System, knows: &Knows, values: &[Value], time: Time) -> (Vec<Binder>, Point) {
    let me = system.model[knows.agent].me.iter().map(|me| (me, values[0]));
    let others = knows
        .free
        .iter()
        .zip(values[1..].iter().copied())
        .filter(|(free, _)| knows.index != Some(free.expr()));
    let renumbered = me
        .chain(others)
        .enumerate()
        .map(|(at, (binder, value))| (Binder { slot: Slot(at), ..binder.clone() }, value));
    let (scope, indices): (Vec<Binder>, Vec<Value>) = renumbered.unzip();
    let point = Point {
        member: Member { agent: knows.agent, index: values[0] },
        binding: Binding::of(&scope, &indices),
        time,
    };
    (scope, point)
}

impl Oracle for Knowledge {
    fn knows(
        &mut self,
        system: &mut System,
        knows: &Arc<Knows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let symmetry = self.symmetry.min(Symmetry::of_expr(&Expr::Knows(knows.clone())));
        let knower = Binder { slot: Slot(0), name: String::new(), ty: Type::Member(knows.agent) };
        let binders = [knower].into_iter().chain(knows.free.iter().cloned()).collect_vec();
        let values = [Knowledge::knower(system, knows, binding)?.index]
            .into_iter()
            .chain(binding.values(&knows.free))
            .collect_vec();
        let canonical = symmetry.canonical(&system.model, &binders, &values);
        let mut answer = self.answer_for(system, knows, &canonical, time, symmetry)?;
        match &answer {
            Answer::Predicate(_) if canonical == values => {}
            Answer::Predicate(found) if Symmetry::of_expr(&found.expr) >= symmetry => {
                let (_, point) = own_scope(system, knows, &values, time);
                return system.predicate(&found.expr, &point.binding, time);
            }
            Answer::Predicate(_) => answer = self.answer_for(system, knows, &values, time, symmetry)?,
            Answer::Fact => {}
        }
        match answer {
            Answer::Fact => system.formula(self, &knows.body, binding, time),
            Answer::Predicate(found) => Ok(found.lit),
        }
    }

    fn group(
        &mut self,
        system: &mut System,
        group: &Arc<GroupKnows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let key = (group.clone(), binding.values(&group.free), time);
        if let Some(&lit) = self.groups.get(&key) {
            return Ok(lit);
        }
        let participants = self.participants(system, group, binding, time)?;
        let fact = system.formula(self, &group.body, binding, time)?;
        let lit = match group.kind {
            Group::Distributed => distributed::knowledge(system, &participants, fact, time)?,
            Group::Common | Group::CommonBelief => self.common(system, group, &participants, fact, time)?,
        };
        self.groups.insert(key, lit);
        Ok(lit)
    }
}
