//! What may be written at one point of a random program.

use std::rc::Rc;

/// The types that random programs use, besides the family.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    /// `0..2`.
    Int,
    Colour,
    /// A member of the family. Only rich programs have variables of this sort and of those below.
    Member,
    /// `set of 0..2`.
    Numbers,
    /// `set of p`.
    Members,
    /// The record type `Note`.
    Note,
}

impl Sort {
    /// The ways to write the type.
    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Sort::Bool => &["bool"],
            Sort::Int => &["0..2", "Small"],
            Sort::Colour => &["Colour", "Colour", "{red, green, blue}"],
            Sort::Member => &["p"],
            Sort::Numbers => &["set of 0..2", "set of Small"],
            Sort::Members => &["set of p"],
            Sort::Note => &["Note"],
        }
    }

    /// Its values in order, or some of them if it is a sort of rich programs.
    pub fn values(self) -> &'static [&'static str] {
        match self {
            Sort::Bool => &["false", "true"],
            Sort::Int => &["0", "1", "2"],
            Sort::Colour => &["red", "green", "blue"],
            Sort::Member => &["1", "2"],
            Sort::Numbers => &["{}", "{0}", "{1, 2}", "Small"],
            Sort::Members => &["p", "(p - p)"],
            Sort::Note => &["{a: 0, b: true, s: p}", "{s: {}, b: false, a: 2}"],
        }
    }

    /// How many values it has in a family of this size.
    pub fn size(self, agents: u32) -> u32 {
        match self {
            Sort::Bool => 2,
            Sort::Int | Sort::Colour => 3,
            Sort::Member => agents,
            Sort::Numbers => 8,
            Sort::Members => 1 << agents,
            Sort::Note => 6 << agents,
        }
    }

    /// Whether it is a set or a record.
    pub fn is_compound(self) -> bool {
        matches!(self, Sort::Numbers | Sort::Members | Sort::Note)
    }
}

/// Something that can be read or written.
#[derive(Clone)]
pub struct Place {
    /// Here `#` stands for a member of the family, and `@` for a number.
    pub text: String,
    pub sort: Sort,
    /// The member must not be the reader.
    pub others_only: bool,
}

impl Place {
    /// A place that is open for every member.
    pub fn new(text: impl Into<String>, sort: Sort) -> Place {
        Place {
            text: text.into(),
            sort,
            others_only: false,
        }
    }
}

/// What some constructs need of the point where they stand.
#[derive(Clone, Copy)]
pub enum Leave {
    /// This is not a constant.
    State,
    Past,
    Future,
    Knowledge,
    Choice,
    Test,
    Old,
    Waiting,
    Break,
    Environment,
    Announcing,
    /// This is a step on receipt.
    Receipt,
    /// The program may use `left` and `right`.
    Ring,
    /// The program may use members as numbers.
    Numbers,
}

/// One of the two agents of a random program.
#[derive(Clone, Copy, PartialEq)]
pub enum Who {
    /// `p[i]`.
    Family,
    /// `c`.
    Lone,
}

/// A name that stands for a member of the family.
#[derive(Clone)]
pub struct Index {
    pub name: String,
    /// It is known to differ from `i`.
    pub is_other: bool,
}

/// The names in force at a point, and the constructs allowed there.
#[derive(Clone, Default)]
pub struct Scope {
    pub readable: Rc<Vec<Place>>,
    pub writable: Rc<Vec<Place>>,
    pub members: Vec<Index>,
    /// The other names that are bound here.
    pub bound: Vec<Place>,
    /// The agent whose own names are used here.
    pub home: Option<Who>,
    /// Some of the bound names are a definition's parameters.
    pub in_definition: bool,
    /// How many times a choice that stands here is made in one run.
    pub repeats: u32,
    /// One bit for each [`Leave`].
    leaves: u32,
}

impl Scope {
    /// The scope of a constant.
    pub fn constant() -> Scope {
        Scope {
            repeats: 1,
            ..Scope::default()
        }
    }

    /// Whether a construct with this need may stand here.
    pub fn has(&self, leave: Leave) -> bool {
        self.leaves & (1 << leave as u32) != 0
    }

    /// This scope with more allowed.
    pub fn with(&self, leaves: &[Leave]) -> Scope {
        let leaves = leaves
            .iter()
            .fold(self.leaves, |bits, &leave| bits | (1 << leave as u32));
        Scope {
            leaves,
            ..self.clone()
        }
    }

    /// This scope with less allowed.
    pub fn without(&self, leaves: &[Leave]) -> Scope {
        let leaves = leaves
            .iter()
            .fold(self.leaves, |bits, &leave| bits & !(1 << leave as u32));
        Scope {
            leaves,
            ..self.clone()
        }
    }

    /// This scope with other places to read.
    pub fn reading(&self, places: &[Place]) -> Scope {
        Scope {
            readable: Rc::new(places.to_vec()),
            ..self.clone()
        }
    }

    /// This scope without the names that loops, quantifiers and definitions have bound.
    pub fn unbound(&self) -> Scope {
        let own_index = self
            .members
            .iter()
            .filter(|index| index.name == "i" && self.home.is_some());
        Scope {
            members: own_index.cloned().collect(),
            bound: Vec::new(),
            ..self.clone()
        }
    }
}
