//! The preview's HTTP side. Every answer comes from the site in memory, so no path leads to the disk.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Form, Query, Request, State};
use axum::http::{Method, StatusCode, Uri, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};

use super::moderate::{self, Fields};
use super::preview::{self, Preview};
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

/// Another site in the same browser can send requests here, also under a name that it points at this machine.
async fn guard(port: u16, request: Request, next: Next) -> Response {
    let [host, origin] = [header::HOST, header::ORIGIN].map(|name| {
        request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    });
    let name = host.strip_suffix(&format!(":{port}")).or((port == 80).then_some(host));
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    if !matches!(name, Some("127.0.0.1" | "localhost"))
        || !is_read && origin.strip_prefix("http://") != Some(host)
    {
        return (StatusCode::FORBIDDEN, "The Host or Origin is not this preview's.\n")
            .into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "SAMEORIGIN"),
    ] {
        response.headers_mut().insert(name, header::HeaderValue::from_static(value));
    }
    response
}

async fn blocking(work: impl FnOnce() -> Response + Send + 'static) -> Response {
    tokio::task::spawn_blocking(work)
        .await
        .unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

/// A page's version names the run too, so that it reloads when the preview is started again.
fn version(preview: &Preview, state: &preview::State) -> String {
    format!("{:x}-{}", xxhash_rust::xxh3::xxh3_64(preview.token.as_bytes()) as u16, state.version)
}

/// Answers with the site's version once that differs from the page's.
async fn wait(State(preview): Shared, Query(asked): Query<Fields>) -> String {
    let mut states = preview.state.subscribe();
    let _ = tokio::time::timeout(
        LONG_POLL,
        states.wait_for(|state| asked.get("version") != Some(&version(&preview, state))),
    )
    .await;
    version(&preview, &preview.state.borrow())
}

/// Adds the script that reloads the page, and any fault.
fn live(
    preview: &Preview,
    state: &preview::State,
    fault: Option<&Diagnostic>,
    mut html: Vec<u8>,
) -> Html<Vec<u8>> {
    let notice = fault.map(|fault| {
        format!(
            "<link rel=\"stylesheet\" href=\"/__postil/preview.css\"><pre id=\"postil-fault\" role=\"alert\">{}</pre>",
            escape(&fault.to_string())
        )
    });
    let added = format!(
        "{}<script type=\"module\" src=\"/__postil/live.js?version={}\"></script>",
        notice.unwrap_or_default(),
        version(preview, state)
    );
    let end = memchr::memmem::rfind(&html, b"</body>").unwrap_or(html.len());
    html.splice(end..end, added.bytes());
    Html(html)
}

fn bare_page(body: &str) -> Vec<u8> {
    format!("<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>postil</title><body>{body}</body></html>")
        .into_bytes()
}

async fn file(State(preview): Shared, uri: Uri) -> Response {
    blocking(move || {
        let state = preview.state.borrow().clone();
        let failed = |fault: Option<&Diagnostic>| {
            (StatusCode::INTERNAL_SERVER_ERROR, live(&preview, &state, fault, bare_page("")))
                .into_response()
        };
        let Some(snapshot) = &state.snapshot else { return failed(state.fault.as_ref()) };
        let base = &snapshot.build.plan().site.config.base;
        let address = base.strip(uri.path()).map(url::decode);
        let (status, path, found) = match address
            .as_ref()
            .map(|address| url::file_of(address))
            .map(|path| (snapshot.file(&path), path))
        {
            Some((Some(found), path)) => (StatusCode::OK, path, found),
            None if uri.path() == "/" => {
                return Redirect::temporary(&base.link("/")).into_response();
            }
            Some((None, path))
                if snapshot.build.has(format!("{path}/index.html").trim_start_matches('/')) =>
            {
                let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
                return Redirect::temporary(&(base.link(&url::join(&path, "")) + query.as_str()))
                    .into_response();
            }
            _ => (
                StatusCode::NOT_FOUND,
                "404.html".to_owned(),
                snapshot.file("404.html").unwrap_or_else(|| Ok(bare_page("Not found"))),
            ),
        };
        match (found, mime_guess::from_path(&path).first_or_octet_stream()) {
            (Ok(bytes), kind) if kind == "text/html" => {
                (status, live(&preview, &state, state.fault.as_ref(), bytes)).into_response()
            }
            (Ok(bytes), kind) => {
                (status, [(header::CONTENT_TYPE, kind.to_string())], bytes).into_response()
            }
            (Err(fault), _) => {
                preview.tell(&fault);
                failed(Some(&fault))
            }
        }
    })
    .await
}

async fn moderation_page(State(preview): Shared, Query(asked): Query<Fields>) -> Response {
    blocking(move || {
        let state = preview.state.borrow().clone();
        let page = state
            .snapshot
            .as_ref()
            .map(|snapshot| moderate::page(snapshot.build.plan(), &preview.token, &asked))
            .transpose();
        let fault = page.as_ref().err().or(state.fault.as_ref()).cloned();
        live(
            &preview,
            &state,
            fault.as_ref(),
            page.ok().flatten().map_or_else(|| bare_page(""), String::into_bytes),
        )
        .into_response()
    })
    .await
}

/// `work` returns where the browser goes next.
async fn write(
    State(preview): Shared,
    Form(fields): Form<Fields>,
    work: fn(&Preview, &Fields) -> Result<String>,
) -> Response {
    if fields.get("token") != Some(&preview.token) {
        return (
            StatusCode::FORBIDDEN,
            "This form is not from this run of the preview. Reload its page.\n",
        )
            .into_response();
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
