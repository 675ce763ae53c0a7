//! Refuses a nest of loops and quantifiers that no engine could go through even once.
//!
//! Only ranges of values count. An index over a family does not, since symmetry and shared formulas may
//! spare an engine most of its cases. What gets through here meets an engine's own limit on work.

use super::scope::Checker;
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{Binder, Binding, Type};
use crate::language::syntax::ast::Name;

/// The combinations of indices that are tried, to tell what share of them the conditions let through.
const SAMPLES: usize = 256;

impl Checker<'_> {
    /// As [`Checker::bind`], for an index that takes each value of its type in turn.
    pub fn bind_each<T>(
        &mut self,
        name: &Name,
        ty: Type,
        inside: impl FnOnce(&mut Self, &Binder) -> Result<T>,
    ) -> Result<T> {
        let values = if matches!(ty, Type::Member(_)) {
            1
        } else {
            self.model.size(ty)
        };
        let cases = self.cases * values as f64;
        let most = limits::WORK as f64;
        if cases > most && cases * self.share_reached() > most {
            let message = format!(
                "with those round it, this index has more than {} cases, the limit",
                limits::WORK
            );
            return Err(name
                .span
                .error(message)
                .help("nest fewer loops and quantifiers, or use smaller ranges"));
        }
        let outer = std::mem::replace(&mut self.cases, cases);
        let result = self.bind(name, ty, inside);
        self.cases = outer;
        result
    }

    /// Roughly the share of the values of the indices in force that the conditions on them may let through.
    fn share_reached(&self) -> f64 {
        let mut random = fastrand::Rng::with_seed(0);
        let mut is_reached = || {
            let mut binding = Binding::default();
            for binder in &self.binders {
                let (lo, hi) = self.model.bounds(binder.ty);
                binding.push(binder.slot, random.i32(lo..=hi.max(lo)));
            }
            self.given
                .iter()
                .all(|condition| condition.fold(self.model, &binding) != Some(0))
        };
        (0..SAMPLES).filter(|_| is_reached()).count() as f64 / SAMPLES as f64
    }
}
