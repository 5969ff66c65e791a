//! The preview: a site held in memory, whose files are made when they are asked for.
//!
//! [`serve`] starts three things. `watch` gathers changes on disk, and the `preview` reads what
//! they touch (`changes`) into a new `snapshot`. `audit` then makes all of its files in the
//! background, to find what `check` would. `http` answers the browser, and hands its forms to
//! `moderate`.

mod audit;
mod changes;
mod http;
mod moderate;
mod news;
mod preview;
mod snapshot;
mod watch;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use news::News;
use news::Reporter;
use preview::Preview;
pub(crate) use watch::Watching;

use crate::diagnostic::{Diagnostic, Result};
use crate::site::RunOptions;

pub(crate) struct Options {
    pub run_options: RunOptions,
    /// The folder that another generator built, if that is what is previewed.
    pub over: Option<PathBuf>,
    pub port: u16,
    pub watching: Watching,
}

/// Serves a site on loopback until the process is ended.
pub(crate) fn serve(
    options: Options,
    report: impl Fn(News<'_>) + Send + Sync + 'static,
) -> Result<()> {
    let Options { run_options, over, port, watching } = options;
    let cannot_serve = |error: io::Error| {
        Diagnostic::new(format!("cannot serve on port {port}: {error}"))
            .with_hint("choose another with --port")
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(cannot_serve)?;
    let port = listener.local_addr().map_err(cannot_serve)?.port();

    let preview = Arc::new(Preview::new(run_options, over, Reporter::new(report))?);
    watch::start(&preview, watching)?;
    announce(&preview, port);
    audit::start(&preview)?;
    answer(listener, http::router(preview, port)).map_err(cannot_serve)
}

fn announce(preview: &Preview, port: u16) {
    let home = preview.snapshot().map(|snapshot| snapshot.build.config().base.link("/"));
    let origin = format!("http://127.0.0.1:{port}");
    preview.reporter.tell(News::Listening {
        site: &format!("{origin}{}", home.as_deref().unwrap_or("/")),
        moderation: &format!("{origin}{}", moderate::PATH),
    });
}

fn answer(listener: TcpListener, router: axum::Router) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}
