//! The operators of the past, lowered to delays and latches. This is all that an engine knows of them.
//!
//! A latch has a memory, which each time replaces by a function of the old memory and of the present.
//! With `m` for the memory:
//!
//! | operator | start | next | output |
//! |---|---|---|---|
//! | `once(φ)` | false | `m or φ` | `m` |
//! | `ψ since φ` | false | `m and ψ or φ` | `m` |
//! | `once(φ, k)` | 0 | `if φ then k else max(m - 1, 0)` | `m > 0` |
//! | `times(φ)` | 0 | `m + φ` | `m` |
//! | `last(e when φ else d)` | `d`, if that is a constant | `if φ then e else m` | `m`, or `d` until φ has held |
//! | `track` | Its own | Its own | `m` |

use super::{Arith, Binder, Binding, Comparison, Expr, Model, Ranges, Slot, Type, Value};

/// What an operator of the past comes to.
pub enum Past<'e> {
    /// Whether a formula held so many ticks ago. It is false before that time.
    Delay(&'e Expr, u32),
    Latch(Box<Latch>),
}

#[derive(Clone, Debug)]
pub struct Latch {
    /// Stands for the memory in `next` and `output`.
    pub memory: Binder,
    /// The memory before time 0.
    pub start: Value,
    /// The memory now, from that of a tick ago.
    pub next: Expr,
    /// The operator's value now, from the memory now.
    pub output: Expr,
    /// A formula that holds wherever `next` depends on the memory, which it then reads only outside
    /// the operands. A `track` has none, and may read its memory anywhere, even under knowledge.
    pub recalls: Option<Expr>,
}

impl Latch {
    /// The slot of the memory, unless the operator names its own. No formula is nested deeply enough to use it.
    pub const MEMORY: Slot = Slot(usize::MAX);
}

impl Expr {
    /// The lowering of an operator of the past, whose free indices have the values of `binding`.
    pub fn lower_past(&self, model: &Model, binding: &Binding) -> Option<Past<'_>> {
        let memory = || Expr::Bound(Latch::MEMORY);
        let copy = |operand: &Expr| operand.clone();
        let not = |operand: &Expr| Expr::Not(Box::new(operand.clone()));
        let latch = |ty, start, next, output, recalls| {
            let memory = Binder {
                slot: Latch::MEMORY,
                name: "memory".to_owned(),
                ty,
            };
            Past::Latch(Box::new(Latch {
                memory,
                start,
                next,
                output,
                recalls: Some(recalls),
            }))
        };
        let own_type = || Ranges::of_binding(model, binding).type_of(self);
        Some(match self {
            Expr::Prev(inner) => Past::Delay(inner, 1),
            Expr::Ago(inner, ticks) => Past::Delay(inner, ticks.ticks(model)),
            Expr::Once(start) => latch(
                Type::Bool,
                0,
                Expr::Or(vec![memory(), copy(start)]),
                memory(),
                not(start),
            ),
            Expr::Since(held, start) => {
                let next = Expr::Or(vec![Expr::And(vec![memory(), copy(held)]), copy(start)]);
                latch(
                    Type::Bool,
                    0,
                    next,
                    memory(),
                    Expr::And(vec![not(start), copy(held)]),
                )
            }
            Expr::Lately(inner, ticks) => {
                let ticks = ticks.ticks(model) as Value;
                let fewer = memory()
                    .arith(Arith::Sub, Expr::Int(1))
                    .arith(Arith::Max, Expr::Int(0));
                let next = copy(inner).select(Expr::Int(ticks), fewer);
                latch(
                    Type::Int(0, ticks),
                    0,
                    next,
                    memory().compare(Comparison::Gt, Expr::Int(0)),
                    not(inner),
                )
            }
            Expr::Times(inner) => latch(
                own_type(),
                0,
                memory().arith(Arith::Add, copy(inner)),
                memory(),
                Expr::TRUE,
            ),
            Expr::Last {
                value,
                when,
                otherwise,
            } => {
                let ty = own_type();
                let (start, output) = match otherwise.fold(model, binding) {
                    Some(constant) => (constant, memory()),
                    None => (
                        model.bounds(ty).0,
                        Expr::Once(when.clone()).select(memory(), copy(otherwise)),
                    ),
                };
                latch(
                    ty,
                    start,
                    copy(when).select(copy(value), memory()),
                    output,
                    not(when),
                )
            }
            Expr::Track {
                binder,
                start,
                next,
            } => Past::Latch(Box::new(Latch {
                memory: binder.clone(),
                start: *start,
                next: copy(next),
                output: binder.expr(),
                recalls: None,
            })),
            _ => return None,
        })
    }
}
