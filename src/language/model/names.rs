//! How values, elements, agents and sites are named to users.

use itertools::Itertools;

use super::{AgentId, Cell, Member, Model, Pick, Role, Site, Type, Value};

impl Model {
    /// The protocol's name: its file's, without folder or extension.
    pub fn name(&self) -> &str {
        let path = &self.sources[0].name;
        let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
        file.rsplit_once('.')
            .filter(|(_, extension)| extension.eq_ignore_ascii_case("kbp"))
            .map_or(file, |(stem, _)| stem)
    }

    pub fn value_name(&self, ty: Type, value: Value) -> String {
        match ty {
            Type::Bool => (value != 0).to_string(),
            Type::Enum(id) => self[id].symbols[value as usize].clone(),
            Type::Int(..) | Type::Member(_) => value.to_string(),
        }
    }

    pub fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "a boolean".to_owned(),
            Type::Int(..) => "an integer".to_owned(),
            Type::Enum(id) => format!("one of {{{}}}", self[id].symbols.join(", ")),
            Type::Member(id) => format!("a member of `{}`", self[id].name),
        }
    }

    pub fn member_name(&self, member: Member) -> String {
        let agent = &self[member.agent];
        if agent.me.is_some() { format!("{}[{}]", agent.name, member.index) } else { agent.name.clone() }
    }

    /// `p[2].vote`, `c.ack[3]`, or `arrived(c.ack[3])`.
    pub fn cell_name(&self, cell: Cell) -> String {
        let var = &self[cell.var];
        let indices = var.dims.iter().zip(self.indices(cell)).map(|(&dim, at)| self.value_name(dim, at));
        let path = self.path(var.owner, &var.name, indices);
        if var.role == Role::Arrival { format!("arrived({path})") } else { path }
    }

    pub fn pick_name(&self, pick: &Pick) -> String {
        let choice = &self[pick.choice];
        let indices =
            choice.scope.iter().zip(&pick.indices).map(|(at, &value)| self.value_name(at.ty, value));
        self.path(choice.owner, &choice.name, indices)
    }

    pub(super) fn path(
        &self,
        owner: Option<AgentId>,
        name: &str,
        mut at: impl Iterator<Item = String>,
    ) -> String {
        let owner = match owner.map(|id| &self[id]) {
            Some(agent) if agent.me.is_some() => {
                format!("{}[{}].", agent.name, at.next().unwrap_or_default())
            }
            Some(agent) => format!("{}.", agent.name),
            None => String::new(),
        };
        format!("{owner}{name}{}", at.map(|index| format!("[{index}]")).join(""))
    }

    /// The label with its indices filled in, such as `stop[2]`.
    pub fn site_label(&self, site: &Site) -> String {
        let test = &self[site.test];
        let shown = test
            .shown
            .iter()
            .map(|&at| format!("[{}]", self.value_name(test.scope[at].ty, site.indices[at])));
        format!("{}{}", test.name, shown.format(""))
    }

    pub fn site_name(&self, site: &Site) -> String {
        format!("{} of {} at time {}", self.site_label(site), self.member_name(self.tester(site)), site.time)
    }

    /// Whether the model gives `name` any meaning that a new index of that name would hide.
    pub fn uses_name(&self, name: &str) -> bool {
        self.vars.iter().any(|var| var.name == name)
            || self.params.iter().any(|param| param.name == name)
            || self.agents.iter().any(|agent| agent.name == name)
            || self.enums.iter().any(|e| e.symbols.iter().any(|symbol| symbol == name))
    }
}
