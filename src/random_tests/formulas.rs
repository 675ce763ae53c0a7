//! Random expressions and formulas, as text.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    /// `0..2`.
    Int,
    Colour,
}

impl Sort {
    pub fn name(self) -> &'static str {
        ["bool", "0..2", "Colour"][self as usize]
    }
}

/// Something that can be read. In its text `#` stands for a member of the family, and `@` for a number in 0..2.
#[derive(Clone)]
pub struct Item {
    pub text: String,
    pub sort: Sort,
    /// The member must not be the reader.
    pub others_only: bool,
}

/// How a program may tell members apart.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Style {
    Symmetric,
    Ring,
    Numbered,
}

/// What may be written at some point.
#[derive(Clone, Default)]
pub struct Scope {
    pub items: Vec<Item>,
    /// The indices over the family, each with whether it is known to differ from the reader's own.
    pub members: Vec<(String, bool)>,
    pub numbers: Vec<String>,
    pub has_past: bool,
    pub has_knowledge: bool,
    pub has_future: bool,
}

pub struct Writer {
    pub random: Rng,
    pub style: Style,
    pub has_lone_agent: bool,
    /// Everything in the state, by its full name.
    pub everything: Vec<Item>,
    /// A variable `leader` holds a member, and everyone observes it.
    pub has_leader: bool,
    /// The definitions and named groups written so far.
    pub definitions: String,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Writer {
        let mut random = Rng::with_seed(seed);
        let style = [Style::Symmetric, Style::Symmetric, Style::Ring, Style::Numbered][random.usize(..4)];
        Writer {
            has_lone_agent: random.bool(),
            random,
            style,
            everything: Vec::new(),
            has_leader: false,
            definitions: String::new(),
            names: 0,
        }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    pub fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn sort(&mut self) -> Sort {
        self.one_of(&[Sort::Bool, Sort::Bool, Sort::Bool, Sort::Int, Sort::Colour])
    }

    pub fn constant(&mut self, sort: Sort) -> String {
        let options: &[&str] =
            [&["false", "true"][..], &["0", "1", "2"], &["red", "green", "blue"]][sort as usize];
        self.one_of(options).to_owned()
    }

    pub fn member(&mut self, scope: &Scope, others_only: bool) -> Option<String> {
        let usable: Vec<_> = scope.members.iter().filter(|(_, is_other)| *is_other || !others_only).collect();
        if self.style == Style::Numbered && !others_only && self.chance(35) {
            return Some(self.one_of(&["1", "2"]).to_owned());
        }
        let name = (!usable.is_empty()).then(|| self.one_of(&usable).0.clone())?;
        let turns = self.style >= Style::Ring && !others_only && self.chance(35);
        Some(if turns { format!("{}({name})", self.one_of(&["left", "right"])) } else { name })
    }

    /// A new index over the family: how it is bound, and the scope inside.
    pub fn binder(&mut self, scope: &Scope) -> (String, Scope) {
        let (name, mut inner) = (self.fresh("j"), scope.clone());
        let skips_me = scope.members.iter().any(|(name, _)| name == "i") && self.chance(60);
        inner.members.push((name.clone(), skips_me));
        (if skips_me { format!("{name} != i") } else { format!("{name} in p") }, inner)
    }

    fn read(&mut self, scope: &Scope, sort: Option<Sort>) -> Option<(String, Sort)> {
        let items: Vec<_> =
            scope.items.iter().filter(|item| sort.is_none_or(|sort| sort == item.sort)).collect();
        let item = (!items.is_empty()).then(|| self.one_of(&items))?;
        let mut text = item.text.clone();
        while text.contains('#') {
            let by_leader = self.has_leader && !item.others_only && self.chance(30);
            text = text.replacen(
                '#',
                &if by_leader { "leader".to_owned() } else { self.member(scope, item.others_only)? },
                1,
            );
        }
        Some((self.numbered(scope, &text), item.sort))
    }

    /// Fills in a `@`, often with a value that depends on the state.
    pub fn numbered(&mut self, scope: &Scope, text: &str) -> String {
        if !text.contains('@') {
            return text.to_owned();
        }
        let items = scope.items.iter().filter(|item| !item.text.contains('@')).cloned().collect();
        text.replace('@', &self.value(&Scope { items, ..scope.clone() }, Sort::Int, 0))
    }

    /// A value that stays within its sort.
    pub fn value(&mut self, scope: &Scope, sort: Sort, depth: u32) -> String {
        let plain = Scope { has_future: false, ..scope.clone() };
        match (sort, self.random.u32(..if depth == 0 { 5 } else { 10 })) {
            (Sort::Bool, _) => format!("({})", self.formula(&plain, depth)),
            (_, 0) => self.constant(sort),
            (Sort::Int, 1) if !scope.numbers.is_empty() => self.one_of(&scope.numbers),
            (_, 5) => {
                let [a, b] = [(); 2].map(|()| self.value(scope, sort, depth - 1));
                format!("(if {} then {a} else {b})", self.formula(&plain, 0))
            }
            (Sort::Int, 6 | 7) => {
                let [a, b] = [(); 2].map(|()| self.value(scope, sort, depth - 1));
                let shapes =
                    ["((A + B) % 3)", "min(A + B, 2)", "max(A - B, 0)", "(A * B % 3)", "((A + B) / 2)"];
                self.one_of(&shapes).replace('A', "\0").replace('B', &b).replace('\0', &a)
            }
            (Sort::Int, 8) => {
                let (binder, inner) = self.binder(&plain);
                format!("min(count({binder}: {}), 2)", self.formula(&inner, depth - 1))
            }
            _ => self.read(scope, Some(sort)).map_or_else(|| self.constant(sort), |(text, _)| text),
        }
    }

    fn atom(&mut self, scope: &Scope) -> String {
        if self.chance(6) {
            return format!("time {} {}", self.one_of(&["<", ">=", "==", "<="]), self.random.u32(1..4));
        } else if self.style == Style::Numbered && !scope.members.is_empty() && self.chance(10) {
            return format!("{} == 1", self.one_of(&scope.members).0);
        }
        match (0..4).find_map(|_| self.read(scope, None)) {
            None => self.constant(Sort::Bool),
            Some((text, Sort::Bool)) => text,
            Some((text, sort)) => {
                let comparisons: &[&str] =
                    if sort == Sort::Int { &["==", "!=", "<", ">=", "<=", ">"] } else { &["==", "!="] };
                let other = if self.chance(70) { self.constant(sort) } else { self.value(scope, sort, 0) };
                format!("{text} {} {other}", self.one_of(comparisons))
            }
        }
    }

    pub fn formula(&mut self, scope: &Scope, depth: u32) -> String {
        let Some(less) = depth.checked_sub(1) else { return self.atom(scope) };
        match self.random.u32(..if scope.has_future { 20 } else { 14 }) {
            0 | 1 => format!("not ({})", self.formula(scope, less)),
            2..=4 => {
                let connective = self.one_of(&["and", "and", "or", "or", "=>", "<=>", "xor"]);
                format!("({}) {connective} ({})", self.formula(scope, less), self.formula(scope, less))
            }
            5 | 6 => {
                let (binder, inner) = self.binder(scope);
                format!("{}({binder}: {})", self.one_of(&["exists", "forall"]), self.formula(&inner, less))
            }
            7 => {
                let (binder, inner) = self.binder(&Scope { has_future: false, ..scope.clone() });
                let body = self.formula(&inner, less);
                let bound = self.one_of(&["<= time", ">= 2", "== 1", "< n - 1"]);
                if self.chance(30) {
                    format!("odd({binder}: {body})")
                } else {
                    format!("count({binder}: {body}) {bound}")
                }
            }
            8 if scope.has_past => {
                format!("{}({})", self.one_of(&["once", "prev"]), self.formula(scope, less))
            }
            9..=11 if scope.has_knowledge => self.knowledge(scope, less),
            14.. => {
                format!("{}({})", self.one_of(&["X", "X^2", "G", "G", "F", "F"]), self.formula(scope, less))
            }
            _ => self.atom(scope),
        }
    }

    /// The scope inside `K`, where anything may be spoken of.
    pub fn omniscient(&self, scope: &Scope) -> Scope {
        Scope { items: self.everything.clone(), has_past: true, has_knowledge: true, ..scope.clone() }
    }

    fn group(&mut self, scope: &Scope) -> String {
        let (binder, inner) = self.binder(&Scope { has_future: false, ..scope.clone() });
        let family = match self.random.u32(..4) {
            3 => {
                let (name, (binder, inner)) =
                    (self.fresh("group"), self.binder(&self.omniscient(&Scope::default())));
                let condition = self.atom(&inner);
                self.definitions += &format!("group {name} = {binder} where {condition};\n");
                name
            }
            0 => "p".to_owned(),
            1 => binder,
            _ => format!("{binder} where {}", self.atom(&inner)),
        };
        if self.has_lone_agent && self.chance(40) { format!("c, {family}") } else { family }
    }

    fn knowledge(&mut self, scope: &Scope, depth: u32) -> String {
        let body = match self.member(scope, false).filter(|_| self.chance(15)) {
            Some(argument) => {
                let (name, index) = (self.fresh("f"), self.fresh("j"));
                let inside =
                    Scope { members: vec![(index.clone(), false)], numbers: Vec::new(), ..scope.clone() };
                let body = self.formula(&inside, depth);
                self.definitions += &format!("def {name}({index} in p) = {body};\n");
                format!("{name}({argument})")
            }
            None => self.formula(scope, depth),
        };
        let member = self.member(scope, false).map(|index| format!("p[{index}]"));
        let who = if self.has_lone_agent && self.chance(35) { Some("c".to_owned()) } else { member };
        match (who, self.random.u32(..10)) {
            (Some(who), 0..=3) => format!("K[{who}]({body})"),
            (Some(who), 4) => format!(
                "Kw[{who}]({})",
                if self.chance(80) {
                    body
                } else {
                    self.value(&Scope { has_future: false, ..scope.clone() }, Sort::Int, 0)
                }
            ),
            (Some(who), 5) => format!("B[{who}, {}]({body})", self.group(scope)),
            _ => format!("{}[{}]({body})", self.one_of(&["E", "EB", "D", "C", "C", "CB"]), self.group(scope)),
        }
    }
}
