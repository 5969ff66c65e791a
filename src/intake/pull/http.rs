//! Asking a service for JSON: within time limits, again where it says so, and page by page.

use std::cell::Cell;
use std::time::{Duration, UNIX_EPOCH};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::{HeaderMap, Method, Request};

use super::instant;
use crate::config::ServiceUrl;
use crate::diagnostic::{Diagnostic, Result, shortened};
use crate::model::{Value, url};

const TIME_LIMIT: Duration = Duration::from_secs(20);
const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const MAX_ANSWER_BYTES: u64 = 64 << 20;
const MAX_PAGES: usize = 10_000;

/// The longest that a service may ask postil to wait.
const MAX_WAIT: Duration = Duration::from_secs(65);
/// The same for a run that has used up the allowance itself, and so could never finish otherwise.
/// Mastodon counts requests over five minutes.
const MAX_WAIT_WHEN_BUSY: Duration = Duration::from_secs(310);
const REQUESTS_WHEN_BUSY: usize = 100;

/// Talks to one server. It follows no redirect, so that a token reaches no other.
pub(super) struct Client {
    agent: ureq::Agent,
    base: ServiceUrl,
    token: Option<String>,
    /// What to do when the server does not accept the token, or the lack of one.
    refusal_hint: &'static str,
    requests: Cell<usize>,
}

/// What a server said.
pub(super) struct Answer {
    pub status: u16,
    /// Null if it is no JSON.
    pub json: Value,
    headers: HeaderMap,
    address: String,
}

impl Client {
    pub(super) fn new(
        base: &ServiceUrl,
        token: Option<String>,
        refusal_hint: &'static str,
    ) -> Self {
        let mut config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(TIME_LIMIT))
            .user_agent(concat!("postil/", env!("CARGO_PKG_VERSION")));
        if base.is_loopback() {
            config = config.proxy(None);
        }
        let agent = config.build().into();
        Self { agent, base: base.clone(), token, refusal_hint, requests: Cell::new(0) }
    }

    /// Gets JSON. Any status but that of success is an error.
    pub(super) fn get(&self, path: &str) -> Result<Value> {
        self.success(self.ask(path)?)
    }

    /// Gets an answer whose status the caller looks at.
    pub(super) fn ask(&self, path: &str) -> Result<Answer> {
        self.send(&Method::GET, &format!("{}{path}", self.base), "")
    }

    /// Posts JSON. The request must do no harm if it arrives twice.
    pub(super) fn post(&self, path: &str, body: &Value) -> Result<Value> {
        self.success(self.send(
            &Method::POST,
            &format!("{}{path}", self.base),
            &body.to_string(),
        )?)
    }

    /// Gets the items of a list, following `rel="next"` in the `Link` header.
    pub(super) fn get_all(&self, path: &str) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        let mut address = format!("{}{path}", self.base);
        for _ in 0..MAX_PAGES {
            let answer = self.send(&Method::GET, &address, "")?;
            let next = next_page(answer.header("link")).map(String::from);
            let Value::Array(page) = self.success(answer)? else {
                return Err(Diagnostic::new(format!("{} gave no list", without_query(&address))));
            };
            items.extend(page);

            match next {
                None => return Ok(items),
                Some(next) if next != address && self.base.is_host_of(&next) => address = next,
                Some(_) => break,
            }
        }
        let address = without_query(&address);
        Err(Diagnostic::new(format!("the pages of {address} do not end, or lead to another host")))
    }

    /// Gives the JSON of a successful answer, or else says what the server said.
    pub(super) fn success(&self, answer: Answer) -> Result<Value> {
        let address = without_query(&answer.address);
        if (200..300).contains(&answer.status) {
            if answer.json.is_null() {
                return Err(Diagnostic::new(format!(
                    "the answer of {address} is cut off, or no JSON"
                )));
            }
            return Ok(answer.json);
        }

        let mut message = format!("{address} answered {}", answer.status);
        if let Some(cause) = answer.json["message"].as_str().or(answer.json["error"].as_str()) {
            message += &format!(": {}", shortened(&self.without_token(cause), 300));
        }
        let hint = match answer.status {
            _ if answer.is_passing() => "nothing is lost; pull again later",
            401 | 403 => self.refusal_hint,
            300..=399 => "postil follows no redirect; give the service's new address",
            _ => "check the source's settings",
        };
        Err(Diagnostic::new(message).with_hint(hint))
    }

    /// Sends a request, and again while the fault is one that passes.
    fn send(&self, method: &Method, address: &str, body: &str) -> Result<Answer> {
        let mut attempt = 1;
        loop {
            let result = self.send_once(method, address, body);
            let usual_pause = FIRST_PAUSE * 2_u32.pow(attempt - 1);
            let pause = match &result {
                _ if attempt == ATTEMPTS => None,
                Ok(answer) if answer.is_passing() => {
                    Some(answer.asked_pause().unwrap_or(usual_pause))
                }
                Ok(_) => None,
                Err(ureq::Error::Timeout(_)) if attempt > 1 => None,
                Err(_) => Some(usual_pause),
            };

            match pause {
                Some(pause) if pause <= self.max_wait() => std::thread::sleep(pause),
                _ => return result.map_err(|error| self.unreachable(address, &error)),
            }
            attempt += 1;
        }
    }

    fn send_once(&self, method: &Method, address: &str, body: &str) -> Result<Answer, ureq::Error> {
        self.requests.set(self.requests.get() + 1);
        let mut request = Request::builder().method(method).uri(address);
        request = request.header("accept", "application/json");
        if let Some(token) = &self.token {
            request = request.header("authorization", format!("Bearer {token}"));
        }

        let mut response = if body.is_empty() {
            self.agent.run(request.body(())?)?
        } else {
            self.agent.run(request.header("content-type", "application/json").body(body)?)?
        };
        let bytes = response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec()?;
        Ok(Answer {
            status: response.status().as_u16(),
            json: serde_json::from_slice(&bytes).unwrap_or_default(),
            headers: response.headers().clone(),
            address: address.to_owned(),
        })
    }

    fn max_wait(&self) -> Duration {
        if self.requests.get() >= REQUESTS_WHEN_BUSY { MAX_WAIT_WHEN_BUSY } else { MAX_WAIT }
    }

    fn unreachable(&self, address: &str, error: &ureq::Error) -> Diagnostic {
        let cause = match error {
            ureq::Error::Timeout(_) => format!("no answer in {} s", TIME_LIMIT.as_secs()),
            _ => self.without_token(&error.to_string()),
        };
        Diagnostic::new(format!("cannot get {}: {cause}", without_query(address)))
            .with_hint("nothing is lost; check the address, or pull again later")
    }

    fn without_token(&self, text: &str) -> String {
        match &self.token {
            Some(token) => text.replace(token, "[token]"),
            None => text.to_owned(),
        }
    }
}

