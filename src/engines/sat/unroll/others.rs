//! Asks of all the other members at once, so that n members who each do so take about n gates, and not n².
//!
//! In `exists(j != i: heard[j] != mine)`, the list of instances differs between members only in `mine`, and
//! in the one that is left out. So there is a list for each value of `mine`, with the disjunction of each of
//! its prefixes and suffixes, and a member takes the two that leave it out.

use itertools::Itertools;

use super::instances::{Instances, Question};
use super::unroller::Unroller;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::sat::OWN_CASES;
use crate::engines::sat::circuit::{Circuit, Number};
use crate::engines::symbolic::{Backend, Evaluator, Lit};
use crate::language::model::{
    Binder, Broadcasts, Comparison, Expr, Model, Place, Slot, Type, Value,
};

/// Takes a condition on a member apart, into what is the same for all who ask it and what is the asker's own.
struct Parting<'a> {
    model: &'a Model,
    broadcasts: &'a Broadcasts,
    binder: &'a Binder,
    /// The index that the binder is compared with, or that receives from it, if it is of the same family.
    asker: Option<Slot>,
    own: Vec<Expr>,
    /// The value to put in place of each own part, once those are known.
    values: &'a [Value],
}

impl Parting<'_> {
    /// The condition for a member other than the asker. It is `None` if that differs between askers in another way.
    fn shared(&mut self, expr: &Expr) -> Option<Expr> {
        let member = self.binder.expr();
        match expr {
            _ if !expr.mentions(self.binder.slot) => Some(self.own_part(expr)),
            Expr::Compare(comparison @ (Comparison::Eq | Comparison::Ne), a, b) if matches!((&**a, &**b), (Expr::Bound(a), Expr::Bound(b)) if a != b) =>
            {
                self.note_asker(if **a == member { b } else { a })?;
                Some(Expr::Bool(*comparison == Comparison::Ne))
            }
            Expr::Read(place) if self.broadcasts.has(place.var) => self.message(place),
            Expr::Read(place) if place.indices.iter().any(|index| self.is_another(index)) => None,
            _ if expr.binder_in_part(1).or(expr.binder_in_part(0)).is_some() => None,
            _ => {
                let parts = expr.parts().into_iter().map(|part| self.shared(part));
                let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
                Some(expr.map_parts(|_| parts.next().unwrap_or(Expr::FALSE)))
            }
        }
    }

    fn own_part(&mut self, expr: &Expr) -> Expr {
        let known = self.own.iter().position(|own| own == expr);
        let position = known.unwrap_or(self.own.len());
        self.own.extend(known.is_none().then(|| expr.clone()));
        Expr::Int(self.values.get(position).copied().unwrap_or(0))
    }

    /// Whether an index is the asker's own, so that each asker would need a list of its own.
    fn is_another(&self, index: &Expr) -> bool {
        matches!(index, Expr::Bound(Slot(0))) && self.binder.slot != Slot(0)
    }

    fn note_asker(&mut self, index: &Expr) -> Option<()> {
        let &Expr::Bound(slot) = index else {
            return None;
        };
        (slot != self.binder.slot && *self.asker.get_or_insert(slot) == slot).then_some(())
    }

    /// A message from the member, as any receiver but the member itself has it.
    fn message(&mut self, place: &Place) -> Option<Expr> {
        let [receiver, sender, rest @ ..] = &place.indices[..] else {
            return None;
        };
        let dim = self.model[place.var].dims[0];
        let (Type::Member(family), Expr::Bound(_)) = (dim, receiver) else {
            return None;
        };
        if *sender != self.binder.expr() {
            return None;
        }
        let another = if dim == self.binder.ty {
            self.note_asker(receiver)?;
            Expr::Turn(family, 1, Box::new(sender.clone()))
        } else {
            Expr::Int(self.model.bounds(dim).0)
        };
        let rest = rest.iter().map(|index| self.shared(index));
        let indices = [Some(another), Some(sender.clone())]
            .into_iter()
            .chain(rest);
        Some(Expr::Read(Place {
            indices: indices.collect::<Option<_>>()?,
            ..place.clone()
        }))
    }
}

/// A condition on a member, as one asker has it.
struct Parted {
    /// For each value of the asker's own parts: the runs on which they have it, and what is then asked of the others.
    cases: Vec<(Lit, Question)>,
    /// The asker's position in the family and the condition's value there, if it differs from the others.
    own: Option<(usize, Lit)>,
}

