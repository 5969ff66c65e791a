//! The preview's HTTP side.
//!
//! Every answer comes from the site in memory, so no path leads to the disk.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Form, Query, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use xxhash_rust::xxh3::xxh3_64;

use super::moderate::{self, Fields};
use super::preview::{self, Preview};
use super::snapshot::Snapshot;
use crate::diagnostic::{Diagnostic, Result};
use crate::markup::html::escape;
use crate::model::url;

const MAX_BODY_BYTES: usize = 512 * 1024;
/// How long a page's question for news is held open.
const LONG_POLL: Duration = Duration::from_secs(25);

type Shared = State<Arc<Preview>>;

pub(super) fn router(preview: Arc<Preview>, port: u16) -> Router {
    let asset = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    Router::new()
        .route("/__postil/live.js", asset("text/javascript", include_str!("live.js")))
        .route("/__postil/preview.css", asset("text/css", include_str!("preview.css")))
        .route("/__postil/wait", get(wait))
        .route("/__postil/comment", post(|state, form| write(state, form, moderate::post_comment)))
        .route(
            moderate::PATH,
            get(moderation_page).post(|state, form| write(state, form, moderate::act)),
        )
        .fallback(get(file))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(middleware::from_fn(move |request, next| guard(port, request, next)))
        .with_state(preview)
}

