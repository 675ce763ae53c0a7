//! The holes of statements, and the statements that a template cannot describe.

use super::forms::{CONTENTS, Form, STATEMENTS, STEPS};
use super::rich;
use super::scope::{Leave, Place, Scope, Sort, Who};
use super::writer::{Spot, Writer};

impl Writer {
    /// As [`Writer::hole`], for the holes that only statements have.
    pub fn statement_hole(&mut self, name: &str, spot: &mut Spot) -> Option<String> {
        let Spot {
            ref scope, depth, ..
        } = *spot;
        Some(match name {
            "step" => self.statement(scope, 0),
            "block" => self.block(scope, depth),
            "body" => self.block(&scope.with(&[Leave::Break]), depth),
            "assign" => self.assignment(scope)?,
            "send" => self.send(scope)?,
            "drop" => self.drop(scope)?,
            // Most runs outlive an announcement.
            "news" => {
                let public = self.omniscient(&scope.without(&[Leave::Choice, Leave::Old]));
                format!(
                    "{} or {}",
                    self.formula(&public, 2),
                    self.formula(&public, 0)
                )
            }
            "proc" => self.procedure(spot)?,
            // The rest of the template may run in every tick.
            "again" => {
                spot.scope.repeats *= self.horizon + 1;
                String::new()
            }
            _ => panic!("no hole is named `${name}`"),
        })
    }

    /// One or two statements.
    pub fn block(&mut self, scope: &Scope, depth: u32) -> String {
        let length = self.one_of(&[1, 1, 2]);
        (0..length).map(|_| self.statement(scope, depth)).collect()
    }

    fn statement(&mut self, scope: &Scope, depth: u32) -> String {
        let depth = if depth == 0 && self.chance(8) {
            1
        } else {
            depth
        };
        let is_step = depth == 0 || self.chance(40);
        let table: &[Form] = if is_step { STEPS } else { STATEMENTS };
        let spot = Spot {
            scope: scope.clone(),
            sort: Sort::Bool,
            depth: depth.saturating_sub(1),
        };
        self.write(&[table], &spot)
            .map(|text| text + "\n")
            .unwrap_or_default()
    }

    fn content(&mut self, scope: &Scope, sort: Sort) -> Option<String> {
        let depth = self.one_of(&[0, 0, 1, 2]);
        if sort.is_compound() {
            let is_free = scope.has(Leave::Choice)
                && self.chance(15)
                && self.afford(sort.size(self.agents), scope.repeats);
            return Some(if is_free {
                "any".to_owned()
            } else {
                self.value(scope, sort, depth)
            });
        }
        self.write(
            &[CONTENTS],
            &Spot {
                scope: scope.clone(),
                sort,
                depth,
            },
        )
    }

    fn assignment(&mut self, scope: &Scope) -> Option<String> {
        let place = self.any_of(scope.writable.iter())?;
        let target = self.indexed(place, scope, 0)?;
        if place.sort.is_compound() && self.chance(60) {
            return self.change(&target, place.sort, scope);
        }
        // This may leave the range, which engine and reference must then both report.
        if place.sort == Sort::Int && self.chance(4) {
            return Some(format!(
                "{target} := {} + 1;",
                self.value(scope, Sort::Int, 0)
            ));
        }
        Some(format!("{target} := {};", self.content(scope, place.sort)?))
    }

    /// An assignment to a part of a set or a record.
    fn change(&mut self, target: &str, sort: Sort, scope: &Scope) -> Option<String> {
        let spot = Spot {
            scope: scope.clone(),
            sort,
            depth: self.one_of(&[0, 1, 1]),
        };
        let forms = if sort == Sort::Note {
            rich::CHANGES_TO_NOTES
        } else {
            rich::CHANGES_TO_SETS
        };
        Some(self.write(&[forms], &spot)?.replace('§', target))
    }

    fn send(&mut self, scope: &Scope) -> Option<String> {
        if scope.has(Leave::Receipt) {
            return None;
        }
        if self.sends_views && scope.home == Some(Who::Family) && self.chance(60) {
            let one = format!("p[{}]", self.member(scope, 0)?);
            let to = self.one_of(&["others", "others", "p", &one]);
            return Some(format!("send view to {to};"));
        }
        let own: Vec<_> = self
            .messages
            .iter()
            .filter(|m| Some(m.from) == scope.home)
            .cloned()
            .collect();
        let message = self.any_of(own)?;
        let content = match message.content {
            Some(sort) => format!("({})", self.content(scope, sort)?),
            None => String::new(),
        };
        let to = match (message.to, self.random.u32(..8)) {
            (Who::Lone, 0) => "all".to_owned(),
            (Who::Lone, _) => "c".to_owned(),
            (Who::Family, 4 | 5) if self.is_rich() => self.set(scope, Sort::Members, 1),
            (Who::Family, 0) => self.any_of(&scope.members)?.name.clone(),
            (Who::Family, 1..=3) => format!("p[{}]", self.member(scope, 1)?),
            (Who::Family, _) => self.one_of(&["all", "others", "others", "p"]).to_owned(),
        };
        Some(format!("send {}{content} to {to};", message.name))
    }

    fn drop(&mut self, scope: &Scope) -> Option<String> {
        let mut inbox = self.any_of(self.messages.clone())?.inbox;
        if self.dares(10) {
            return Some(format!(
                "drop {};",
                self.indexed(&Place::new(inbox, Sort::Bool), scope, 1)?
            ));
        }
        while inbox.contains('#') {
            inbox = inbox.replacen('#', &self.fixed_member(scope)?, 1);
        }
        Some(format!("drop {inbox};"))
    }
}
