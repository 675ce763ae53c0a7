//! What the answers of all sweeps share: the title, the names of instances, and the outer JSON.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::jobs::grid::{Axis, Combination, Grid};
use crate::jobs::job::About;
use crate::jobs::sweep::proved_at_each;
use crate::output::{Page, Tone, json, no_run_warning};
use crate::present::answer::Answer;
use crate::records::{ModelRecord, ranges};

/// The instances of a grid that have a result, of which there is at least one. They are known by position.
pub struct Frame<'a> {
    grid: &'a Grid,
    instances: Vec<(&'a Combination, &'a About)>,
}

impl<'a> Frame<'a> {
    /// `abouts` has an entry for each instance of the grid.
    pub fn new(grid: &'a Grid, abouts: impl IntoIterator<Item = Option<&'a About>>) -> Frame<'a> {
        let instances = grid.combinations.iter().zip(abouts);
        let instances = instances.filter_map(|(combination, about)| Some((combination, about?)));
        Frame {
            grid,
            instances: instances.collect(),
        }
    }

    /// The positions of all the instances.
    pub fn all(&self) -> Vec<usize> {
        (0..self.instances.len()).collect()
    }

    pub fn about(&self, position: usize) -> &About {
        self.instances[position].1
    }

    /// Whether nothing varies but the number of agents.
    pub fn is_of_sizes(&self) -> bool {
        self.grid
            .ranges
            .iter()
            .all(|range| range.axis == Axis::Agents)
    }

    /// Some instances in words.
    pub fn describe(&self, positions: &[usize]) -> String {
        self.grid
            .describe(positions.iter().map(|&position| self.instances[position].0))
    }

    /// The numbers of agents at some instances, in ascending order.
    pub fn sizes(&self, positions: &[usize]) -> Vec<u32> {
        let sizes = positions
            .iter()
            .filter_map(|&position| self.about(position).model.agents);
        sizes.sorted().dedup().collect()
    }

    /// The horizons that the instances have, such as `3..5`.
    pub fn horizons(&self) -> String {
        ranges(
            self.instances
                .iter()
                .map(|(_, about)| about.horizon.0)
                .sorted()
                .dedup(),
        )
    }

    pub fn is_for_all_time(&self) -> bool {
        self.instances
            .iter()
            .all(|(_, about)| about.is_for_all_time())
    }

    /// The answer about the whole sweep. It has met a limit if an instance falls short of the time that was asked for.
    pub fn answer(&self, mut page: Page, json: Value) -> Answer {
        for cause in self
            .instances
            .iter()
            .filter_map(|(_, about)| about.no_run_left)
            .unique()
        {
            let mut vacuous = self.all();
            vacuous.retain(|&position| self.about(position).no_run_left == Some(cause));
            page.warning(
                &format!("Warning, at {}:", self.describe(&vacuous)),
                &no_run_warning(cause),
            );
        }
        let short = self
            .all()
            .into_iter()
            .filter(|&position| self.about(position).shortfall.is_some())
            .collect_vec();
        for alike in short.chunk_by(|&a, &b| self.about(a).shortfall == self.about(b).shortfall) {
            let lead = page.paint(
                Tone::Doubtful,
                format!("Not proved for all time at {}: ", self.describe(alike)),
            );
            page.gap();
            page.hang(
                &lead,
                &format!(
                    "{}.",
                    self.about(alike[0])
                        .shortfall
                        .as_deref()
                        .unwrap_or_default()
                ),
            );
        }
        Answer::new(page, json).stopped_if(!short.is_empty())
    }

    /// Writes the model with its ranges, and the combinations that it does not allow.
    pub fn heading(&self, page: &mut Page) {
        let swept = self
            .grid
            .ranges
            .iter()
            .map(|range| range.axis.describe(&range.values.clone().collect_vec()));
        self.title(page, swept.collect());
        if !self.grid.left_out.is_empty() {
            let left_out = self.grid.describe(&self.grid.left_out);
            page.hang(
                "",
                &format!("Left out, because the model does not allow them: {left_out}."),
            );
        }
    }

    /// Writes the model, with what `varies` and then what all instances share.
    pub fn title(&self, page: &mut Page, varies: Vec<String>) {
        let shared = self.shared_model();
        let settings = [
            varies,
            shared.settings(),
            vec![shared.semantics.to_string()],
        ]
        .concat();
        page.toned(
            Tone::Strong,
            format!(
                "{}: {}{}",
                shared.protocol,
                settings.join(", "),
                shared.proviso()
            ),
        );
    }

    /// The model with only the size and the parameters that all instances share.
    fn shared_model(&self) -> ModelRecord {
        let models = || self.instances.iter().map(|(_, about)| &about.model);
        let is_swept = |name: &str| {
            self.grid
                .ranges
                .iter()
                .any(|range| range.axis.param() == Some(name))
        };
        let mut shared = self.about(0).model.clone();
        shared.params.retain(|name, value| {
            !is_swept(name) && models().all(|model| model.params[name] == *value)
        });
        let sweeps_agents = self
            .grid
            .ranges
            .iter()
            .any(|range| range.axis == Axis::Agents);
        if sweeps_agents || !models().map(|model| model.agents).all_equal() {
            shared.agents = None;
        }
        shared
    }

    /// Some instances as `[{"agents": 3, "t": 1}, ..]`.
    pub fn json_of(&self, positions: &[usize]) -> Value {
        positions
            .iter()
            .map(|&position| self.combination_json(self.instances[position].0))
            .collect()
    }

    pub fn combination_json(&self, combination: &Combination) -> Value {
        let fields = self
            .grid
            .ranges
            .iter()
            .zip(combination)
            .map(|(range, &value)| match &range.axis {
                Axis::Agents => ("agents".to_owned(), json!(value)),
                Axis::Number(name) => (name.clone(), json!(value)),
                Axis::Switch(name) => (name.clone(), json!(value != 0)),
            });
        Value::Object(Map::from_iter(fields))
    }

    /// `fields` about the whole sweep, with the JSON of each instance.
    pub fn json(&self, fields: Value, each: impl IntoIterator<Item = Value>) -> Value {
        let mut whole = json::about(&self.shared_model(), None, fields);
        whole["proved"] = json!(proved_at_each(
            self.instances.iter().map(|(_, about)| *about)
        ));
        whole["no_run_left"] = json!(
            self.instances
                .iter()
                .find_map(|(_, about)| about.no_run_left)
        );
        whole["sizes"] = json!(self.sizes(&self.all()));
        whole["sweep"] = self.json_of(&self.all());
        whole["left_out"] = self
            .grid
            .left_out
            .iter()
            .map(|left_out| self.combination_json(left_out))
            .collect();
        whole["by_size"] = each.into_iter().collect();
        whole
    }
}
