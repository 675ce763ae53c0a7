//! All the runs up to some time, as the paths through a graph with a layer of nodes for each time.
//!
//! A node has a state, and at first the runs that are in one state at one time share a node. When a
//! formula tells those runs apart, the node is *split*: copies of it are added at the end of its
//! layer, and the paths are shared out. No node changes its number or its state, and no run is gained
//! or lost, so a column that was computed earlier stays right once it is [stretched](LayeredGraph::stretch).

mod layers;
mod link;
mod split;
mod state;
mod views;

pub use layers::LayeredGraph;
pub use link::{LayerNode, Link, LinkBuilder};
pub use state::StateTable;
pub use views::BeliefStates;
