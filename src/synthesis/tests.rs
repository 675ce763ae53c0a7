//! Work that a synthesis can do without may meet a limit unseen, but must not hide a failed self-check.

use std::sync::Arc;

use super::{Allowance, Journal, Plan, Search, Silent, Synthesis, synthesise};
use crate::base::effort::{Effort, Host};
use crate::base::error::{Error, ErrorKind, Result, Source};
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::{Checked, Settings};
use crate::language::syntax;
use crate::records::Entry;

/// With the states, this fault makes the check of a printed predicate fail.
const FAULT: Planted = Planted::SkippedCompleteness;

fn two_phase_commit(agents: u32) -> Arc<Checked> {
    let source = Source::new("model", include_str!("../../protocols/2pc-byz.kbp"));
    let decls = Arc::new(syntax::parse_file(&source).0);
    let settings = Settings { agents: Some(agents), ..Settings::default() };
    Arc::new(Checked::new(decls, vec![source], settings).unwrap())
}

fn plan() -> Plan {
    Plan { engine: Preference::Only(EngineKind::States), search: Search::least(), ..Plan::default() }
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
    let error = synthesise(&two_phase_commit(7), plan, &mut phase).err().unwrap();
    (error.kind(), phase.0)
}

#[test]
fn a_failed_self_check_in_the_small_instance_ends_the_job() {
    let failure = FAULT.during(|| failure_of_a_warm_start(plan()));
    assert_eq!(failure, (ErrorKind::Internal, "a small instance".to_owned()));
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
        synthesis.prefer_rules(&|checked, _, _| solve(checked)).map_err(|error| error.kind())
    };
    assert_eq!(with_neighbours(|_| Err(Error::limit("too large"))), Ok(true));
    assert_eq!(
        with_neighbours(|checked| FAULT.during(|| synthesise(checked, plan(), &mut Silent))),
        Err(ErrorKind::Internal)
    );
}

#[test]
fn a_spent_budget_does_not_excuse_a_failed_self_check() {
    let allowance = Allowance { work: 1, effort: Arc::default() };
    assert!(allowance.spend(|budget| budget.spend(2, 1)).unwrap().is_err());
    let failed = allowance.spend(|budget| budget.spend(2, 1).map_err(|_| Error::internal("planted")));
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Internal);
}
