//! A unit whose failures are hidden until the next test: its curves over time, and those to which they settle.

pub(super) mod settled;
pub(super) mod transient;
