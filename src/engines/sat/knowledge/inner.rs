//! What one member knows of one fact, on all runs.

use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::prover::SatProver;
use crate::engines::sat::store::{Origin, Store, StoredTarget};
use crate::engines::sat::target::{Mode, TargetGates};
use crate::engines::sat::unroll::Unrolling;
use crate::engines::seam::{Exact, Learner, Point, Subject};
use crate::language::model::{Expr, Member, SingledOut};

/// One member of a group, at one time.
pub struct GroupMember {
    pub member: Member,
    /// The runs on which it is in the group.
    pub inside: Lit,
    pub view: Vec<Lit>,
}

/// A `K` that is to be settled.
pub struct InnerTarget {
    pub gates: TargetGates,
    pub subject: Subject,
    pub point: Point,
    pub singled_out: SingledOut,
    /// Predicates to try before any search.
    pub guesses: Vec<Expr>,
}

/// The value of a `K` on each run.
pub struct KnownValue {
    pub value: Lit,
    /// `None` where the view settles the fact, so that no predicate is needed.
    pub exact: Option<Exact>,
}

impl InnerTarget {
    pub fn settle(
        self,
        system: &mut Unrolling,
        store: &mut Store,
        learner: &dyn Learner,
    ) -> Result<KnownValue> {
        let InnerTarget {
            gates,
            subject,
            point,
            singled_out,
            mut guesses,
        } = self;
        if gates.is_in_view(system.circuit()) {
            return Ok(KnownValue {
                value: value_if_seen(gates.mode, gates.fact),
                exact: None,
            });
        }
        guesses.push(Expr::TRUE);
        let target = store.add(StoredTarget::open(
            Origin::Inner,
            point.clone(),
            gates.clone(),
            singled_out,
        ));
        let exact = learner.learn(
            &mut SatProver::new(system, store, None),
            target,
            &subject,
            &guesses,
        )?;
        let value = system.trusted(exact.predicate(), &point.binding, point.time)?;
        tracing::debug!(
            "{}: {}",
            store.get(target).name(system.model()),
            system
                .model()
                .expr_text(Some(subject.agent), &subject.scope, exact.predicate())
        );
        store.proved.insert(gates, value);
        Ok(KnownValue {
            value,
            exact: Some(exact),
        })
    }
}

/// What an agent knows of a fact that its view settles.
fn value_if_seen(mode: Mode, fact: Lit) -> Lit {
    match mode {
        Mode::Whether | Mode::Which => Lit::TRUE,
        Mode::That | Mode::Given => fact,
    }
}
