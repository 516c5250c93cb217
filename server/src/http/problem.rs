//! Errors as RFC 9457 problems.

use std::fmt::Display;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use plangate_evaluator::lifecycle::Refusal;
use serde_json::{Value, json};

use super::Reply;

pub type Result<T, E = Problem> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Problem(Box<Inner>);

#[derive(Clone, Debug)]
struct Inner {
    status: StatusCode,
    code: &'static str,
    detail: String,
    extra: Vec<(&'static str, Value)>,
    /// No fault at all: the request was answered before, and this is that answer.
    replay: Option<Reply>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl Display) -> Self {
        Self(Box::new(Inner { status, code, detail: detail.to_string(), extra: Vec::new(), replay: None }))
    }

    /// `detail` ends a sentence that starts with the field's name.
    pub fn invalid(field: &str, detail: impl Display) -> Self {
        let separator = if field.is_empty() { "" } else { ": " };
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid_request", format!("{field}{separator}{detail}"))
            .with("field", field)
    }

    pub fn not_found(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, detail)
    }

    pub fn conflict(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::CONFLICT, code, detail)
    }

    pub fn too_many(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, code, detail)
    }

    pub fn unavailable() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", "the database is not answering; try again")
    }

    /// The cause goes to the log, and not to the caller.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "internal error");
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "internal_error",
            "something went wrong; the server's log has the cause",
        )
    }

    pub fn replay(reply: Reply) -> Self {
        let mut problem = Self::new(reply.status, "replayed", "");
        problem.0.replay = Some(reply);
        problem
    }

    pub fn with(mut self, name: &'static str, value: impl serde::Serialize) -> Self {
        self.0.extra.retain(|(existing, _)| *existing != name);
        self.0.extra.push((name, json!(value)));
        self
    }

    /// The same problem, of a part of a larger request.
    pub fn within(mut self, part: &str) -> Self {
        let field = self.0.extra.iter().find(|(name, _)| *name == "field").and_then(|(_, it)| it.as_str());
        let (field, separator) = field.map_or((part.into(), ": "), |field| (format!("{part}.{field}"), "."));
        self.0.detail = format!("{part}{separator}{}", self.0.detail);
        self.with("field", field)
    }

    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// Whether it lies with the database or the load, and not with the request.
    pub fn is_passing(&self) -> bool {
        self.0.status == StatusCode::SERVICE_UNAVAILABLE
    }

    pub fn into_reply(self) -> Reply {
        let Inner { status, code, detail, extra, replay } = *self.0;
        if let Some(reply) = replay {
            return Reply { replayed: true, ..reply };
        }
        let title = status.canonical_reason();
        let mut body =
            json!({ "type": "about:blank", "title": title, "status": status.as_u16(), "code": code, "detail": detail });
        extra.into_iter().for_each(|(name, value)| body[name] = value);
        Reply::new(status, &body)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.detail)
    }
}

impl std::error::Error for Problem {}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let extra = match self.0.status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS => Some([(header::RETRY_AFTER, "1")]),
            _ => None,
        };
        (extra, self.into_reply()).into_response()
    }
}

impl From<sqlx::Error> for Problem {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls};
        // Connection lost, out of resources, shutting down, a deadlock's loser, or idle too long: all worth a retry.
        let passing = |code: &str| ["08", "53", "57", "40", "25P03"].iter().any(|class| code.starts_with(class));
        match &error {
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed => {}
            Database(it) if it.code().is_some_and(|code| passing(&code)) => {}
            Database(it) if it.code().is_some_and(|code| code == "55P03") => {
                tracing::warn!(%error, "gave up waiting for a lock");
                let detail = "another change, such as an import, has kept this one waiting for 10 seconds; try again";
                return Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", detail);
            }
            _ => return Self::internal(error),
        }
        tracing::warn!(%error, "the database is unavailable");
        Self::unavailable()
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Transition { status, detail } => {
                Self::conflict("invalid_transition", detail).with("subscription_status", status)
            }
            Refusal::Argument { field, detail } => Self::invalid(field, detail),
        }
    }
}
