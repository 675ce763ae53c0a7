//! One row of a table of examples.

use crate::engines::seam::{Point, View};

/// A view, and where it was had.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Example {
    pub world: usize,
    pub point: Point,
    pub view: View,
}
