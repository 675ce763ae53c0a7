//! The implementation in the formats of other tools.
