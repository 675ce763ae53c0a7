//! What each hole in a template becomes, and the expressions that a template cannot describe.

use super::forms::{ATOMS, FORMULAS, Form, LEAVES, NUMBERS, NUMERALS, VALUES};
use super::rich;
use super::scope::{Index, Leave, Place, Scope, Sort, Who};
use super::writer::{Addition, Spot, Writer, operand};

impl Writer {
    /// The text for one hole, or `None` if nothing here fits it.
    pub fn hole(&mut self, name: &str, spot: &mut Spot) -> Option<String> {
        let Spot {
            ref scope,
            sort,
            depth,
        } = *spot;
        Some(match name {
            "bool" => self.formula(scope, depth),
            "now" => self.value(scope, Sort::Bool, depth),
            "int" => self.value(scope, Sort::Int, depth),
            "colour" => self.value(scope, Sort::Colour, depth),
            "value" => self.value(scope, sort, depth),
            "literal" => self.one_of(sort.values()).to_owned(),
            "small" => self.constant(Sort::Int),
            // Inside `K`: a formula, one without the future, a number, and a whole array.
            "fact" if self.announces => self.value(&self.omniscient(scope), Sort::Bool, depth),
            "fact" => self.formula(&self.omniscient(scope), depth),
            "known" => self.value(&self.omniscient(scope), Sort::Bool, depth),
            "array" => self.array(scope)?,
            "unknown" => self.value(&self.omniscient(scope), Sort::Int, depth),
            "read" => self.read(scope, Some(sort), depth)?.text,
            "atom" => self.atom(scope)?,
            "bound" => self
                .any_of(scope.bound.iter().filter(|name| name.sort == sort))?
                .text
                .clone(),
            // Members: by a name, and by any expression.
            "index" => self.any_of(&scope.members)?.name.clone(),
            "member" => self.member(scope, depth)?,
            "self" => if scope.home? == Who::Family { "i" } else { "c" }.to_owned(),
            "agent" => self.agent(scope)?,
            "group" => self.group(scope, depth),
            "call" => self.call(spot)?,
            "test" => self.test(scope)?,
            // Its name is in force for the rest of the template. A counter is not over the family.
            "binder" | "counter" => {
                let (text, inner) = match name == "binder" && self.chance(70) {
                    true => self.member_binder(scope, depth, 20),
                    false => self.counter(scope, depth),
                };
                spot.scope = inner;
                text
            }
            // A binder whose `where` is about the future, for a quantifier and for a group.
            "foreseen" => {
                let (text, inner) = self.foreseeing_binder(scope, depth);
                spot.scope = inner;
                text
            }
            "foresighted" if self.announces => return None,
            "foresighted" if self.chance(25) => {
                let name = self.fresh("team");
                let (members, _) = self.foreseeing_binder(&scope.unbound(), depth);
                self.additions.push(Addition::Declaration(
                    None,
                    format!("group {name} = {members};\n"),
                ));
                name
            }
            "foresighted" => self.foreseeing_binder(scope, depth).0,
            // A formula with the `for` that binds its index, and perhaps a condition.
            "lasting" => {
                let (binder, inner) = self.member_binder(scope, depth, 30);
                let text = format!("{} for {binder}", self.formula(&inner, depth));
                if self.chance(50) {
                    format!("{text} if {}", self.formula(&inner, depth))
                } else {
                    text
                }
            }
            // A counter whose first end moves, and whose last end is settled by a test.
            "tested" => {
                let name = self.fresh("k");
                let first = self.read(scope, Some(Sort::Int), 0)?.text;
                let text = format!(
                    "{name} in {first}..(if {} then 1 else 0)",
                    self.test(scope)?
                );
                spot.scope.bound.push(Place::new(name, Sort::Int));
                spot.scope.repeats *= 2;
                text
            }
            // The rest of the template has no test and no choice.
            "plain" => {
                spot.scope = self.forbid(scope, &[Leave::Choice, Leave::Test]);
                String::new()
            }
            "let" => {
                let fixed = Place::new(self.fresh("v"), self.sort());
                let text = format!("{} = {}", fixed.text, self.aside(scope, fixed.sort, depth));
                spot.scope.bound.push(fixed);
                text
            }
            "tracked" => {
                let carried = Place::new(self.fresh("s"), sort);
                let text = format!(
                    "{} in {} from {}",
                    carried.text,
                    self.one_of(sort.spellings()),
                    self.one_of(sort.values())
                );
                spot.scope.bound.push(carried);
                text
            }
            "such" => self.satisfiable_binder(scope, depth),
            "numbers" => self.value(scope, Sort::Numbers, depth),
            "members" => self.value(scope, Sort::Members, depth),
            "note" => self.value(scope, Sort::Note, depth),
            // A variable of one of those sorts, or a part of one.
            "kept" => self.read(scope, Some(Sort::Numbers), depth)?.text,
            "noted" => self.read(scope, Some(Sort::Note), depth)?.text,
            // A binder over the family, and one over some numbers.
            "among" | "amid" => {
                let (text, inner) = match name {
                    "among" => self.member_binder(scope, depth, 20),
                    _ => self.counter_of(Sort::Int, scope, depth),
                };
                spot.scope = inner;
                text
            }
            _ => self.statement_hole(name, spot)?,
        })
    }

