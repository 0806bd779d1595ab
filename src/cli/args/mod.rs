//! The groups of flags that several commands share.

mod input;
pub(super) mod limits;
mod query;
mod run;

pub(super) use input::InputArgs;
pub(super) use query::QueryArgs;
pub(super) use run::RunArgs;
