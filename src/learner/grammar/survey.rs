//! What all the grammars of one model share, so that making one costs no more where there are many tests.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::influence::Influence;
use super::text::{Subterm, Text};
use crate::base::tuning::search::LISTED;
use crate::engines::seam::Subject;
use crate::language::model::{AgentId, Expr, Model};

/// A model, which is read once, when the first grammar is made.
pub struct Survey {
    pub(super) model: Arc<Model>,
    read: OnceLock<Read>,
}

#[cfg(test)]
thread_local! {
    /// How often a model has been read.
    pub static SURVEYS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

struct Read {
    whole: Text,
    /// Of each agent's tests.
    by_agent: Vec<Text>,
    influence: Influence,
}

impl Survey {
    pub fn new(model: Arc<Model>) -> Arc<Survey> {
        Arc::new(Survey {
            model,
            read: OnceLock::new(),
        })
    }

    fn read(&self) -> &Read {
        self.read.get_or_init(|| {
            #[cfg(test)]
            SURVEYS.set(SURVEYS.get() + 1);
            let model = &*self.model;
            let mut tests = model
                .test_ids()
                .into_group_map_by(|&test| model[test].agent);
            let of_agent = |agent| Text::of_tests(model, tests.remove(&agent).unwrap_or_default());
            Read {
                whole: Text::of_model(model),
                by_agent: model.agent_ids().map(of_agent).collect(),
                influence: Influence::of(model),
            }
        })
    }

    pub(super) fn influence(&self) -> &Influence {
        &self.read().influence
    }
}

/// The model's text as one subject sees it: its own test first, then its agent's others, and then the rest.
pub struct Sources {
    pub survey: Arc<Survey>,
    agent: AgentId,
    own: Text,
    /// The closed terms and conditions in the subject's test that are about no knowledge.
    pub asked: Vec<Expr>,
}

impl Sources {
    pub fn new(survey: &Arc<Survey>, subject: &Subject) -> Sources {
        let model = &*survey.model;
        Sources {
            survey: survey.clone(),
            agent: subject.agent,
            own: Text::of_tests(model, subject.test),
            asked: subject
                .test
                .map(|test| Text::asked_in(&model[test].formula))
                .unwrap_or_default(),
        }
    }

    pub fn whole(&self) -> &Text {
        &self.survey.read().whole
    }

    fn nearest_first(&self) -> impl Iterator<Item = &Text> {
        [
            &self.own,
            &self.survey.read().by_agent[self.agent.0],
            self.whole(),
        ]
        .into_iter()
    }

    pub fn patterns(&self) -> impl Iterator<Item = &Subterm> {
        let all = self.nearest_first().flat_map(|text| &text.patterns);
        all.unique().take(LISTED)
    }

    pub fn elements(&self) -> impl Iterator<Item = &Expr> {
        let all = self.nearest_first().flat_map(|text| &text.elements);
        all.unique().take(LISTED)
    }

    pub fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.nearest_first().flat_map(|text| &text.indices).unique()
    }
}
