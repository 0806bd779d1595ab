//! The real binary as a daemon, its clients, and `search --follow`. All traffic is on loopback.

mod access;
mod clients;
mod config;
mod durability;
mod following;
mod grpc;
mod http;
mod limits;
mod reruns;
mod restarts;
mod state_format;
mod support;
