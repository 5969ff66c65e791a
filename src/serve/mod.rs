//! The preview: a site held in memory, whose files are made when they are asked for.

mod http;
mod moderate;
mod preview;
mod watch;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use preview::News;
use preview::Preview;

use crate::diagnostic::{Diagnostic, Result};
use crate::site::RunOptions;

pub(crate) struct Options {
    pub run_options: RunOptions,
    pub over: Option<PathBuf>,
    pub port: u16,
    pub polls: bool,
}

/// Runs until the process is ended.
pub(crate) fn serve(
    Options { run_options, over, port, polls }: Options,
    report: impl Fn(News<'_>) + Send + Sync + 'static,
) -> Result<()> {
    let cannot_serve = |error: std::io::Error| {
        Diagnostic::new(format!("cannot serve on port {port}: {error}"))
            .with_hint("choose another with --port")
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(cannot_serve)?;
    let port = listener.local_addr().map_err(cannot_serve)?.port();
    let preview = Arc::new(Preview::new(run_options, over, Box::new(report))?);
    watch::start(&preview, polls)?;
    preview.announce(port);
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(cannot_serve)?;
    let run = async {
        listener.set_nonblocking(true)?;
        axum::serve(tokio::net::TcpListener::from_std(listener)?, http::router(preview, port)).await
    };
    runtime.block_on(run).map_err(cannot_serve)
}
