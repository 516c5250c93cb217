use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::value::RawValue;

/// A JSON response, in the form that an idempotency key stores.
#[derive(Clone, Debug)]
pub struct Reply {
    pub status: StatusCode,
    pub body: String,
    pub replayed: bool,
}

impl Reply {
    pub fn new(status: StatusCode, body: &impl Serialize) -> Self {
        Self { status, body: Box::<str>::from(to_raw(body)).into(), replayed: false }
    }

    pub fn ok(body: &impl Serialize) -> Self {
        Self::new(StatusCode::OK, body)
    }

    pub fn created(body: &impl Serialize) -> Self {
        Self::new(StatusCode::CREATED, body)
    }
}

/// JSON text. Unlike `serde_json::Value`, it keeps every digit of an amount.
pub fn to_raw(value: &impl Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(value).expect("the server's types have string keys and cannot fail to serialise")
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let kind = if self.status.is_success() { "application/json" } else { "application/problem+json" };
        let replayed = self.replayed.then_some([("idempotent-replayed", "true")]);
        (self.status, [(header::CONTENT_TYPE, kind)], replayed, self.body).into_response()
    }
}
