//! Signed snapshots: fetched, streamed, and fed to replicas.

mod feed;
mod hub;
mod issue;
mod listener;
mod signing;
mod stream;

pub use hub::{Hub, Signal, announce_last, start};
pub use signing::{Signers, SigningKey, bootstrap};

pub fn routes() -> crate::http::Routes {
    issue::routes().merge(stream::routes()).merge(feed::routes()).merge(signing::routes())
}
