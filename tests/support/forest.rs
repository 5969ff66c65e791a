//! Random forests of comments, written in every shape that postil reads.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::support::*;

const SETTINGS: &str = "[comments]\nmax_depth = 100\n[responses.comments]\npaginate = 100000\n";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    YamlFiles,
    FrontMatter,
    KeyLines,
    Sidecars,
    Lists,
    WrappedLists,
    JsonLines,
    Nested,
    Depths,
    KeyedByPage,
    OneList,
    Spreadsheet,
    Isso,
}

pub(crate) const SHAPES: [Shape; 13] = [
    Shape::YamlFiles,
    Shape::FrontMatter,
    Shape::KeyLines,
    Shape::Sidecars,
    Shape::Lists,
    Shape::WrappedLists,
    Shape::JsonLines,
    Shape::Nested,
    Shape::Depths,
    Shape::KeyedByPage,
    Shape::OneList,
    Shape::Spreadsheet,
    Shape::Isso,
];

#[derive(Clone, Copy, Debug)]
struct Keys {
    id: &'static str,
    parent: &'static str,
    name: &'static str,
    date: &'static str,
    text: &'static str,
    page: &'static str,
}

/// postil knows none of the last names, and must go by the values.
const KEYS: [Keys; 3] = [
    Keys { id: "id", parent: "parent", name: "name", date: "date", text: "message", page: "slug" },
    Keys {
        id: "commentId",
        parent: "replyTo",
        name: "authorName",
        date: "createdAt",
        text: "body",
        page: "postUrl",
    },
    Keys {
        id: "kennung",
        parent: "bezug",
        name: "name",
        date: "wann",
        text: "inhalt",
        page: "seite",
    },
];

struct Node {
    id: String,
    page: usize,
    parent: Option<usize>,
}

pub(crate) struct Forest {
    /// Each is known by its position, which its text holds.
    nodes: Vec<Node>,
    page_count: usize,
    shape: Shape,
    keys: Keys,
    random: Rng,
}

/// The page and the parent of each comment.
type Outline = BTreeMap<usize, (usize, Option<usize>)>;

fn slug(page: usize) -> String {
    format!("note-{page}")
}

impl Forest {
    pub(crate) fn new(seed: u64, shape: Shape, size: usize, page_count: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let first_id = *random.choice(&[1, 100, 95, 9_000_000]).unwrap();
        let has_hex_ids = shape != Shape::Isso && random.u8(..4) == 0;

        let mut nodes: Vec<Node> = Vec::new();
        for position in 0..size {
            let parent = (position > 0 && random.u8(..5) < 2).then(|| random.usize(..position));
            let page =
                parent.map_or_else(|| random.usize(..page_count), |parent| nodes[parent].page);
            let id = if has_hex_ids {
                format!("a{:015x}", random.u64(..1 << 60))
            } else {
                (first_id + position).to_string()
            };
            nodes.push(Node { id, page, parent });
        }
        Self { nodes, page_count, shape, keys: KEYS[seed as usize % KEYS.len()], random }
    }

    /// Reads it where it lies, imports it, and imports it again under other settings.
    pub(crate) fn check(mut self) {
        let case = format!("{:?} with {:?}", self.shape, self.keys);
        let expected: Outline =
            self.nodes.iter().map(|node| (node.page, node.parent)).enumerate().collect();
        let site = Site::with(&[("postil.toml", SETTINGS)]);
        for page in 0..self.page_count {
            site.write(&format!("content/notes/{}.md", slug(page)), "Text.");
        }

        let source = self.write(&site);
        assert_eq!(outline(&site), expected, "in place: {case}");

        std::fs::rename(site.path("comments"), site.path("old")).unwrap();
        let dry_run = site.json(["import", "--json", "--dry-run", &source]);
        let report = site.json(["import", "--json", &source]);
        assert_eq!(dry_run, report, "{case}");
        assert_fields(
            &report,
            json!({ "written": self.nodes.len(), "renamed": 0, "unmatched": [] }),
        );
        assert_eq!(outline(&site), expected, "imported: {case}");

        let stored = site.files("comments");
        site.write("postil.toml", format!("timezone = \"Asia/Tokyo\"\n{SETTINGS}"));
        let again =
            site.json(["import", "--json", &source, "--map", &format!("name={}", self.keys.name)]);
        assert_fields(&again, json!({ "written": 0, "present": self.nodes.len() }));
        assert!(site.files("comments") == stored, "imported again: {case}");
    }