impl Evaluator<'_, Unroller<'_>> {
    /// Whether some member of a family meets `condition`, if that can be had from lists that all askers share.
    pub(super) fn some_member(&mut self, binder: &Binder, condition: &Expr) -> Result<Option<Lit>> {
        let Some(Parted { cases, own }) = self.parted(binder, condition, OWN_CASES)? else {
            return Ok(None);
        };
        let (position, by_itself) = own.unzip();
        let mut found = Lit::FALSE;
        for (is_the_case, question) in cases {
            let (instances, circuit) = self.listed(question)?;
            let some = instances.any_without(circuit, position);
            found = circuit.mux(is_the_case, some, found);
        }
        let by_itself = by_itself.filter(|_| !Planted::ForgottenAsker.is_planted());
        Ok(Some(
            self.circuit().or(found, by_itself.unwrap_or(Lit::FALSE)),
        ))
    }

    /// Whether each member of a family meets `condition`, if that can be had from one list that all askers share.
    pub(super) fn each_member(
        &mut self,
        binder: &Binder,
        condition: &Expr,
    ) -> Result<Option<Vec<Lit>>> {
        let Some(Parted { mut cases, own }) = self.parted(binder, condition, 1)? else {
            return Ok(None);
        };
        let (_, question) = cases.remove(0);
        let mut lits = self.listed(question)?.0.lits.clone();
        self.backend.spend(lits.len())?;
        if let Some((position, by_itself)) = own {
            lits[position] = by_itself;
        }
        Ok(Some(lits))
    }

    fn parted(
        &mut self,
        binder: &Binder,
        condition: &Expr,
        most_cases: usize,
    ) -> Result<Option<Parted>> {
        let model = self.model;
        if condition.contains(&Expr::is_modal) {
            return Ok(None);
        }
        let broadcasts = self.backend.system.broadcasts.clone();
        let part = |values: &[Value]| {
            let mut parting = Parting {
                model,
                broadcasts: &broadcasts,
                binder,
                asker: None,
                own: Vec::new(),
                values,
            };
            let shared = parting.shared(condition)?;
            Some((shared, parting.asker, parting.own))
        };
        let Some((_, asker, own_parts)) = part(&[]) else {
            return Ok(None);
        };
        let own_parts: Vec<Number> = own_parts
            .iter()
            .map(|part| self.number(part))
            .try_collect()?;
        let settings = own_parts.iter().map(|number| number.lo()..=number.hi());
        let settings = settings
            .multi_cartesian_product()
            .take(most_cases + 1)
            .collect_vec();
        let asker = asker
            .map(|slot| self.number(&Expr::Bound(slot)))
            .transpose()?;
        let asker = asker.map(|number| number.as_constant());
        if settings.len() > most_cases || asker == Some(None) {
            return Ok(None);
        }
        let mut parted = Parted {
            cases: Vec::new(),
            own: None,
        };
        for values in settings {
            let circuit = self.circuit();
            let equalities = own_parts.iter().zip(&values);
            let equalities = equalities
                .map(|(number, &value)| circuit.equals(number, value))
                .collect_vec();
            let is_the_case = circuit.all(&equalities);
            let question = |(shared, _, _)| (is_the_case, (binder.clone(), shared, self.time()));
            parted.cases.extend(part(&values).map(question));
        }
        if let Some(asker) = asker.flatten() {
            let by_itself = self.with(binder.slot, asker, |eval| eval.truth(condition))?;
            let position = asker.abs_diff(model.bounds(binder.ty).0) as usize;
            parted.own = Some((position, by_itself));
        }
        Ok(Some(parted))
    }

    /// The instances of a question, which are evaluated when it is first asked.
    fn listed(&mut self, question: Question) -> Result<(&mut Instances, &mut Circuit)> {
        let mut lits = Vec::new();
        if !self.backend.system.instances.contains_key(&question) {
            let (binder, condition, _) = &question;
            for member in self.model.values(binder.ty) {
                lits.push(self.with(binder.slot, member, |eval| eval.truth(condition))?);
            }
        }
        let system = &mut *self.backend.system;
        let instances = system.instances.entry(question);
        Ok((
            instances.or_insert_with(|| Instances::new(lits)),
            &mut system.circuit,
        ))
    }
}
