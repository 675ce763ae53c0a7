//! The names of agents and tests as records spell them. No other code takes such a name apart.

use super::log::{At, Entry, Judgement, Log, TestResult};

/// What a record has in place of the predicate of a test that no run reaches.
pub const UNREACHABLE: &str = "unreachable";

/// A name with or without indices: an agent such as `p[2]`, some members such as `p[2..4,7]`, or a
/// label such as `stop[i]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indexed<'a> {
    /// The family, or the bare label.
    pub base: &'a str,
    /// The indices with their brackets, or nothing.
    indices: &'a str,
}

impl<'a> Indexed<'a> {
    /// Any text can be read, since a log may have been edited.
    pub fn parse(name: &'a str) -> Indexed<'a> {
        let (base, indices) = name.split_at(name.find('[').unwrap_or(name.len()));
        Indexed { base, indices }
    }

    /// Whether it has no index, as a whole family or a single agent has none.
    pub fn is_bare(self) -> bool {
        self.indices.is_empty()
    }

    /// Whether `other` is this name, or is among those that it stands for. `p` covers `p[2]`.
    pub fn covers(self, other: Indexed) -> bool {
        self.base == other.base && (self.is_bare() || self.indices == other.indices)
    }

    /// Whether it is the member with this index, of any family.
    pub fn has_index(self, index: &str) -> bool {
        self.list() == Some(index)
    }

    /// The members that it lists, unless it is no list of between 1 and `most` numbers.
    pub fn members(self, most: usize) -> Option<Vec<i32>> {
        let mut members = Vec::new();
        for stretch in self.list()?.split(',') {
            let (first, last) = stretch.split_once("..").unwrap_or((stretch, stretch));
            let first: i32 = first.parse().ok()?;
            let last: i32 = last.parse().ok()?;
            members.extend((first..=last).take(most + 1));
            if members.len() > most {
                return None;
            }
        }
        (!members.is_empty()).then_some(members)
    }

    fn list(self) -> Option<&'a str> {
        self.indices.strip_prefix('[')?.strip_suffix(']')
    }
}

impl At {
    /// The member whose test it is.
    pub(crate) fn tester(&self) -> Indexed<'_> {
        Indexed::parse(&self.agent)
    }
}

impl TestResult {
    /// The result for a test that no run reaches.
    pub(crate) fn unreached(agent: &str, label: &str, formula: String) -> TestResult {
        TestResult {
            agent: agent.to_owned(),
            label: label.to_owned(),
            times: Vec::new(),
            and_later: false,
            formula,
            predicate: UNREACHABLE.to_owned(),
            iterations: 0,
        }
    }

    /// The family or the one member that the predicate is for.
    pub(crate) fn tester(&self) -> Indexed<'_> {
        Indexed::parse(&self.agent)
    }

    /// Whether no run reaches the test, so that it has no predicate.
    pub(crate) fn is_unreachable(&self) -> bool {
        self.times.is_empty()
    }
}

impl Log {
    /// The claims that were judged.
    pub(crate) fn judgements(&self) -> impl Iterator<Item = &Judgement> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::Claim(claim) => Some(claim),
            _ => None,
        })
    }

    /// The results for a test of `agent`'s family, whether they are for all its members or for one each.
    pub(crate) fn results_for(
        &self,
        agent: &str,
        label: &str,
    ) -> impl Iterator<Item = &TestResult> {
        let family = Indexed::parse(agent).base;
        self.results()
            .filter(move |result| result.label == label && result.tester().base == family)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_covers_its_members_and_a_member_only_itself() {
        let covers = |one, other| Indexed::parse(one).covers(Indexed::parse(other));
        assert!(covers("p", "p") && covers("p", "p[2]") && covers("p[2]", "p[2]"));
        assert!(!covers("p[2]", "p") && !covers("p[2]", "p[23]") && !covers("p", "pp[2]"));
    }

    #[test]
    fn a_list_of_members_is_read_only_if_it_is_whole_and_short() {
        let members = |name| Indexed::parse(name).members(4);
        assert_eq!(members("p[2..4,7]"), Some(vec![2, 3, 4, 7]));
        for name in [
            "p",
            "p[",
            "p[]",
            "p[i]",
            "p[4..2]",
            "p[1..5]",
            "p[0..2000000000]",
        ] {
            assert_eq!(members(name), None, "{name}");
        }
    }
}
