//! The variables and messages of a random program, and who observes them.

use std::rc::Rc;

use super::forms::SIGHTS;
use super::scope::{Index, Leave, Place, Scope, Sort, Who};
use super::writer::{Message, Spot, Writer};
use crate::jobs::load::Library;

/// An agent while its declarations are written.
#[derive(Default)]
pub struct Agent {
    pub declarations: String,
    /// What its program does first.
    pub opening: String,
    pub readable: Vec<Place>,
    pub writable: Vec<Place>,
    /// Its own variables so far, hidden or not, which its next initial value may read.
    pub own: Vec<Place>,
}

/// The declarations of a program, as they are written.
pub struct Cast {
    pub writer: Writer,
    /// What every scope of this program allows.
    pub style: Scope,
    pub family: Agent,
    pub lone: Agent,
    /// The declarations of the variables that no agent owns.
    pub shared: String,
    /// Every variable by its full name, which the environment may write.
    pub variables: Vec<Place>,
    /// The unowned ones among them.
    unowned: Vec<Place>,
    /// The library of failures that the program uses.
    pub library: Option<&'static Library>,
    /// The template of what else the environment does to links and agents.
    pub failure: &'static str,
}

impl Cast {
    /// No declarations yet.
    pub fn new(writer: Writer, style: Scope) -> Cast {
        let [family, lone] = Default::default();
        Cast {
            writer,
            style,
            family,
            lone,
            shared: String::new(),
            variables: Vec::new(),
            unowned: Vec::new(),
            library: None,
            failure: "",
        }
    }

    /// The declarations of one agent.
    pub fn agent(&mut self, who: Who) -> &mut Agent {
        match who {
            Who::Family => &mut self.family,
            Who::Lone => &mut self.lone,
        }
    }

    /// The scope at the top of an agent, with nothing to read yet.
    pub fn inside(&self, who: Who) -> Scope {
        let mut scope = self.style.clone();
        scope.home = Some(who);
        if who == Who::Family {
            scope.members.push(Index {
                name: "i".to_owned(),
                is_other: false,
            });
            scope.repeats = self.writer.agents;
        }
        scope
    }

    /// `: type = value;` for a variable whose full name is `whole`. It is mostly free.
    fn initialised(&mut self, whole: &Place, scope: &Scope) -> String {
        let writer = &mut self.writer;
        let options = whole.sort.size(writer.agents);
        // Some of the budget is kept for the choices of programs.
        let reserve = if writer.is_choosy { 8.5 } else { 2.0 };
        let is_free =
            writer.chance(90) && writer.entropy > reserve && writer.afford(options, scope.repeats);
        let depth = writer.one_of(&[0, 1, 2]);
        let scope = if writer.is_choosy && writer.chance(80) {
            scope.clone()
        } else {
            scope.with(&[Leave::Choice])
        };
        let value = if is_free {
            "any".to_owned()
        } else {
            writer.value(&scope, whole.sort, depth)
        };
        // Formulas speak mostly of what is free, or they would mostly be constant.
        let weight = if is_free { 5 } else { 1 };
        Rc::make_mut(&mut writer.everything).extend(vec![whole.clone(); weight]);
        self.variables.push(whole.clone());
        format!(": {} = {value};\n", writer.one_of(whole.sort.spellings()))
    }

    /// Declares a variable that no agent owns: a scalar, or one element for each member.
    pub fn shared_variable(&mut self) {
        let name = self.writer.fresh("g");
        let is_array = self.writer.chance(45);
        let mut scope = self.style.reading(&self.unowned);
        let mut head = name.clone();
        if is_array && self.writer.chance(50) {
            let index = self.writer.fresh("j");
            head += &format!("[{index} in p]");
            scope.members.push(Index {
                name: index,
                is_other: false,
            });
        } else if is_array {
            head += "[p]";
        }
        scope.repeats = if is_array { self.writer.agents } else { 1 };
        let whole = Place::new(
            if is_array { format!("{name}[#]") } else { name },
            self.writer.stored_sort(),
        );
        let rest = self.initialised(&whole, &scope);
        self.shared += &format!("var {head}{rest}");
        self.unowned.push(whole.clone());
        self.show(Who::Family, &whole, 75, true);
        self.show(Who::Lone, &whole, 45, true);
        // Writers that share a place can conflict, which engine and reference must then both report.
        if self.writer.chance(if is_array { 40 } else { 10 }) {
            self.family
                .writable
                .push(Place::new(whole.text.replace('#', "i"), whole.sort));
        } else if whole.sort.is_compound() && self.writer.chance(60) {
            self.family.writable.push(whole);
        } else if self.writer.chance(25) {
            self.lone.writable.push(whole);
        }
    }

    /// The declaration of a variable that stands below the agents, so its initial value may read all.
    pub fn last_variable(&mut self) -> String {
        let whole = Place::new("late", self.writer.sort());
        let scope = self.style.reading(&self.writer.everything);
        let value = self.writer.value(&scope, whole.sort, 1);
        let declaration = format!("var late: {} = {value};\n", whole.sort.spellings()[0]);
        Rc::make_mut(&mut self.writer.everything).push(whole);
        declaration
    }

