//! From a predicate at each site to as few as possible for each test, each proved from its printed text.

use std::sync::Arc;

use itertools::Itertools;

use super::rule::Rule;
use super::solved::Synthesis;
use super::unify::{Depth, SiteGroup};
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::base::tuning::synthesis::JOINED_TIMES;
use crate::engines::seam::Stage;
use crate::language::model::{Binder, Comparison, Expr, Site, Symmetry, TestId, Value};
use crate::learner::with_names;

impl Synthesis {
    pub(super) fn merge_all(&mut self) -> Result<()> {
        for test in self.checked.model.test_ids() {
            let rules = self.merge(test)?;
            self.rules.extend(rules);
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, test: TestId) -> Result<Vec<Rule>> {
        let whole = SiteGroup {
            member: None,
            sites: self.sites(test),
        };
        if whole.sites.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(guess) = self.exact_guess(test, &whole)? {
            return Ok(vec![guess]);
        }
        let mut parts = self.divide(&whole)?;
        if parts.len() > 1 {
            parts = self.automaton_for_each_member(&whole)?.unwrap_or(parts);
        }
        for (share, predicate) in &mut parts {
            *predicate = self.tidied(share, predicate)?;
        }
        let mut rules: Vec<Rule> = Vec::new();
        for (share, predicate) in parts {
            let rule = self.proved_afresh(test, &share, &predicate)?;
            match rules
                .iter_mut()
                .find(|other| other.member == rule.member && other.text == rule.text)
            {
                Some(other) => other.times.extend(rule.times),
                None => rules.push(rule),
            }
        }
        rules.iter_mut().for_each(|rule| rule.times.sort());
        Ok(rules)
    }

    /// One predicate if that can be had; else one for each time; else one for each member.
    fn divide(&mut self, whole: &SiteGroup) -> Result<Vec<(SiteGroup, Expr)>> {
        let model = self.model();
        let mut parts = Vec::new();
        let mut unshared = Vec::new();
        for (share, found) in self.whole_or_by_time(whole, Depth::Full)? {
            match found {
                Some(predicate) => parts.push((share, predicate)),
                None => unshared.extend(share.sites),
            }
        }
        unshared.sort_by_key(|site| (model.tester(site), site.time));
        let mut own_parts = Vec::new();
        for own in unshared.chunk_by(|a, b| model.tester(a) == model.tester(b)) {
            let tester = model.tester(&own[0]);
            let is_lone = model[tester.agent].me.is_none();
            let own = SiteGroup {
                member: Some(tester.index),
                sites: own.to_vec(),
            };
            for (share, found) in self.whole_or_by_time(&own, Depth::Shallow)? {
                let predicate = found.map_or_else(|| self.case_by_case(&share.sites), Ok)?;
                own_parts.push((
                    SiteGroup {
                        member: share.member.filter(|_| !is_lone),
                        ..share
                    },
                    predicate,
                ));
            }
        }
        // A rule is for one member or for all, so one that several have would be printed for each.
        let owners = parts
            .iter()
            .chain(&own_parts)
            .map(|(share, predicate)| (share.member, predicate))
            .unique();
        if !owners.map(|(_, predicate)| predicate).all_unique() {
            own_parts = self.member_by_member(&own_parts);
        }
        Ok([parts, own_parts].concat())
    }

    /// The predicate of each member's last site, if those are automata that serve at the earlier times too.
    fn automaton_for_each_member(
        &mut self,
        whole: &SiteGroup,
    ) -> Result<Option<Vec<(SiteGroup, Expr)>>> {
        let model = self.model();
        let by_member = whole
            .sites
            .iter()
            .cloned()
            .into_group_map_by(|site| model.tester(site));
        let mut parts = Vec::new();
        for (member, sites) in by_member.into_iter().sorted() {
            let last = sites.last().and_then(|site| self.settled_predicate(site));
            let Some(last) = last.filter(|last| last.has_track()).cloned() else {
                return Ok(None);
            };
            let share = SiteGroup {
                member: model[member.agent].me.as_ref().map(|_| member.index),
                sites,
            };
            if !self.hints[whole.sites[0].test.0].allow_all_of(&last)
                || !self.is_exact(&last, &share.sites, Symmetry::None, Stage::Trial)?
            {
                return Ok(None);
            }
            parts.push((share, (*last).clone()));
        }
        Ok(Some(parts))
    }

    /// A guess of the user's that is exact at every site, in its own words.
    fn exact_guess(&mut self, test: TestId, whole: &SiteGroup) -> Result<Option<Rule>> {
        let own = self
            .guesses
            .iter()
            .filter(|guess| guess.test == test && guess.member.is_none());
        let reread = own.filter_map(|guess| Rule::read(&self.checked, test, &guess.text));
        for guess in reread.collect_vec() {
            let symmetry = self.symmetry_of(whole);
            if self.hints[test.0].allow_all_of(&guess.predicate)
                && self.is_exact(&guess.predicate, &whole.sites, symmetry, Stage::Printed)?
            {
                return Ok(Some(Rule {
                    name: self.checked.model[test].label.clone(),
                    times: whole.sites.iter().map(|site| site.time).dedup().collect(),
                    ..guess
                }));
            }
        }
        Ok(None)
    }

    /// The whole share with one predicate, or else each time with its own, where there is one.
    fn whole_or_by_time(
        &mut self,
        share: &SiteGroup,
        depth: Depth,
    ) -> Result<Vec<(SiteGroup, Option<Expr>)>> {
        let found = self.unify(share, depth)?;
        let times = share.by_time();
        if found.is_some() || times.len() == 1 {
            return Ok(vec![(share.clone(), found)]);
        }
        let mut pieces = Vec::new();
        for at_once in times {
            let found = self.unify(&at_once, Depth::Shallow)?;
            pieces.push((at_once, found));
        }
        let is_brief = |joined: &Expr| {
            self.checked
                .model
                .predicate_text(share.sites[0].test, joined)
                .len()
                <= JOINED_TIMES
        };
        match case_for_each_time(&pieces).filter(is_brief) {
            Some(joined) if self.is_readable(share, &joined) && self.serves(share, &joined)? => {
                Ok(vec![(share.clone(), Some(joined))])
            }
            _ => Ok(pieces),
        }
    }

    /// For sites of one member at one time: a case for each value of the indices round the test.
    fn case_by_case(&mut self, sites: &[Site]) -> Result<Expr> {
        let model = self.model();
        let test = &model[sites[0].test];
        let own_indices = usize::from(model[test.agent].me.is_some());
        let mut cases = Vec::new();
        for site in sites {
            let loops = test.scope.iter().zip(&site.indices).skip(own_indices);
            let here = loops.map(|(binder, &value)| is_one_of(binder, &[value]));
            cases.push(Expr::all(here.chain([self.allowed_predicate(site)?])));
        }
        Ok(Expr::any(cases))
    }

    /// Parts for single members as one part for each time, with a case for each predicate among them.
    fn member_by_member(&self, parts: &[(SiteGroup, Expr)]) -> Vec<(SiteGroup, Expr)> {
        let model = &self.checked.model;
        let sites = parts
            .iter()
            .flat_map(|(share, predicate)| share.sites.iter().map(move |site| (site, predicate)));
        let sites = sites.sorted_by_key(|(site, _)| *site).collect_vec();
        let part = |at_once: &[(&Site, &Expr)]| {
            let case = |predicate: &Expr| {
                let own = at_once.iter().filter(|(_, own)| *own == predicate);
                let members = own
                    .map(|(site, _)| model.tester(site).index)
                    .dedup()
                    .collect_vec();
                let me = model[model[at_once[0].0.test].agent].me.iter();
                Expr::all(
                    me.map(|me| is_one_of(me, &members))
                        .chain([predicate.clone()]),
                )
            };
            let predicates = at_once.iter().map(|(_, predicate)| *predicate).unique();
            let cases = predicates
                .filter(|predicate| **predicate != Expr::FALSE)
                .map(case);
            (
                SiteGroup {
                    member: None,
                    sites: at_once.iter().map(|(site, _)| (*site).clone()).collect(),
                },
                Expr::any(cases),
            )
        };
        sites
            .chunk_by(|a, b| a.0.time == b.0.time)
            .map(part)
            .collect()
    }

    pub(super) fn proved_afresh(
        &mut self,
        test: TestId,
        share: &SiteGroup,
        predicate: &Expr,
    ) -> Result<Rule> {
        let mut text = self.checked.model.predicate_text(test, predicate);
        if text.len() > limits::SHORT_PREDICATE {
            let grammar = self.grammar(test, self.symmetry_of(share));
            let named = with_names(&grammar, predicate);
            // A name takes its condition out from under the guards that may have excused its reads.
            if named != *predicate
                && self.is_readable(share, &named)
                && self.serves(share, &named)?
            {
                text = grammar.text_of(&named);
            }
        }
        self.proved_text(share, text)
    }

    /// What is printed is what is proved: the text is parsed again, and that is checked at every site.
    pub(super) fn proved_text(&mut self, share: &SiteGroup, text: String) -> Result<Rule> {
        let test = share.sites[0].test;
        let label = self.checked.model[test].label.clone();
        let failed =
            |why: &str| Error::internal(format!("the predicate `{text}` for `{label}` {why}"));
        let read = self
            .checked
            .printed_predicate(test, &Source::new("the printed predicate", &text));
        let predicate =
            read.map_err(|error| failed(&format!("cannot be read back: {}", error.message())))?;
        if !self.is_exact(
            &predicate,
            &share.sites,
            self.symmetry_of(share),
            Stage::Printed,
        )? {
            return Err(failed("is not exact as printed"));
        }
        let times = share.sites.iter().map(|site| site.time).dedup().collect();
        Ok(Rule {
            name: label,
            test,
            member: share.member,
            times,
            predicate: Arc::new(predicate),
            text,
        })
    }
}

/// The predicates of single times as one, if every time has one.
fn case_for_each_time(pieces: &[(SiteGroup, Option<Expr>)]) -> Option<Expr> {
    let predicates: Vec<&Expr> = pieces
        .iter()
        .map(|(_, found)| found.as_ref())
        .collect::<Option<_>>()?;
    let time = |position: usize| Expr::Int(pieces[position].0.sites[0].time.value());
    let case = |predicate: &Expr| {
        let own = predicates
            .iter()
            .positions(|other| *other == predicate)
            .collect_vec();
        let when = match own[..] {
            [first, ..] if first + own.len() == pieces.len() => {
                Expr::Time.compare(Comparison::Ge, time(first))
            }
            [only] => Expr::Time.compare(Comparison::Eq, time(only)),
            [.., last] if last + 1 == own.len() => Expr::Time.compare(Comparison::Le, time(last)),
            _ => Expr::OneOf(Box::new(Expr::Time), own.into_iter().map(time).collect()),
        };
        Expr::all([when, predicate.clone()])
    };
    Some(Expr::any(
        predicates
            .iter()
            .copied()
            .unique()
            .filter(|predicate| **predicate != Expr::FALSE)
            .map(case),
    ))
}

/// That an index has one of these values.
pub(super) fn is_one_of(index: &Binder, values: &[Value]) -> Expr {
    let constants = values.iter().map(|&value| Expr::constant(index.ty, value));
    match constants.exactly_one() {
        Ok(only) => index.expr().compare(Comparison::Eq, only),
        Err(several) => Expr::OneOf(Box::new(index.expr()), several.collect()),
    }
}