    fn record(&self, position: usize) -> Map<String, Value> {
        let Node { id, parent, .. } = &self.nodes[position];
        let spelt = |id: &String| id.parse::<u64>().map_or_else(|_| json!(id), Value::from);
        let mut record = Map::new();
        record.insert(self.keys.id.into(), spelt(id));
        if let Some(parent) =
            parent.filter(|_| !matches!(self.shape, Shape::Nested | Shape::Depths))
        {
            record.insert(self.keys.parent.into(), spelt(&self.nodes[parent].id));
        }
        record.insert(self.keys.name.into(), json!(format!("Reader {}", position % 7)));
        let (day, hour, minute) = (1 + position / 1440, position / 60 % 24, position % 60);
        record.insert(
            self.keys.date.into(),
            json!(format!("2020-03-{day:02} {hour:02}:{minute:02}:00")),
        );
        record.insert(
            self.keys.text.into(),
            json!(format!("This is the comment K{position} of the example.")),
        );
        record
    }

    /// Writes it into `comments/`, and returns what to import once that is called `old/`.
    fn write(&mut self, site: &Site) -> String {
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        self.random.shuffle(&mut order);
        let mut by_page: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &position in &order {
            by_page.entry(self.nodes[position].page).or_default().push(position);
        }

        let (name, text) = match self.shape {
            Shape::KeyedByPage => {
                let lists = by_page.iter().map(|(page, positions)| {
                    (format!("/notes/{}/", slug(*page)), self.list(positions))
                });
                ("all.json", Value::Object(lists.collect()).to_string())
            }
            Shape::OneList => (
                "all.json",
                json!(order.iter().map(|&at| self.with_page(at)).collect::<Vec<_>>()).to_string(),
            ),
            Shape::Spreadsheet => ("all.csv", self.sheet(&order)),
            Shape::Isso => {
                self.write_database(site);
                return "old/isso.db".to_owned();
            }
            _ => {
                for (page, positions) in &by_page {
                    self.write_thread(site, &format!("comments/{}", slug(*page)), positions);
                }
                return "old".to_owned();
            }
        };
        site.write(&format!("comments/{name}"), text);
        format!("old/{name}")
    }

    fn write_thread(&self, site: &Site, path: &str, positions: &[usize]) {
        match self.shape {
            Shape::Lists => site.write(&format!("{path}.json"), self.list(positions).to_string()),
            Shape::WrappedLists => site.write(
                &format!("{path}.json"),
                json!({ "data": { "items": self.list(positions) } }).to_string(),
            ),
            Shape::JsonLines => {
                let lines: Vec<String> =
                    list(&self.list(positions)).iter().map(Value::to_string).collect();
                site.write(&format!("{path}.jsonl"), lines.join("\n"));
            }
            Shape::Nested => {
                site.write(&format!("{path}.json"), self.nested(positions, None).to_string());
            }
            Shape::Depths => site.write(
                &format!("{path}.json"),
                json!(self.by_depth(positions, None, 0)).to_string(),
            ),
            _ => {
                for (number, &position) in positions.iter().enumerate() {
                    self.write_file(site, &format!("{path}/entry-{number}"), position);
                }
            }
        }
    }

    fn write_file(&self, site: &Site, path: &str, position: usize) {
        let mut record = self.record(position);
        let lines = |record: &Map<String, Value>| -> String {
            record.iter().map(|(key, value)| format!("{key}: {}\n", bare(value))).collect()
        };
        if self.shape == Shape::YamlFiles {
            return site.write(&format!("{path}.yml"), lines(&record));
        }
        let text = bare(&record.shift_remove(self.keys.text).unwrap());
        let header = lines(&record);
        match self.shape {
            Shape::FrontMatter => {
                site.write(&format!("{path}.md"), format!("---\n{header}---\n{text}\n"));
            }
            Shape::KeyLines => site.write(&format!("{path}.md"), format!("{header}\n{text}\n")),
            _ => {
                site.write(&format!("{path}.meta"), header);
                site.write(&format!("{path}.txt"), text);
            }
        }
    }

