//! How a reader can answer a page: the variables `comment_form` and `reply_links`, and the page
//! that thanks them.

use tera::{Context, Value};

use super::Renderer;
use super::values::{list, object};
use crate::config::{Config, Form, Network, SOURCE, SOURCE_POST, SOURCE_URL};
use crate::diagnostic::Result;
use crate::markup::safe_author_url;
use crate::model::{Comment, Threads, url};
use crate::plan::{Kind, Plan, View};

/// The page that Netlify shows after a comment. Its own would not say what happens next.
const THANKS_URL: &str = "/postil/thanks/";

/// The most characters that a form without its script sends to GitHub. They go into an address of
/// at most 8,191 bytes, where one may take nine, beside the page's title and thread.
const MAX_LENGTH_IN_AN_ADDRESS: usize = 750;

/// Gives what the form under a page needs to know. `None` where the page takes no comments.
pub(super) fn comment_form(plan: &Plan, view: &View) -> Option<Value> {
    let config = plan.config();
    let settings = &config.comments;
    let form = settings.form.as_ref()?;
    if !takes_comments(view) {
        return None;
    }

    let (kind, action, key) = match form {
        Form::Inbox(address) => ("inbox", format!("{address}/"), ""),
        Form::GitHub(repository) => {
            ("github", format!("https://github.com/{repository}/issues/new"), "")
        }
        Form::Netlify(name) => ("netlify", config.base.link(THANKS_URL), name.as_str()),
        Form::Url(url) => ("url", url.clone(), ""),
        Form::Preview(token) => ("preview", "/__postil/comment".to_owned(), token.as_str()),
    };
    let max_length_without_script = match form {
        Form::GitHub(_) => settings.max_length.min(MAX_LENGTH_IN_AN_ADDRESS),
        _ => settings.max_length,
    };

    Some(object([
        ("kind", kind.into()),
        ("action", action.into()),
        ("key", key.into()),
        ("thread", view.page.thread_name().into()),
        ("page", config.base.link(&view.page.url).into()),
        ("language", other_language(config, view).into()),
        ("honeypot", settings.guard.honeypots.first().map(String::as_str).into()),
        ("max_length", settings.max_length.into()),
        ("max_length_without_script", max_length_without_script.into()),
        ("is_moderated", settings.moderate.into()),
    ]))
}

/// Gives the language that the inbox is to answer in, unless that is the site's own.
fn other_language<'a>(config: &'a Config, view: &View) -> Option<&'a str> {
    let tag = &config.strings_of(&view.page).tag;
    if *tag == config.languages.of(&config.language).tag { None } else { Some(tag) }
}

/// Lists the page's post on each social network, under which a reader can reply.
pub(super) fn reply_links(plan: &Plan, view: &View) -> Value {
    let mut links = Vec::new();
    if takes_comments(view) {
        for network in Network::ALL {
            if let Some(address) = post_of(view, network, &plan.site.threads, plan.config()) {
                links.push(link_to(network, address));
            }
        }
    }
    list(links)
}

/// Gives the link to the original of a reply from a social network.
pub(super) fn network_link(comment: &Comment) -> Option<Value> {
    let source = comment.property(SOURCE)?;
    let network = Network::ALL.into_iter().find(|network| source == network.key())?;
    let address = safe_author_url(comment.property(SOURCE_URL)?.as_str()?)?;
    Some(link_to(network, address))
}

fn link_to(network: Network, address: String) -> Value {
    object([("network", network.key().into()), ("url", address.into())])
}

fn takes_comments(view: &View) -> bool {
    view.index.is_some()
        && !view.page.is_closed()
        && !matches!(view.kind, Kind::Search | Kind::NotFound)
}

/// Gives the post that a page names, or else one that a pull found and stored replies to.
fn post_of(view: &View, network: Network, threads: &Threads, config: &Config) -> Option<String> {
    if let Some(named) = view.page.front_matter.get(network.key()) {
        return network.web_address(named.as_str()?);
    }
    if !config.pull.finds_posts_on(network) {
        return None;
    }
    threads.comments_of(view.index?.discussion()).find_map(|index| {
        network.web_address(threads.comment(index).property(SOURCE_POST)?.as_str()?)
    })
}

/// Gives the file of the page that thanks a reader, if the site's form leads to one.
pub(crate) fn thanks_file(config: &Config) -> Option<String> {
    match config.comments.form {
        Some(Form::Netlify(_)) => Some(url::file_of(THANKS_URL)),
        _ => None,
    }
}

impl Renderer {
    /// Renders the page that thanks a reader.
    pub(crate) fn thanks(&self) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert("is_moderated", &self.config().comments.moderate);
        self.render("form-thanks.html", &context, None)
    }
}
