//! What is stored: histories, the runs in them, and candidates files. Records hold only text and
//! numbers, so they can be read without the model.

mod automaton;
mod candidates;
mod describe;
mod log;
mod messages;
mod names;
mod proved;
mod ron_text;
mod run;
mod text;
mod timeline;
mod version;

pub use automaton::AutomatonTable;
pub use candidates::{Candidates, Guess};
pub use describe::{MOST_DIFFERENCES, counterexample, describe_run};
pub use log::{
    AllSizes, AllSizesRequest, AllTime, At, Direction, End, Entry, Judgement, Log, ModelRecord,
    Refutation, Settled, SourceRecord, Status, Step, TestResult, Verdict,
};
pub use log::{Asked, Attempt, Decided, Demand, Exhibit, Finding, Lead, Needs, Question, Ruling};
pub use log::{CompareRequest, Contestant, Dominance, Sooner};
pub use log::{Contradiction, Implementations, Supposed};
pub use log::{
    GeneralRequest, GeneralRule, GeneralRules, GeneralStep, JudgedSetting, Varied, setting_text,
};
pub use names::Indexed;
pub use names::UNREACHABLE;
pub use proved::{Proved, ProvedAgents, ProvedTime};
pub use ron_text::read as read_ron;
pub use run::{Counterexample, Difference, Message, RunRecord, Sight, Tick, Values, ranges};
pub use text::{decode, encode_like};
pub use timeline::{compress, facts, row_name};