    fn list(&self, positions: &[usize]) -> Value {
        positions.iter().map(|&position| self.record(position)).collect()
    }

    fn with_page(&self, position: usize) -> Map<String, Value> {
        let mut record = self.record(position);
        record.insert(
            self.keys.page.into(),
            json!(format!("/notes/{}/", slug(self.nodes[position].page))),
        );
        record
    }

    fn nested(&self, positions: &[usize], parent: Option<usize>) -> Value {
        let mut records = Vec::new();
        for &position in positions.iter().filter(|&&position| self.nodes[position].parent == parent)
        {
            let mut record = self.record(position);
            record.insert("replies".into(), self.nested(positions, Some(position)));
            records.push(record);
        }
        json!(records)
    }

    fn by_depth(
        &self,
        positions: &[usize],
        parent: Option<usize>,
        depth: usize,
    ) -> Vec<Map<String, Value>> {
        let mut records = Vec::new();
        for &position in positions.iter().filter(|&&position| self.nodes[position].parent == parent)
        {
            let mut record = self.record(position);
            record.insert("depth".into(), depth.into());
            records.push(record);
            records.extend(self.by_depth(positions, Some(position), depth + 1));
        }
        records
    }

    fn sheet(&self, order: &[usize]) -> String {
        let Keys { id, parent, name, date, text, page } = self.keys;
        let columns = [id, parent, name, date, text, page];
        let mut rows = vec![columns.join(",")];
        for &position in order {
            let record = self.with_page(position);
            rows.push(
                columns.map(|column| record.get(column).map(bare).unwrap_or_default()).join(","),
            );
        }
        rows.join("\r\n")
    }

    fn write_database(&self, site: &Site) {
        let mut sql = "BEGIN; CREATE TABLE threads (id, uri, title);
            CREATE TABLE comments (tid, id, parent, created, mode, text, author);"
            .to_owned();
        for page in 0..self.page_count {
            sql += &format!(
                "INSERT INTO threads VALUES ({}, '/notes/{}/', '');",
                page + 1,
                slug(page)
            );
        }
        for (position, Node { id, page, parent }) in self.nodes.iter().enumerate() {
            let parent = parent.map_or("NULL", |parent| &self.nodes[parent].id);
            let (thread, created) = (page + 1, 1_583_020_800 + position);
            sql += &format!(
                "INSERT INTO comments VALUES ({thread}, {id}, {parent}, {created}.5, 1, 'K{position}', 'A');"
            );
        }
        site.write("comments/isso.db", "");
        rusqlite::Connection::open(site.path("comments/isso.db"))
            .unwrap()
            .execute_batch(&(sql + "COMMIT;"))
            .unwrap();
    }
}

fn bare(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// What the site's pages show.
fn outline(site: &Site) -> Outline {
    let messages = site.ok("export --blocks shown").stderr;
    assert!(!messages.contains("warning"), "{messages}");

    let mut outline = Outline::new();
    for (name, bytes) in site.files("shown/notes") {
        let page = name.trim_start_matches("note-").trim_end_matches(".json").parse().unwrap();
        let blocks: Value = serde_json::from_slice(&bytes).unwrap();
        add_to(&mut outline, &blocks["comments"]["comments"], page, None);
    }
    outline
}

fn add_to(outline: &mut Outline, comments: &Value, page: usize, parent: Option<usize>) {
    for comment in list(comments) {
        let (_, rest) = comment["content"]
            .as_str()
            .unwrap()
            .split_once('K')
            .unwrap_or_else(|| panic!("{comment}"));
        let position = rest.split(|c: char| !c.is_ascii_digit()).next().unwrap().parse().unwrap();
        assert_eq!(outline.insert(position, (page, parent)), None, "K{position} is shown twice");
        add_to(outline, &comment["comments"], page, Some(position));
    }
}