    /// Declares a variable that holds a member, and that everyone observes.
    pub fn leader(&mut self) {
        self.writer.has_leader = true;
        self.shared += "var leader: p = any;\n";
        self.family.declarations += "observes leader;\n";
        self.lone.declarations += "observes leader;\n";
    }

    /// Declares a variable of an agent.
    pub fn own_variable(&mut self, who: Who) {
        let name = self.writer.fresh("x");
        let own = Place::new(&name, self.writer.stored_sort());
        let whole = Place::new(full_name(who, &name), own.sort);
        let earlier = [self.unowned.clone(), self.agent(who).own.clone()].concat();
        let rest = self.initialised(&whole, &self.inside(who).reading(&earlier));
        self.agent(who).declarations += &format!("var {name}{rest}");
        self.agent(who).own.push(own.clone());
        self.agent(who).writable.push(own.clone());
        self.share(who, &name, std::slice::from_ref(&own), &whole);
        let is_seen = self.family.readable.iter().any(|place| place.text == name);
        if self.writer.sends_views
            && is_seen
            && rest.ends_with("= any;\n")
            && own.sort != Sort::Note
        {
            self.make_readable(&format!("view.{name}[#]"), own.sort);
        }
    }

    /// Perhaps hides something from its owner, and perhaps shows it to the other agents.
    fn share(&mut self, owner: Who, name: &str, own: &[Place], whole: &Place) {
        let is_hidden = self.writer.chance(18);
        if is_hidden && owner == Who::Family {
            self.show(owner, whole, 70, false);
        } else if owner == Who::Family {
            self.show(owner, whole, 35, true);
        }
        self.show(
            if owner == Who::Family {
                Who::Lone
            } else {
                Who::Family
            },
            whole,
            30,
            true,
        );
        if is_hidden {
            let mut items = vec![format!("hides {name}{};\n", self.condition())];
            if self.writer.is_rich() && self.writer.chance(70) {
                items.push(self.own_sight(owner, name, whole));
                self.writer.random.shuffle(&mut items);
            }
            self.agent(owner).declarations += &items.concat();
        } else {
            self.agent(owner).readable.extend_from_slice(own);
        }
    }

    /// An `observes` of something that its owner also hides.
    fn own_sight(&mut self, owner: Who, name: &str, whole: &Place) -> String {
        let in_full = whole.text.replacen("p[#]", "p[i]", 1).replace('#', "*");
        let pattern = if self.writer.chance(70) {
            name
        } else {
            &in_full
        };
        let condition = if self.writer.chance(60) {
            self.state_condition(owner)
        } else {
            String::new()
        };
        if self.writer.chance(25) && !whole.text.ends_with(']') {
            let short = self.writer.fresh("f");
            return format!("def {short} = {pattern};\nobserves {short}{condition};\n");
        }
        format!("observes {pattern}{condition};\n")
    }

    /// Mostly nothing, and else ` if` with a condition on the parameters.
    fn condition(&mut self) -> String {
        if self.writer.chance(15) {
            format!(" if {}", self.writer.constant(Sort::Bool))
        } else {
            String::new()
        }
    }

    /// The scope of an observation, which may speak of all that is declared so far.
    fn watching(&self, who: Who) -> Scope {
        self.inside(who).reading(&self.writer.everything)
    }

    fn state_condition(&mut self, who: Who) -> String {
        format!(" if {}", self.writer.formula(&self.watching(who), 1))
    }

    /// Lets an agent observe the value of an expression.
    pub fn sight(&mut self, who: Who) {
        let spot = Spot {
            scope: self.watching(who),
            sort: Sort::Bool,
            depth: 1,
        };
        let seen = self
            .writer
            .write(&[SIGHTS], &spot)
            .expect("these forms always fit");
        let condition = if self.writer.chance(25) {
            self.state_condition(who)
        } else {
            String::new()
        };
        self.agent(who).declarations += &format!("observes {seen}{condition};\n");
    }

    /// So many times in a hundred, lets an agent observe some of a place. That includes
    /// the member's own element only `with_own`.
    fn show(&mut self, who: Who, whole: &Place, percent: u32, with_own: bool) {
        let is_absent = who == Who::Lone && !self.writer.has_lone_agent;
        if is_absent || !self.writer.chance(percent) {
            return;
        }
        let part = if with_own {
            self.part(who)
        } else {
            self.writer.one_of(&["others", "others", "*"])
        };
        let is_ranging = with_own && self.writer.chance(15);
        let depends_on_state = with_own && !is_ranging && self.writer.chance(8);
        let condition = if depends_on_state {
            self.state_condition(who)
        } else {
            self.condition()
        };
        let (pattern, readable) = if is_ranging {
            (self.ranging_pattern(who, whole), None)
        } else {
            let named = whole.text.replacen('#', part, 1);
            let readable = match part {
                _ if !whole.text.contains('#') => Some(whole.clone()),
                "*" if with_own => Some(whole.clone()),
                "*" | "others" if named.contains('#') => None,
                "*" | "others" => Some(Place {
                    others_only: true,
                    ..whole.clone()
                }),
                _ => Some(Place::new(&named, whole.sort)),
            };
            let rest = self.writer.one_of(&["[*]", ""]);
            let is_last = named.ends_with("[#]");
            (
                named.replace("[#]", if is_last { rest } else { "[*]" }),
                readable,
            )
        };
        let agent = self.agent(who);
        agent.declarations += &format!("observes {pattern}{condition};\n");
        agent
            .readable
            .extend(readable.filter(|_| condition.is_empty()));
    }

