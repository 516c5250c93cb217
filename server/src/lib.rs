//! The Plangate server and command line. The product is the `plangate` binary and its HTTP API; this library
//! exists for the binary and its tests, and may change in any release.

mod accounts;
mod app;
mod auth;
mod billing;
mod catalog;
mod cli;
mod clock;
mod db;
mod entitlements;
mod events;
mod http;
mod ofrep;
mod secret;
mod server;
mod snapshots;
mod subscriptions;
mod usage;
mod work;
mod worker;

#[doc(hidden)]
pub use {app::Config, cli::main, server::Server};
