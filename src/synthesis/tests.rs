//! Work that a synthesis can do without may meet a limit unseen, but must not hide a failed self-check.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::lasting::within;
use super::{Journal, Plan, Search, Silent, Synthesis, synthesise};
use crate::base::effort::{Effort, Host};
use crate::base::error::{Error, ErrorKind, Result, Source, Stop};
use crate::base::planted::Planted;
use crate::base::tuning::synthesis::FOR_NEIGHBOURS;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax;
use crate::records::Entry;

/// With the states, this fault makes the check of a printed predicate fail.
const FAULT: Planted = Planted::SkippedCompleteness;

fn two_phase_commit(agents: u32) -> Arc<Checked> {
    let settings = Settings {
        agents: Some(agents),
        ..Settings::default()
    };
    checked(include_str!("../../protocols/2pc-byz.kbp"), settings)
}

fn checked(text: &str, settings: Settings) -> Arc<Checked> {
    let source = Source::new("model", text);
    let decls = Arc::new(syntax::parse_file(&source).0);
    Arc::new(Checked::new(decls, vec![source], settings).unwrap())
}

fn plan() -> Plan {
    Plan {
        engine: Preference::Only(EngineKind::States),
        search: Search::least(),
        ..Plan::default()
    }
}

/// Remembers what was last worked on.
struct LastPhase(String);

impl Journal for LastPhase {
    fn record(&mut self, _: Entry) {}

    fn working_on(&mut self, what: &str) {
        self.0 = what.to_owned();
    }
}

/// The kind of error that ends a synthesis with a warm start, and the phase that it ends in.
fn failure_of_a_warm_start(plan: Plan) -> (ErrorKind, String) {
    let mut phase = LastPhase(String::new());
    let error = synthesise(&two_phase_commit(7), plan, &mut phase)
        .err()
        .unwrap();
    (error.kind(), phase.0)
}

#[test]
fn a_failed_self_check_in_the_small_instance_ends_the_job() {
    let failure = FAULT.during(|| failure_of_a_warm_start(plan()));
    assert_eq!(
        failure,
        (ErrorKind::Internal, "a small instance".to_owned())
    );
}

#[test]
fn a_cancellation_in_the_small_instance_ends_the_job() {
    struct Cancelled;
    impl Host for Cancelled {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let effort = Arc::new(Effort::with_host(Arc::new(Cancelled)));
    let failure = failure_of_a_warm_start(Plan { effort, ..plan() });
    assert_eq!(failure, (ErrorKind::Limit, "a small instance".to_owned()));
}

#[test]
fn a_neighbour_may_be_too_large_but_may_not_fail_a_self_check() {
    let mut synthesis = synthesise(&two_phase_commit(3), plan(), &mut Silent).unwrap();
    synthesis.search.effort = 2;
    let mut with_neighbours = |solve: fn(&Arc<Checked>) -> Result<Synthesis>| {
        synthesis
            .prefer_rules(&|checked, _| solve(checked))
            .map_err(|error| error.kind())
    };
    assert_eq!(
        with_neighbours(|_| Err(Error::limit("too large"))),
        Ok(true)
    );
    assert_eq!(
        with_neighbours(|checked| FAULT.during(|| synthesise(checked, plan(), &mut Silent))),
        Err(ErrorKind::Internal)
    );
}

#[test]
fn a_spent_budget_does_not_excuse_a_failed_self_check() {
    let effort = Arc::default();
    assert!(
        within(&effort, 1, |budget| budget.spend(2, 1))
            .unwrap()
            .is_err()
    );
    let failed = within(&effort, 1, |budget| {
        budget.spend(2, 1).map_err(|_| Error::internal("planted"))
    });
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Internal);
}

/// Its shortest predicate is an accident of its parameters, which only the neighbours show.
fn timeout() -> Arc<Checked> {
    checked(
        include_str!("../../tests/models/short/timeout.kbp"),
        Settings::default(),
    )
}

#[test]
fn asking_whether_the_job_is_cancelled_changes_no_predicate() {
    let predicate_after = |meddle: fn(&Effort) -> Result<()>| {
        let search = Search {
            tries_neighbours: false,
            ..Search::default()
        };
        let mut synthesis = synthesise(&timeout(), Plan { search, ..plan() }, &mut Silent).unwrap();
        let tried = synthesis.prefer_rules(&|checked, Plan { effort, .. }| {
            meddle(&effort)?;
            synthesise(checked, Plan { effort, ..plan() }, &mut Silent)
        });
        assert!(tried.unwrap());
        synthesis.rules[0].text.clone()
    };
    let rule = predicate_after(|_| Ok(()));
    assert_eq!(
        predicate_after(
            |effort| (0..=FOR_NEIGHBOURS.steps_each).try_for_each(|_| effort.check_cancelled())
        ),
        rule
    );
    assert_ne!(
        predicate_after(|effort| effort.take_steps(FOR_NEIGHBOURS.steps_each + 1)),
        rule
    );
}

#[test]
fn a_cancellation_that_is_told_only_once_ends_the_job() {
    struct CancelledAt(u64, AtomicU64);
    impl Host for CancelledAt {
        fn is_cancelled(&self) -> bool {
            self.1.fetch_add(1, Relaxed) == self.0
        }
    }
    for engine in [Preference::Quickest, Preference::Only(EngineKind::Sat)] {
        let cancelled_at = |question: u64| {
            let host = Arc::new(CancelledAt(question, AtomicU64::new(0)));
            let plan = Plan {
                engine,
                effort: Arc::new(Effort::with_host(host.clone())),
                ..Plan::default()
            };
            let stop = synthesise(&timeout(), plan, &mut Silent)
                .err()
                .and_then(|error| error.stop());
            (stop, host.1.load(Relaxed))
        };
        let (stop, questions) = cancelled_at(u64::MAX);
        assert!(stop.is_none() && questions > 0);
        for question in (0..questions).step_by(1 + questions as usize / 20) {
            assert_eq!(
                cancelled_at(question).0,
                Some(Stop::Cancelled),
                "{engine:?}, question {question}"
            );
        }
    }
}