    /// A formula, as one operand.
    pub fn formula(&mut self, scope: &Scope, depth: u32) -> String {
        self.expression(scope, Sort::Bool, depth)
    }

    /// An operand in which the future may not be buried.
    pub fn value(&mut self, scope: &Scope, sort: Sort, depth: u32) -> String {
        let scope = self.forbid(scope, &[Leave::Future]);
        self.expression(&scope, sort, depth)
    }

    /// A set that is not deep.
    pub fn set(&mut self, scope: &Scope, sort: Sort, depth: u32) -> String {
        self.value(scope, sort, depth.min(1))
    }

    /// An operand in one of the rarer positions, which now and then goes deep whatever is round it.
    pub fn aside(&mut self, scope: &Scope, sort: Sort, depth: u32) -> String {
        let depth = if self.chance(self.flair) { 2 } else { depth };
        self.value(scope, sort, depth)
    }

    /// An operand that the parameters settle.
    pub fn constant(&mut self, sort: Sort) -> String {
        // This lets in the quantifiers, some of which the parameters settle.
        if self.dares(20) {
            return self.expression(
                &Scope::constant().with(&[Leave::State, Leave::Ring]),
                sort,
                2,
            );
        }
        let depth = self.one_of(&[0, 0, 1, 2]);
        self.expression(&Scope::constant(), sort, depth)
    }

    fn expression(&mut self, scope: &Scope, sort: Sort, depth: u32) -> String {
        // Any operand may go deeper than its share, or some would only ever be leaves.
        let depth = if depth == 0 && self.chance(5) {
            2
        } else {
            depth
        };
        let is_leaf = depth == 0 || self.chance(15);
        let tables: &[&[Form]] = match (sort, is_leaf) {
            (Sort::Bool, false) if self.is_rich() => &[FORMULAS, VALUES, rich::FORMULAS],
            (Sort::Int, false) if self.is_rich() => &[NUMBERS, VALUES, rich::NUMBERS],
            (Sort::Member, _) => &[rich::MEMBERS],
            (Sort::Numbers | Sort::Members | Sort::Note, true) => &[LEAVES],
            (Sort::Numbers, false) => &[rich::WHOLES, rich::SETS, rich::SETS_OF_NUMBERS],
            (Sort::Members, false) => &[rich::WHOLES, rich::SETS, rich::SETS_OF_MEMBERS],
            (Sort::Note, false) => &[rich::WHOLES, rich::NOTES],
            (Sort::Bool, true) => &[ATOMS],
            (Sort::Bool, false) => &[FORMULAS, VALUES],
            (Sort::Int, true) => &[LEAVES, NUMERALS],
            (Sort::Int, false) => &[NUMBERS, VALUES],
            (Sort::Colour, true) => &[LEAVES],
            (Sort::Colour, false) => &[VALUES],
        };
        let spot = Spot {
            scope: scope.clone(),
            sort,
            depth: if is_leaf { 0 } else { depth - 1 },
        };
        let text = self.write(tables, &spot);
        operand(text.unwrap_or_else(|| self.one_of(sort.values()).to_owned()))
    }

    /// The scope inside `K`, where anything may be spoken of.
    pub fn omniscient(&self, scope: &Scope) -> Scope {
        let mut inside = scope.with(&[Leave::State, Leave::Past, Leave::Knowledge]);
        inside.readable = self.everything.clone();
        inside.home = None;
        inside
    }

