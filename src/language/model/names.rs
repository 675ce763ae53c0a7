//! How values, elements, agents and sites are named to users.

use itertools::Itertools;

use super::{AgentId, Cell, Expr, Member, Model, Pick, Place, Role, Site, Type, Value, Var, VarId};

impl Model {
    /// The protocol's name: its file's, without folder or extension.
    pub fn name(&self) -> &str {
        let path = &self.sources[0].name;
        let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
        file.rsplit_once('.')
            .filter(|(_, extension)| extension.eq_ignore_ascii_case("kbp"))
            .map_or(file, |(stem, _)| stem)
    }

    /// A value as the source writes it.
    pub fn value_name(&self, ty: Type, value: Value) -> String {
        match ty {
            Type::Bool => (value != 0).to_string(),
            Type::Enum(id) => self[id].symbols[value as usize].clone(),
            Type::Int(..) | Type::Member(_) => value.to_string(),
        }
    }

    /// A type in words, for an error message.
    pub fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "a boolean".to_owned(),
            Type::Int(..) => "an integer".to_owned(),
            Type::Enum(id) => format!("one of {{{}}}", self[id].symbols.join(", ")),
            Type::Member(id) => format!("a member of `{}`", self[id].name),
        }
    }

    /// A type as it is written after `in` or `:`.
    pub fn domain_text(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "bool".to_owned(),
            Type::Int(lo, hi) => format!("{lo}..{hi}"),
            Type::Enum(id) => format!("{{{}}}", self[id].symbols.join(", ")),
            Type::Member(id) => self[id].name.clone(),
        }
    }

    /// `c` or `p[2]`.
    pub fn member_name(&self, member: Member) -> String {
        let agent = &self[member.agent];
        if agent.me.is_some() {
            format!("{}[{}]", agent.name, member.index)
        } else {
            agent.name.clone()
        }
    }

    /// `p[2].vote`, `c.ack[3]`, or `arrived(c.ack[3])`. A derived variable is named by what it holds.
    pub fn cell_name(&self, cell: Cell) -> String {
        let var = &self[cell.var];
        if var.role == Role::Derived {
            let constant = |(&dim, at)| Expr::constant(dim, at);
            let indices = var
                .dims
                .iter()
                .zip(self.indices(cell))
                .map(constant)
                .collect();
            let read = Expr::Read(Place {
                var: cell.var,
                indices,
                span: var.span.clone(),
            });
            return self.expr_text(None, &[], &read);
        }
        let indices = var
            .dims
            .iter()
            .zip(self.indices(cell))
            .map(|(&dim, at)| self.value_name(dim, at));
        self.element_name(cell.var, indices.collect())
    }

    /// The name of an element, given the text of each index.
    pub fn element_name(&self, var: VarId, indices: Vec<String>) -> String {
        let var = &self[var];
        let path = self.var_path(var, var.owner, indices);
        if var.role == Role::Arrival {
            format!("arrived({path})")
        } else {
            path
        }
    }

    /// `p[2].choice1`, or the variable that an initial choice is for.
    pub fn pick_name(&self, pick: &Pick) -> String {
        let choice = &self[pick.choice];
        let indices = choice
            .scope
            .iter()
            .zip(&pick.indices)
            .map(|(at, &value)| self.value_name(at.ty, value));
        self.path(choice.owner, &choice.name, indices)
    }

    /// As [`Model::path`] for a variable, with each field in its place among the indices.
    pub(super) fn var_path(
        &self,
        var: &Var,
        owner: Option<AgentId>,
        mut indices: Vec<String>,
    ) -> String {
        // How many of the last dimensions are done with. A set may be named without its element.
        let is_member_left_out =
            owner.is_none() && var.owner.is_some_and(|family| self[family].me.is_some());
        let mut done = var.dims.len() - indices.len() - usize::from(is_member_left_out);
        let mut fields = String::new();
        for field in var.form.fields.iter().rev() {
            let own = indices.split_off(indices.len() - (field.dims - done));
            fields = format!(
                ".{}{}{fields}",
                field.name,
                own.iter().map(|index| format!("[{index}]")).join("")
            );
            done = field.dims;
        }
        self.path(owner, &var.name, indices.into_iter()) + &fields
    }

    /// A name with its owner and its indices. For a family, the first index is the member.
    pub fn path(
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
        format!(
            "{owner}{name}{}",
            at.map(|index| format!("[{index}]")).join("")
        )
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

    /// `stop[2] of c at time 3`.
    pub fn site_name(&self, site: &Site) -> String {
        let tester = self.member_name(self.tester(site));
        let test = format!("{} of {tester}", self.site_label(site));
        if self.is_clockless() {
            test
        } else {
            format!("{test} at time {}", site.time)
        }
    }

    /// Whether the model gives `name` any meaning that a new index of that name would hide.
    pub fn uses_name(&self, name: &str) -> bool {
        self.vars.iter().any(|var| var.name == name)
            || self.params.iter().any(|param| param.name == name)
            || self.agents.iter().any(|agent| agent.name == name)
            || self.wording.names.contains(name)
            || self
                .enums
                .iter()
                .any(|e| e.symbols.iter().any(|symbol| symbol == name))
    }
}
