//! Proves that two models which make the same choices do meet the same adversary, or shows where they do not.
//!
//! One choice can mean different things in two environments. So the initial states must be the same, and on
//! every pair of runs the same agents must be halted, and a link that both use must fail in both or in neither.

use indexmap::IndexMap;
use itertools::Itertools;

use super::pairs::Pairs;
use crate::base::error::{Error, Result};
use crate::engines::sat::{Net, RunPair};
use crate::language::model::{Cell, Time};

/// Something that may happen in one model, in words that do not depend on the model.
struct Mishap {
    /// The runs on which it can: for a loss, those that send a message.
    can: Net,
    does: Net,
}

type Mishaps = IndexMap<String, Mishap>;

impl Pairs<'_> {
    /// Fails if the adversaries differ. Otherwise it gives the pairs that count: those that no announcement ends.
    pub fn check_failures(&mut self) -> Result<Net> {
        let initial = self.check_initial_states()?;
        for tick in self
            .horizon()
            .history()
            .filter(|&tick| tick < self.horizon())
            .collect_vec()
        {
            self.check_tick(initial, tick)?;
        }
        let ended = self.has_ended(0, self.horizon());
        Ok(self.product.all(&[initial, !ended]))
    }

    fn check_initial_states(&mut self) -> Result<Net> {
        let initial = [0, 1].map(|side| self.product.initial(side));
        for side in [0, 1] {
            let sought = [initial[side], !initial[1 - side]];
            if let Some(pair) = self
                .product
                .find(&sought, "the initial states are the same")?
            {
                let (own, other) = (self.model(side).name(), self.model(1 - side).name());
                let message = format!("{own} has an initial state that {other} rules out");
                return Err(self.refusal(
                    message,
                    side,
                    &self.product.plainest(&pair, &sought),
                    Time(0),
                )?);
            }
        }
        Ok(initial[0])
    }

    fn check_tick(&mut self, initial: Net, tick: Time) -> Result<()> {
        let [own, theirs] = [0, 1].map(|side| self.mishaps(side, tick));
        let mut differences = Vec::new();
        for (what, own) in &own {
            if let Some(theirs) = theirs.get(what) {
                let differs = self.product.differ(own.does, theirs.does);
                differences.push((
                    what,
                    own.does,
                    self.product.all(&[own.can, theirs.can, differs]),
                ));
            }
        }
        let nets = differences
            .iter()
            .map(|&(.., differs)| differs)
            .collect_vec();
        let some_differs = self.product.any(&nets);
        let meaning = format!("the failures in tick {tick} are the same");
        let Some(pair) = self.product.find(&[initial, some_differs], &meaning)? else {
            return Ok(());
        };
        let shown = differences
            .iter()
            .find(|&&(.., differs)| self.product.holds(differs, &pair));
        let &(what, does, differs) = shown.ok_or_else(|| Error::internal("no failure differs"))?;
        let side = usize::from(!self.product.holds(does, &pair));
        let (own, other) = (self.model(side).name(), self.model(1 - side).name());
        let message = format!(
            "the failures differ: with the same choices, {what} in tick {tick} of {own}, but not of {other}"
        );
        let plain = self.product.plainest(&pair, &[initial, does, differs]);
        Err(self.refusal(message, side, &plain, tick.next())?)
    }

    fn mishaps(&mut self, side: usize, tick: Time) -> Mishaps {
        let model = self.model(side);
        let mut mishaps = self.losses(side, tick);
        let mut add = |what, does| {
            mishaps.insert(
                what,
                Mishap {
                    can: Net::TRUE,
                    does,
                },
            )
        };
        for member in model.everyone() {
            let agent = &model[member.agent];
            let pc = model.own_cell(member, agent.pc);
            let is_halted = self
                .product
                .has_value(side, pc, tick.next(), agent.flow.halted());
            add(
                format!("{} is halted", model.member_name(member)),
                is_halted,
            );
        }
        add(
            "an announcement ends the run".to_owned(),
            self.has_ended(side, tick.next()),
        );
        mishaps
    }

    fn losses(&mut self, side: usize, tick: Time) -> Mishaps {
        let model = self.model(side);
        let flags = model
            .inboxes
            .iter()
            .flat_map(|inbox| model.cells(inbox.arrived).map(move |cell| (inbox, cell)));
        let mut losses = Mishaps::new();
        for ((inbox, cell), is_sent) in flags.zip(self.product.sent(side, tick)) {
            let is_gone = match &inbox.delay {
                None => self.product.has_value(side, cell, tick.next(), 0),
                // What arrives is then an older message.
                Some(_) => continue,
            };
            let (sender, receiver) = model.ends(inbox, cell);
            let message = if self.adversary.is_by_inbox {
                format!("`{}`", model[inbox.arrived].name)
            } else {
                "a message".to_owned()
            };
            let what = format!(
                "{message} from {} to {} is lost",
                model.member_name(sender),
                model.member_name(receiver)
            );
            let is_lost = self.product.all(&[is_sent, is_gone]);
            let link = losses.entry(what).or_insert(Mishap {
                can: Net::FALSE,
                does: Net::FALSE,
            });
            link.can = self.product.any(&[link.can, is_sent]);
            link.does = self.product.any(&[link.does, is_lost]);
        }
        losses
    }

    fn has_ended(&mut self, side: usize, time: Time) -> Net {
        let flag = self.model(side).ended.map(|var| Cell { var, offset: 0 });
        flag.map_or(Net::FALSE, |cell| {
            self.product.has_value(side, cell, time, 1)
        })
    }

    /// The error for models whose runs do not correspond, with the run of one of them that shows it.
    fn refusal(&self, message: String, side: usize, pair: &RunPair, until: Time) -> Result<Error> {
        let params = self
            .model(0)
            .params
            .iter()
            .cartesian_product(&self.model(1).params);
        let differing =
            params.filter(|(own, theirs)| own.name == theirs.name && own.value != theirs.value);
        let help = match differing
            .map(|(own, _)| format!("`{}`", own.name))
            .join(" and ")
        {
            names if names.is_empty() => {
                "runs correspond only if both models allow the same inputs and failures".to_owned()
            }
            names => format!("the models differ in {names}, which `--param` sets in both"),
        };
        let timeline = self.describe(side, pair, until)?.timeline();
        let lines = timeline.iter().map(|line| format!("  {line}\n")).join("");
        Ok(Error::input(message)
            .help(help)
            .followed_by(format!("on this run:\n{lines}")))
    }
}
