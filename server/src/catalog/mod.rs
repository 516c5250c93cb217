//! The catalog: applying it, keeping its revisions, and showing its plans.

mod apply;
mod impact;
mod plans;
mod store;

pub use apply::{Existing, accounts, apply};
pub use plans::Plan;
pub use store::Editions;

pub fn routes() -> crate::http::Routes {
    apply::routes().merge(plans::routes())
}