    /// A formula about one place.
    fn atom(&mut self, scope: &Scope) -> Option<String> {
        let Place { text, sort, .. } = self.read(scope, None, 0)?;
        let comparison = match sort {
            Sort::Bool => return Some(text),
            Sort::Int | Sort::Numbers | Sort::Members => {
                self.one_of(&["==", "!=", "<", ">=", "<=", ">"])
            }
            Sort::Colour | Sort::Note => self.one_of(&["==", "!="]),
            Sort::Member => return Some(format!("{text} == {}", self.fixed_member(scope)?)),
        };
        let other = if self.chance(70) {
            self.one_of(sort.values()).to_owned()
        } else {
            self.value(scope, sort, 0)
        };
        Some(format!("{text} {comparison} {other}"))
    }

    fn read(&mut self, scope: &Scope, sort: Option<Sort>, depth: u32) -> Option<Place> {
        let fitting = scope
            .readable
            .iter()
            .filter(|place| sort.is_none_or(|sort| sort == place.sort));
        let place = self.any_of(fitting)?;
        Some(Place::new(self.indexed(place, scope, depth)?, place.sort))
    }

    /// A variable without its last index.
    fn array(&mut self, scope: &Scope) -> Option<String> {
        let everything = self.everything.clone();
        let is_array = |place: &&Place| {
            place.text.ends_with("[@]")
                || place.text.starts_with('g') && place.text.ends_with("[#]")
        };
        let place = self.any_of(everything.iter().filter(is_array))?;
        let (whole, _) = place.text.rsplit_once('[')?;
        self.indexed(&Place::new(whole, place.sort), &self.omniscient(scope), 0)
    }

    /// A place with its indices filled in.
    pub fn indexed(&mut self, place: &Place, scope: &Scope, depth: u32) -> Option<String> {
        let mut text = String::new();
        for c in place.text.chars() {
            match c {
                '#' if place.others_only => {
                    text += &self
                        .any_of(scope.members.iter().filter(|index| index.is_other))?
                        .name;
                }
                '#' => text += &self.member(scope, depth)?,
                '@' if self.overruns && self.chance(25) => {
                    text += &format!("{} + 1", self.value(scope, Sort::Int, 0))
                }
                '@' => text += &self.aside(scope, Sort::Int, depth),
                _ => text.push(c),
            }
        }
        Some(text)
    }

    /// A member, which may depend on the state.
    pub fn member(&mut self, scope: &Scope, depth: u32) -> Option<String> {
        if self.has_leader && scope.has(Leave::Numbers) && self.chance(20) {
            return Some("leader".to_owned());
        }
        if self.is_rich()
            && depth > 0
            && self.chance(25)
            && let Some(held) = self.read(scope, Some(Sort::Member), 0)
        {
            return Some(held.text);
        }
        let first = self.fixed_member(scope)?;
        if !self.chance(if depth == 0 { 3 } else { 25 }) {
            return Some(first);
        }
        let second = self.fixed_member(scope)?;
        let condition = self.value(scope, Sort::Bool, depth.max(1));
        Some(format!("(if {condition} then {first} else {second})"))
    }

    /// A member that does not depend on the state.
    pub fn fixed_member(&mut self, scope: &Scope) -> Option<String> {
        if scope.has(Leave::Numbers) && self.chance(35) {
            return Some(self.one_of(&["1", "2", "n"]).to_owned());
        }
        let name = &self.any_of(&scope.members)?.name;
        let turns = scope.has(Leave::Ring) && self.chance(35);
        Some(if turns {
            format!("{}({name})", self.one_of(&["left", "right"]))
        } else {
            name.clone()
        })
    }

    fn agent(&mut self, scope: &Scope) -> Option<String> {
        if self.has_lone_agent && self.chance(35) {
            Some("c".to_owned())
        } else if self.chance(40) {
            Some(self.any_of(&scope.members)?.name.clone())
        } else {
            Some(format!("p[{}]", self.fixed_member(scope)?))
        }
    }

