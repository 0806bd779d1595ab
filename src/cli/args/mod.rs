//! The groups of flags that several commands share.

mod completion;
mod input;
pub(super) mod limits;
mod query;
#[cfg(feature = "daemon")]
mod remote;
mod run;

pub(super) use completion::CompletionArgs;
pub(super) use input::InputArgs;
pub(super) use query::QueryArgs;
#[cfg(feature = "daemon")]
pub(super) use remote::RemoteArgs;
pub(super) use run::RunArgs;