/// Refuses requests that are not the preview's own, and keeps answers out of caches and frames.
async fn guard(port: u16, request: Request, next: Next) -> Response {
    if !is_own(&request, port) {
        let refusal = "The Host or Origin is not this preview's.\n";
        return (StatusCode::FORBIDDEN, refusal).into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "SAMEORIGIN"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Whether a request is addressed to this machine, and a write comes from one of its pages.
///
/// Another site in the same browser can send requests here, also under a name of its own.
fn is_own(request: &Request, port: u16) -> bool {
    let host = header_text(request, header::HOST);
    let name = match host.strip_suffix(&format!(":{port}")) {
        Some(name) => name,
        None if port == 80 => host,
        None => return false,
    };
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    let is_from_here = header_text(request, header::ORIGIN).strip_prefix("http://") == Some(host);
    matches!(name, "127.0.0.1" | "localhost") && (is_read || is_from_here)
}

fn header_text(request: &Request, name: HeaderName) -> &str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// Does slow work away from the thread that takes requests.
async fn blocking(work: impl FnOnce() -> Response + Send + 'static) -> Response {
    tokio::task::spawn_blocking(work)
        .await
        .unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

/// A page's version. It names the run too, so that a page reloads when the preview starts again.
fn version(preview: &Preview, state: &preview::State) -> String {
    format!("{:x}-{}", xxh3_64(preview.token.as_bytes()) as u16, state.version)
}

/// Answers with the site's version once that differs from the page's.
async fn wait(State(preview): Shared, Query(asked): Query<Fields>) -> String {
    let mut states = preview.state.subscribe();
    let change = states.wait_for(|state| asked.get("version") != Some(&version(&preview, state)));
    let _ = tokio::time::timeout(LONG_POLL, change).await;
    version(&preview, &preview.state.borrow())
}

async fn file(State(preview): Shared, uri: Uri) -> Response {
    blocking(move || Answer::new(&preview).file(&uri)).await
}

async fn moderation_page(State(preview): Shared, Query(asked): Query<Fields>) -> Response {
    blocking(move || Answer::new(&preview).moderation_page(&asked)).await
}

/// Takes a form. `work` returns where the browser goes next.
async fn write(
    State(preview): Shared,
    Form(fields): Form<Fields>,
    work: fn(&Preview, &Fields) -> Result<String>,
) -> Response {
    if fields.get("token") != Some(&preview.token) {
        let refusal = "This form is not from this run of the preview. Reload its page.\n";
        return (StatusCode::FORBIDDEN, refusal).into_response();
    }
    blocking(move || match work(&preview, &fields) {
        Ok(next) => Redirect::to(&next).into_response(),
        Err(fault) => {
            let body =
                format!("<pre>{}</pre><p>Go back to try again.</p>", escape(&fault.to_string()));
            (StatusCode::UNPROCESSABLE_ENTITY, Html(bare_page(&body))).into_response()
        }
    })
    .await
}

/// Answers one request from one version of the site.
struct Answer<'a> {
    preview: &'a Preview,
    state: preview::State,
}

impl<'a> Answer<'a> {
    fn new(preview: &'a Preview) -> Self {
        Self { preview, state: preview.state.borrow().clone() }
    }

    fn file(&self, uri: &Uri) -> Response {
        let Some(snapshot) = &self.state.snapshot else {
            return self.failure(self.state.fault.as_ref());
        };
        let base = &snapshot.build.config().base;
        let Some(address) = base.strip(uri.path()) else {
            if uri.path() == "/" {
                return Redirect::temporary(&base.link("/")).into_response();
            }
            return self.not_found(snapshot);
        };

        let path = url::file_of(&url::decode(address));
        if let Some(made) = snapshot.file(&path) {
            return self.made(StatusCode::OK, &path, made);
        }
        // As on most hosts, a folder's address gets its slash.
        if snapshot.build.has(format!("{path}/index.html").trim_start_matches('/')) {
            let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
            let folder = base.link(&url::join(&path, ""));
            return Redirect::temporary(&format!("{folder}{query}")).into_response();
        }
        self.not_found(snapshot)
    }

    fn not_found(&self, snapshot: &Snapshot) -> Response {
        let page = snapshot.file("404.html").unwrap_or_else(|| Ok(bare_page("Not found")));
        self.made(StatusCode::NOT_FOUND, "404.html", page)
    }

    /// Sends the file at `path`, or shows why it could not be made.
    fn made(&self, status: StatusCode, path: &str, made: Result<Vec<u8>>) -> Response {
        let kind = mime_guess::from_path(path).first_or_octet_stream();
        match made {
            Ok(html) if kind == "text/html" => {
                (status, self.live(html, self.state.fault.as_ref())).into_response()
            }
            Ok(bytes) => {
                (status, [(header::CONTENT_TYPE, kind.to_string())], bytes).into_response()
            }
            Err(fault) => {
                self.preview.reporter.tell_fault(&fault);
                self.failure(Some(&fault))
            }
        }
    }

    fn moderation_page(&self, asked: &Fields) -> Response {
        let fault = self.state.fault.as_ref();
        let Some(snapshot) = &self.state.snapshot else {
            return self.live(bare_page(""), fault).into_response();
        };
        match moderate::page(snapshot.build.plan(), &self.preview.token, asked) {
            Ok(page) => self.live(page.into_bytes(), fault).into_response(),
            Err(fault) => self.failure(Some(&fault)),
        }
    }

    fn failure(&self, fault: Option<&Diagnostic>) -> Response {
        (StatusCode::INTERNAL_SERVER_ERROR, self.live(bare_page(""), fault)).into_response()
    }

    /// Adds any fault to a page, and the script that reloads it.
    fn live(&self, mut html: Vec<u8>, fault: Option<&Diagnostic>) -> Html<Vec<u8>> {
        let mut added = String::new();
        if let Some(fault) = fault {
            let text = escape(&fault.to_string());
            added += "<link rel=\"stylesheet\" href=\"/__postil/preview.css\">";
            added += &format!("<pre id=\"postil-fault\" role=\"alert\">{text}</pre>");
        }
        let script = format!("/__postil/live.js?version={}", version(self.preview, &self.state));
        added += &format!("<script type=\"module\" src=\"{script}\"></script>");

        let end = memchr::memmem::rfind(&html, b"</body>").unwrap_or(html.len());
        html.splice(end..end, added.bytes());
        Html(html)
    }
}

fn bare_page(body: &str) -> Vec<u8> {
    let head = "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>postil</title>";
    format!("{head}<body>{body}</body></html>").into_bytes()
}
