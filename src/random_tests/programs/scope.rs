//! What may be written at one point of a random program.

use std::rc::Rc;

/// The types that random programs use, besides the family.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    /// `0..2`.
    Int,
    Colour,
}

impl Sort {
    /// The ways to write the type.
    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Sort::Bool => &["bool"],
            Sort::Int => &["0..2", "Small"],
            Sort::Colour => &["Colour", "Colour", "{red, green, blue}"],
        }
    }

    /// Its values, in order.
    pub fn values(self) -> &'static [&'static str] {
        match self {
            Sort::Bool => &["false", "true"],
            Sort::Int => &["0", "1", "2"],
            Sort::Colour => &["red", "green", "blue"],
        }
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
        Place { text: text.into(), sort, others_only: false }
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
        Scope { repeats: 1, ..Scope::default() }
    }

    /// Whether a construct with this need may stand here.
    pub fn has(&self, leave: Leave) -> bool {
        self.leaves & (1 << leave as u32) != 0
    }

    /// This scope with more allowed.
    pub fn with(&self, leaves: &[Leave]) -> Scope {
        let leaves = leaves.iter().fold(self.leaves, |bits, &leave| bits | (1 << leave as u32));
        Scope { leaves, ..self.clone() }
    }

    /// This scope with less allowed.
    pub fn without(&self, leaves: &[Leave]) -> Scope {
        let leaves = leaves.iter().fold(self.leaves, |bits, &leave| bits & !(1 << leave as u32));
        Scope { leaves, ..self.clone() }
    }

    /// This scope with other places to read.
    pub fn reading(&self, places: &[Place]) -> Scope {
        Scope { readable: Rc::new(places.to_vec()), ..self.clone() }
    }

    /// This scope without the names that loops, quantifiers and definitions have bound.
    pub fn unbound(&self) -> Scope {
        let own_index = self.members.iter().filter(|index| index.name == "i" && self.home.is_some());
        Scope { members: own_index.cloned().collect(), bound: Vec::new(), ..self.clone() }
    }
}
