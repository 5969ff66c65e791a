//! Requests to Algolia's REST API, with its rules for hosts, retries and tasks.

use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::Method;

use crate::diagnostic::{Diagnostic, Result, shortened};
use crate::model::Value;

/// How often every host is tried before giving up.
const ROUNDS: u32 = 3;
const TASK_PATIENCE: Duration = Duration::from_secs(600);
const MAX_ANSWER_BYTES: u64 = 200_000_000;
const ESCAPED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-');

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

pub(super) struct Credentials {
    pub application: Option<String>,
    pub search_key: Option<String>,
    pub write_key: Option<String>,
}

impl Credentials {
    pub(super) fn from_environment() -> Self {
        Self {
            application: first_set(&["ALGOLIA_APP_ID", "ALGOLIA_APPLICATION_ID"]),
            search_key: first_set(&["ALGOLIA_SEARCH_KEY"]),
            write_key: first_set(&["ALGOLIA_SECRET", "ALGOLIA_API_KEY", "ALGOLIA_ADMIN_KEY"]),
        }
    }
}

fn first_set(variables: &[&str]) -> Option<String> {
    let mut values = variables.iter().filter_map(|name| std::env::var(name).ok());
    values.find(|value| !value.trim().is_empty())
}

/// Lists the hosts to try in their order: those `configured`, or else the application's own.
pub(super) fn hosts(configured: &[String], application: &str, access: Access) -> Vec<String> {
    if !configured.is_empty() {
        return configured.iter().map(|host| host.trim_end_matches('/').to_owned()).collect();
    }
    let mut hosts = vec![match access {
        Access::Read => format!("https://{application}-dsn.algolia.net"),
        Access::Write => format!("https://{application}.algolia.net"),
    }];
    hosts.extend((1..=3).map(|number| format!("https://{application}-{number}.algolianet.com")));
    hosts
}

pub(super) struct Client {
    agent: ureq::Agent,
    hosts: Vec<String>,
    application: String,
    key: String,
}

/// One request about an index.
pub(super) struct Call<'a> {
    pub method: Method,
    pub index: &'a str,
    /// The rest of the path, such as `/settings`.
    pub action: &'a str,
    pub body: Option<String>,
}

impl<'a> Call<'a> {
    pub(super) fn new(method: Method, index: &'a str, action: &'a str, body: &Value) -> Self {
        Self { method, index, action, body: Some(body.to_string()) }
    }

    pub(super) fn bare(method: Method, index: &'a str, action: &'a str) -> Self {
        Self { method, index, action, body: None }
    }

    fn path(&self) -> String {
        format!("/1/indexes/{}{}", utf8_percent_encode(self.index, ESCAPED_IN_NAMES), self.action)
    }
}

struct Answer {
    status: u16,
    body: Value,
}

impl Client {
    pub(super) fn new(configured_hosts: &[String], access: Access) -> Result<Self> {
        let Credentials { application, search_key, write_key } = Credentials::from_environment();
        let (key, variable, seconds) = match access {
            Access::Read => (search_key.or(write_key), "ALGOLIA_SEARCH_KEY", 5),
            Access::Write => (write_key, "ALGOLIA_SECRET", 30),
        };
        let (Some(application), Some(key)) = (application, key) else {
            return Err(Diagnostic::new("Algolia's credentials are missing")
                .with_hint(format!("set ALGOLIA_APP_ID and {variable} in the environment")));
        };

        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(2)))
            .timeout_global(Some(Duration::from_secs(seconds)));
        let hosts = hosts(configured_hosts, &application, access);
        Ok(Self { agent: config.build().into(), hosts, application, key })
    }

    /// Sends a request that must succeed.
    pub(super) fn send(&self, call: &Call<'_>) -> Result<Value> {
        let answer = self.exchange(call)?;
        self.accepted(call, answer)
    }

    /// Sends a request, and gives `None` if its index does not exist.
    pub(super) fn send_if_exists(&self, call: &Call<'_>) -> Result<Option<Value>> {
        match self.exchange(call)? {
            Answer { status: 404, .. } => Ok(None),
            answer => self.accepted(call, answer).map(Some),
        }
    }

    fn accepted(&self, call: &Call<'_>, answer: Answer) -> Result<Value> {
        if (200..300).contains(&answer.status) {
            return Ok(answer.body);
        }
        let cause = self.cause_of(&answer);
        Err(Diagnostic::new(format!("Algolia refused {} {}: {cause}", call.method, call.path())))
    }

    fn cause_of(&self, answer: &Answer) -> String {
        let message = answer.body["message"].as_str().unwrap_or("no reason given");
        format!("{}, {}", answer.status, shortened(&message.replace(&self.key, "[key]"), 300))
    }

    /// Gets a final answer, passing over each host that is unreachable, failing or too busy.
    fn exchange(&self, call: &Call<'_>) -> Result<Answer> {
        let mut cause = String::new();
        for round in 0..ROUNDS {
            std::thread::sleep(Duration::from_millis(500) * round * round);
            for host in &self.hosts {
                match self.attempt(host, call) {
                    Ok(answer @ Answer { status: 200..=299 | 400..=428 | 430..=499, .. }) => {
                        return Ok(answer);
                    }
                    Ok(answer) => cause = self.cause_of(&answer),
                    Err(error) => cause = error.to_string(),
                }
            }
        }
        let request = format!("{} {}", call.method, call.path());
        Err(Diagnostic::new(format!("no Algolia host answered {request}: {cause}")))
    }

    fn attempt(&self, host: &str, call: &Call<'_>) -> Result<Answer, ureq::Error> {
        let request = ureq::http::Request::builder()
            .method(&call.method)
            .uri(format!("{host}{}", call.path()))
            .header("x-algolia-application-id", &self.application)
            .header("x-algolia-api-key", &self.key);
        let mut response = match &call.body {
            Some(body) => {
                self.agent.run(request.header("content-type", "application/json").body(body)?)?
            }
            None => self.agent.run(request.body(())?)?,
        };

        let text = response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_string()?;
        let body = serde_json::from_str(&text).unwrap_or_default();
        Ok(Answer { status: response.status().as_u16(), body })
    }

    /// Waits until `index` shows the change that `answer` acknowledged.
    pub(super) fn wait(&self, index: &str, answer: &Value) -> Result<()> {
        let Some(task) = answer["taskID"].as_u64() else {
            return Err(Diagnostic::new("Algolia's answer names no task"));
        };
        let action = format!("/task/{task}");
        let start = Instant::now();
        while self.send(&Call::bare(Method::GET, index, &action))?["status"] != "published" {
            if start.elapsed() > TASK_PATIENCE {
                let message = format!("Algolia did not finish task {task} in ten minutes");
                return Err(Diagnostic::new(message));
            }
            let pause = start.elapsed().clamp(Duration::from_millis(100), Duration::from_secs(5));
            std::thread::sleep(pause);
        }
        Ok(())
    }
}