    /// An index for `observes`.
    fn part(&mut self, who: Who) -> &'static str {
        let mut parts = vec!["*"];
        if who == Who::Family {
            parts.extend(["i", "others", "others"]);
            parts.extend(self.style.has(Leave::Ring).then_some("left(i)"));
        }
        parts.extend(self.style.has(Leave::Numbers).then_some("1"));
        self.writer.one_of(&parts)
    }

    /// `place[j] for j in p where ...`. The place need not have the index.
    fn ranging_pattern(&mut self, who: Who, whole: &Place) -> String {
        let index = self.writer.fresh("j");
        let mut ranges = vec!["in p".to_owned()];
        if who == Who::Family {
            ranges.push("!= i".to_owned());
        }
        if self.style.has(Leave::Numbers) {
            let pivot = if who == Who::Family { "i" } else { "2" };
            ranges.extend(
                ["<", ">"].map(|comparison| format!("in p where {index} {comparison} {pivot}")),
            );
        }
        ranges.push(format!("in p where {}", self.writer.constant(Sort::Bool)));
        let place = whole.text.replacen('#', &index, 1).replace('#', "*");
        format!("{place} for {index} {}", self.writer.one_of(&ranges))
    }

    /// Gives each member an array that is indexed by numbers, which it may send whole to the others.
    pub fn row(&mut self) {
        let mut scope = self.inside(Who::Family).reading(&self.family.own);
        scope.bound.push(Place::new("column", Sort::Int));
        let marks = self.writer.formula(&scope, 1);
        self.family.declarations +=
            &format!("var row[column in 0..2]: bool = column != 1 and {marks};\n");
        let mut places = vec!["row[@]"];
        if self.writer.chance(40) {
            self.family.declarations += "receives rows[p][0..2]: bool kept;\n";
            self.family.opening += "send rows(row) to others;\n";
            places.push("rows[#][@]");
        }
        self.family.writable.push(Place::new("row[@]", Sort::Bool));
        for place in places {
            self.family.readable.push(Place::new(place, Sort::Bool));
            let whole = Place::new(full_name(Who::Family, place), Sort::Bool);
            Rc::make_mut(&mut self.writer.everything).extend([whole.clone(), whole]);
        }
    }

    /// Declares a message.
    pub fn message(&mut self) {
        let ends = [
            (Who::Family, Who::Family),
            (Who::Family, Who::Lone),
            (Who::Lone, Who::Family),
        ];
        let (from, to) = if self.writer.has_lone_agent {
            self.writer.one_of(&ends)
        } else {
            ends[0]
        };
        let name = self.writer.fresh("m");
        let content = self.writer.chance(75).then(|| {
            if self.forges() {
                Sort::Bool
            } else {
                self.writer.stored_sort()
            }
        });
        let inbox = if from == Who::Family {
            format!("{name}[#]")
        } else {
            name.clone()
        };
        let mut declaration = format!("receives {}", inbox.replace('#', "p"));
        if let Some(sort) = content {
            declaration += &format!(": {}", self.writer.one_of(sort.spellings()));
            if self.writer.chance(25) && !sort.is_compound() {
                declaration += &format!(" = {}", self.writer.one_of(sort.values()));
            }
        }
        if from == Who::Lone {
            declaration += " from c";
        }
        declaration += self.writer.one_of(&["", " kept"]);
        declaration += self.delay();
        self.agent(to).declarations += &format!("{declaration};\n");
        let own = Place::new(&inbox, content.unwrap_or(Sort::Bool));
        let whole = Place::new(full_name(to, &inbox), own.sort);
        self.share(to, &name, &[own, arrival(&inbox)], &whole);
        Rc::make_mut(&mut self.writer.everything).extend([whole.clone(), arrival(&whole.text)]);
        self.writer.messages.push(Message {
            name,
            from,
            to,
            content,
            inbox: whole.text,
        });
    }
}

pub fn full_name(owner: Who, name: &str) -> String {
    match owner {
        Who::Family => format!("p[#].{name}"),
        Who::Lone => format!("c.{name}"),
    }
}

fn arrival(inbox: &str) -> Place {
    Place::new(format!("arrived({inbox})"), Sort::Bool)
}
