//! Streams, their event store, and the gRPC and HTTP server in front of them.

mod address;
mod catalog;
pub(crate) mod client;
mod definition;
mod json;
mod pieces;
mod proto;
mod registry;
mod server;
mod settings;
mod store;
mod stream;
mod token;
mod wire;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use address::{Address, DEFAULT_ADDRESS};
pub(crate) use definition::{Definition, Source};
pub(crate) use server::Server;
pub(crate) use settings::{Quotas, Retention, Settings};
pub(crate) use token::Token;

/// Locks even after a panic elsewhere: one stream's bug must not take down the others.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
