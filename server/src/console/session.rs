//! Signing in to the console with an API key.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use axum::extract::{ConnectInfo, FromRequest, FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::layout::{self, Failure};
use crate::app::App;
use crate::auth::{Caller, Scope};
use crate::http::{Problem, parse_form, read_body};
use crate::work::Work;
use crate::{db, secret};

const COOKIE: &str = "plangate_session";
const SESSION_HOURS: i32 = 12;
const MAX_FORM_BYTES: usize = 1 << 20;
/// Anybody may send this one.
const MAX_SIGN_IN_BYTES: usize = 4 << 10;
const FAILURES_PER_MINUTE: u32 = 10;
const MAX_TRACKED_ADDRESSES: usize = 100_000;

/// A signed-in operator. The session lasts no longer than its key, and has that key's scope.
pub struct Operator {
    pub caller: Caller,
    session: String,
}

impl Operator {
    pub fn may(&self, scope: Scope) -> bool {
        self.caller.scope >= scope
    }

    pub fn require(&self, scope: Scope) -> Result<(), Problem> {
        self.caller.clone().require(scope).map(drop)
    }

    pub fn name(&self) -> &str {
        self.caller.actor.strip_prefix("key:").unwrap_or(&self.caller.actor)
    }

    pub async fn work(&self, app: &App, scope: Scope) -> Result<Work, Problem> {
        self.require(scope)?;
        app.work(&format!("console:{}", self.name())).await
    }

    /// Every form carries this. Another site can make a browser send the cookie, but cannot know it.
    pub fn csrf_field(&self) -> Markup {
        html! { input type="hidden" name="csrf" value=(secret::encode(secret::sign(self.session.as_bytes(), &[b"csrf"]))); }
    }
}

impl FromRequestParts<App> for Operator {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Failure> {
        let cookies =
            parts.headers.get_all(header::COOKIE).iter().filter_map(|it| it.to_str().ok()).flat_map(|it| it.split(';'));
        let session = cookies
            .filter_map(|it| it.trim().split_once('='))
            .find(|(name, _)| *name == COOKIE)
            .ok_or(Failure::SignedOut)?
            .1;
        let key = db::scalar("SELECT key_id FROM console_sessions WHERE secret_hash = $1 AND expires_at > now()");
        let key = key.bind(secret::hash(&[session.as_bytes()])).fetch_optional(&mut *app.db.reader().await?).await?;
        match app.caller_by_id(key.ok_or(Failure::SignedOut)?).await {
            Err(problem) if problem.status() == StatusCode::UNAUTHORIZED => Err(Failure::SignedOut),
            caller => Ok(Self { caller: caller?, session: session.into() }),
        }
    }
}

fn forged() -> Failure {
    Problem::new(
        StatusCode::FORBIDDEN,
        "forbidden",
        "This form did not come from the console. Reload the page and try again.",
    )
    .into()
}

fn is_from_elsewhere(headers: &HeaderMap) -> bool {
    headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none")
}

/// A form that a signed-in operator sent from the console itself.
pub struct Submitted<T>(pub Operator, pub T);

impl<T: DeserializeOwned> FromRequest<App> for Submitted<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, app: &App) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let operator = Operator::from_request_parts(&mut parts, app).await?;
        let form = read_body(&parts, body, MAX_FORM_BYTES).await?;
        let token = form_urlencoded::parse(&form)
            .find(|(name, _)| name == "csrf")
            .and_then(|(_, token)| secret::decode(&token));
        if is_from_elsewhere(&parts.headers)
            || !token.is_some_and(|it| secret::verify(operator.session.as_bytes(), &[b"csrf"], &it))
        {
            return Err(forged());
        }
        Ok(Self(operator, parse_form(&form)?))
    }
}

/// Failed sign-ins by address, in the current minute.
#[derive(Default)]
pub struct Throttle(Mutex<Option<(Instant, HashMap<IpAddr, u32>)>>);