    /// A new name, how it is bound, and the scope in which it is in force.
    fn counter(&mut self, scope: &Scope, depth: u32) -> (String, Scope) {
        let sort = self.one_of(&[
            Sort::Int,
            Sort::Int,
            Sort::Int,
            Sort::Int,
            Sort::Bool,
            Sort::Colour,
        ]);
        self.counter_of(sort, scope, depth)
    }

    fn counter_of(&mut self, sort: Sort, scope: &Scope, depth: u32) -> (String, Scope) {
        let name = self.fresh("k");
        let range = if sort == Sort::Int && self.is_rich() && self.chance(40) {
            format!(
                "{} + {{{}}}",
                self.set(scope, Sort::Numbers, depth),
                self.one_of(sort.values())
            )
        } else if sort == Sort::Int && self.chance(70) {
            let lo = if self.chance(50) {
                "0".to_owned()
            } else {
                self.value(scope, sort, 0)
            };
            format!("{lo}..{}", self.aside(scope, sort, depth))
        } else {
            self.one_of(sort.spellings()).to_owned()
        };
        let mut inner = scope.clone();
        inner.bound.push(Place::new(&name, sort));
        inner.repeats *= 3;
        (
            format!("{name} in {range}{}", self.filter(&inner, depth, 20)),
            inner,
        )
    }

    /// As [`Writer::counter`], over the family, and with a `where` so many times in a hundred.
    fn member_binder(&mut self, scope: &Scope, depth: u32, filtered: u32) -> (String, Scope) {
        let name = self.fresh("j");
        let skipped = self.any_of(&scope.members).filter(|_| self.chance(50));
        let range = match skipped {
            Some(index) => format!("!= {}", index.name),
            None if self.is_rich() && self.chance(40) => {
                format!("in {}", self.set(scope, Sort::Members, depth))
            }
            None => "in p".to_owned(),
        };
        let mut inner = scope.clone();
        inner.members.push(Index {
            name: name.clone(),
            is_other: range == "!= i",
        });
        inner.repeats *= self.agents;
        (
            format!("{name} {range}{}", self.filter(&inner, depth, filtered)),
            inner,
        )
    }

    fn foreseeing_binder(&mut self, scope: &Scope, depth: u32) -> (String, Scope) {
        let (range, inner) = self.member_binder(scope, depth, 0);
        let operator = self.one_of(&["X", "X^2", "G", "G", "F", "F", "true until "]);
        (
            format!("{range} where {operator}({})", self.formula(&inner, 0)),
            inner,
        )
    }

    /// A binder whose condition some value nearly always meets.
    fn satisfiable_binder(&mut self, scope: &Scope, depth: u32) -> String {
        let name = self.fresh("k");
        let mut inner = self.forbid(scope, &[Leave::Choice, Leave::Test]);
        inner.bound.push(Place::new(&name, Sort::Int));
        inner.repeats *= 3;
        let condition = self.aside(&inner, Sort::Bool, depth);
        match self.one_of(&[0, 0, 0, 1, 1, 1, 1, 2]) {
            // Perhaps no value passes. The checker would refuse a filter that plainly lets none pass.
            2 => format!("{name} in 0..1 where {condition} or time < 0"),
            sure => format!("{name} in 0..1 where {condition} or {name} == {sure}"),
        }
    }

    fn filter(&mut self, scope: &Scope, depth: u32, percent: u32) -> String {
        if self.chance(percent) {
            format!(" where {}", self.aside(scope, Sort::Bool, depth))
        } else {
            String::new()
        }
    }

    fn group(&mut self, scope: &Scope, depth: u32) -> String {
        let inside = self.omniscient(scope);
        let depth = depth.min(1);
        let family = match self.random.u32(..8) {
            0 | 5 if self.is_rich() => self.set(&inside, Sort::Members, depth),
            0 | 1 => "p".to_owned(),
            2 => self.agent(scope).unwrap_or_else(|| "p".to_owned()),
            3 | 4 => {
                let name = self.fresh("team");
                let (members, _) = self.member_binder(&inside.unbound(), depth, 90);
                self.additions.push(Addition::Declaration(
                    None,
                    format!("group {name} = {members};\n"),
                ));
                name
            }
            _ => self.member_binder(&inside, depth, 70).0,
        };
        if !(self.has_lone_agent && self.chance(40)) {
            return family;
        }
        format!("c{}, {family}", self.filter(&inside, depth, 30))
    }
}
