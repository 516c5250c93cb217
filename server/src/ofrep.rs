//! The OpenFeature Remote Evaluation Protocol.

use crate::http::Routes;

pub fn routes() -> Routes {
    Routes::new()
}