impl Throttle {
    /// Counts a try before its key is looked at, so that parallel tries cannot pass the limit. False if it is past it.
    fn admit(&self, address: IpAddr) -> bool {
        let mut state = self.0.lock().unwrap();
        state.take_if(|(since, counts)| {
            since.elapsed() > Duration::from_secs(60) || counts.len() > MAX_TRACKED_ADDRESSES
        });
        let count = state.get_or_insert_with(|| (Instant::now(), HashMap::new())).1.entry(address).or_default();
        let admitted = *count < FAILURES_PER_MINUTE;
        *count += u32::from(admitted);
        admitted
    }

    fn forgive(&self, address: IpAddr) {
        if let Some(count) = self.0.lock().unwrap().as_mut().and_then(|(_, counts)| counts.get_mut(&address)) {
            *count = count.saturating_sub(1);
        }
    }
}

fn form(error: Option<&str>) -> Markup {
    layout::bare(
        "Sign in",
        html! {
            h1 { "Sign in" }
            p.quiet { "Use an API key. What you may do here follows its scope." }
            @if let Some(error) = error { p.notice.bad role="alert" { (error) } }
            form.stack method="post" action="/console/sign-in" {
                label { "API key" input type="password" name="key" required autofocus autocomplete="current-password"; }
                button.primary { "Sign in" }
            }
        },
    )
}

pub async fn sign_in_page() -> Response {
    layout::respond(StatusCode::OK, form(None))
}

fn cookie(value: &str, seconds: i32, headers: &HeaderMap) -> [(header::HeaderName, String); 1] {
    // The server itself speaks plain HTTP, so a proxy or the browser has to say that the connection does not.
    let secure = ["origin", "x-forwarded-proto"]
        .into_iter()
        .any(|name| headers.get(name).is_some_and(|it| it.as_bytes().starts_with(b"https")));
    let secure = if secure { "; Secure" } else { "" };
    [(
        header::SET_COOKIE,
        format!("{COOKIE}={value}; Path=/console; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"),
    )]
}

pub async fn sign_in(
    State(app): State<App>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Result<Response, Failure> {
    #[derive(Deserialize)]
    struct SignIn {
        key: String,
    }
    let (parts, body) = request.into_parts();
    let SignIn { key } = parse_form(&read_body(&parts, body, MAX_SIGN_IN_BYTES).await?)?;
    if is_from_elsewhere(&parts.headers) {
        return Err(forged());
    }
    if !app.sign_ins.admit(peer.ip()) {
        let page = layout::respond(
            StatusCode::TOO_MANY_REQUESTS,
            form(Some("Too many failed sign-ins. Wait a minute and try again.")),
        );
        return Ok(([(header::RETRY_AFTER, "60")], page).into_response());
    }
    let caller = match app.caller(key.trim()).await {
        Err(problem) if problem.status() == StatusCode::UNAUTHORIZED => {
            return Ok(layout::respond(StatusCode::UNAUTHORIZED, form(Some("That key is unknown or revoked."))));
        }
        caller => caller?,
    };
    app.sign_ins.forgive(peer.ip());
    let session = secret::random_text("");
    let start = db::query(
        "WITH expired AS (DELETE FROM console_sessions WHERE expires_at < now())
         INSERT INTO console_sessions VALUES ($1, $2, now() + make_interval(hours => $3))",
    );
    app.db.execute(start.bind(secret::hash(&[session.as_bytes()])).bind(caller.key).bind(SESSION_HOURS)).await?;
    Ok((cookie(&session, SESSION_HOURS * 3600, &parts.headers), Redirect::to("/console")).into_response())
}

#[derive(Deserialize)]
pub struct SignOut {}

pub async fn sign_out(
    State(app): State<App>,
    headers: HeaderMap,
    Submitted(operator, SignOut {}): Submitted<SignOut>,
) -> Result<Response, Failure> {
    let end = db::query("DELETE FROM console_sessions WHERE secret_hash = $1")
        .bind(secret::hash(&[operator.session.as_bytes()]));
    app.db.execute(end).await?;
    Ok((cookie("", 0, &headers), Redirect::to("/console/sign-in")).into_response())
}