impl Answer {
    /// Gives a header, or an empty text.
    pub(super) fn header(&self, name: &str) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    /// Says whether the fault is one that passes: an outage, or too many requests.
    fn is_passing(&self) -> bool {
        self.status >= 500 || self.is_rate_limited()
    }

    /// Says whether there were too many requests, for which GitHub also answers 403.
    fn is_rate_limited(&self) -> bool {
        let says_so =
            self.header("x-ratelimit-remaining") == "0" || !self.header("retry-after").is_empty();
        self.status == 429 || (self.status == 403 && says_so)
    }

    /// Gives how long the server asks to be left alone.
    fn asked_pause(&self) -> Option<Duration> {
        if let Ok(seconds) = self.header("retry-after").parse() {
            return Some(Duration::from_secs(seconds));
        }
        if !self.is_rate_limited() {
            return None;
        }

        // Mastodon gives the end of the limit as a date, and the others in Unix seconds.
        let names = ["x-ratelimit-reset", "ratelimit-reset"];
        let reset =
            names.map(|name| self.header(name)).into_iter().find(|text| !text.is_empty())?;
        let reset = reset.parse().ok().or_else(|| u64::try_from(instant(&reset.into())?).ok())?;
        let now = UNIX_EPOCH.elapsed().ok()?;
        Some(Duration::from_secs(reset.saturating_add(1)).saturating_sub(now).max(FIRST_PAUSE))
    }
}

/// Encodes a text for a path or a query.
pub(super) fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(text, RESERVED).to_string()
}

fn without_query(address: &str) -> &str {
    url::split_suffix(address).0
}

/// Finds the next page's address in a `Link` header.
fn next_page(header: &str) -> Option<&str> {
    header.split('<').find_map(|link| {
        let (address, parameters) = link.split_once('>')?;
        let is_next = parameters.contains("rel=\"next\"") || parameters.contains("rel=next");
        if is_next { Some(address) } else { None }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_next_page_is_found_among_other_links() {
        let cases = [
            ("", None),
            (r#"<https://a.example/?page=1>; rel="prev""#, None),
            (
                r#"<https://a.example/1>; rel="prev", <https://a.example/3,4>; rel="next""#,
                Some("3,4"),
            ),
            (r#"<https://a.example/2>; rel=next, <https://a.example/9>; rel="last""#, Some("2")),
        ];
        for (header, page) in cases {
            let expected = page.map(|page| format!("https://a.example/{page}"));
            assert_eq!(super::next_page(header), expected.as_deref(), "{header}");
        }
    }
}
