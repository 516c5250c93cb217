//! The Plangate server and command line. The product is the `plangate` binary and its HTTP API; this library
//! exists for the binary and the fuzzer, and may change in any release.

mod accounts;
mod adoption;
mod app;
mod auth;
mod batcher;
mod billing;
mod catalog;
mod cli;
mod clock;
mod console;
mod db;
mod entitlements;
mod events;
mod http;
mod mirror;
mod ofrep;
mod secret;
mod server;
mod snapshots;
mod subscriptions;
mod transfer;
mod usage;
mod webhooks;
mod work;
mod worker;

#[doc(hidden)]
pub use {cli::main, transfer::read_csv};
