//! postil's own parsers behind one entry, for `tests/fuzz` and for a seeded run over its corpus in
//! every test.

use std::sync::LazyLock;

use crate::formats::{FrontMatter, Syntax, Table, Typing, decode, write_yaml_entry};
use crate::hooks::Hooks;
use crate::import::{Import, Moves, Report};
use crate::markup::{SafeHtml, Splitting, page_html, rewrite_links, split_sections};
use crate::model::date::{self, Clock, DayOrder, Zone};
use crate::model::{FieldNames, Format, Threads, Value, value};
use crate::query::{Compiler, Context, Definitions};
use crate::search::{Index, Ranking, Record, Request, Settings, Terms};
use crate::site::{RunOptions, Sources};

type Parser = fn(&str, &[u8]);

const PARSERS: [(&str, Parser); 7] = [
    ("expression", expression),
    ("date", dates),
    ("front-matter", front_matter),
    ("search", search),
    ("markup", markup),
    ("plain-html", |text, _| crate::markup::assert_sanitiser_agrees(text)),
    ("import", import),
];

/// Gives bytes to the parser of that name, and shows any fault as a user would see it. Nothing may
/// panic.
#[cfg_attr(not(fuzzing), expect(unreachable_pub, reason = "only a fuzzing build exports it"))]
pub fn feed(name: &str, bytes: &[u8]) {
    let (_, parse) =
        PARSERS.iter().find(|(known, _)| *known == name).expect("the name of a parser");
    parse(&decode(bytes.to_vec()).0, bytes);
}

fn clock() -> Clock {
    Clock { now: 1_700_000_000, zone: Zone::named("America/New_York").unwrap_or_default() }
}

fn expression(text: &str, _: &[u8]) {
    let (threads, definitions, hooks) =
        (&Threads::default(), &Definitions::default(), &Hooks::default());
    let mut compiler = Compiler::new(Context {
        threads,
        definitions,
        hooks,
        clock: clock(),
        language: "en",
        page: None,
    });
    let compiled = match serde_json::from_str(text) {
        Ok(Value::Object(keys)) => compiler.read_filters(&mut Table::new(&keys)).map(drop),
        _ => compiler.expression(text),
    };
    match compiled {
        Ok(()) => drop(
            compiler.query.accepts(&value::map([("content", text.into()), ("date", text.into())])),
        ),
        Err(fault) => {
            drop(crate::formats::SettingsFile { file: "", text }.locate(fault).to_string());
        }
    }
}

fn dates(text: &str, _: &[u8]) {
    let clock = clock();
    for instant in [clock.parse(text), date::parse_stored(text, &clock.zone, DayOrder::DayFirst)]
        .into_iter()
        .flatten()
    {
        assert_eq!(
            date::parse_stored(&date::iso(instant), &clock.zone, DayOrder::Unknown),
            Ok(instant)
        );
        drop((
            date::format(instant, &clock.zone, text),
            date::format_either(instant, &clock.zone, text, None),
        ));
    }
}

fn front_matter(text: &str, _: &[u8]) {
    drop(FrontMatter::read(text, crate::readers::typing()).map_err(|fault| fault.to_string()));
    let mut written = String::new();
    write_yaml_entry(&mut written, "key", &text.into());
    // With a comment below it, the full parser reads it and not the quick one.
    for document in [written.clone(), written + "# end"] {
        assert_eq!(
            Syntax::Yaml.parse_table(&document, Typing::DATA),
            Ok(vec![("key".to_owned(), text.into())])
        );
    }
}

fn search(text: &str, _: &[u8]) {
    static INDEXES: LazyLock<[Index; 2]> = LazyLock::new(|| {
        [Ranking::Comb, Ranking::Bm25].map(|ranking| {
            let fields = vec![(
                "content".into(),
                "Jumping père İ ǅ 这是一段 it’s colour & go go (oven) ﬁne 2.5".into(),
            )];
            let keys = value::map([("use_stemming", true.into()), ("use_alternates", true.into())]);
            let settings = Settings::read(&mut Table::new(&keys), ranking, "en")
                .expect("the settings are valid");
            Index::new(
                vec![Record { fields, language: "en".into(), ..Record::default() }],
                settings,
            )
        })
    });
    for index in INDEXES.iter() {
        drop(index.search(&Request { query: text.to_owned(), ..Request::default() }));
    }
    Terms::new(text, "en").matches(text);
}

fn markup(text: &str, bytes: &[u8]) {
    split_sections(text, &Splitting { header_threshold: 2, ..Splitting::default() });
    assert_eq!(rewrite_links(bytes, |link| Some(link.to_owned())), bytes);
    // A language's grammar is not postil's own, and loading it would take most of the time.
    page_html(&text.replace(['`', '~'], ""), &|link| Some(link.to_owned()));
    for format in [Format::Markdown, Format::Html, Format::Text] {
        assert!(!SafeHtml::new(text, format).as_str().contains("<script"));
    }
}

/// Imports bytes into an empty site. What is written must then be read back without a fault.
fn import(_: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder works");
    let path = folder.path().join("export");
    std::fs::write(&path, bytes).expect("a temporary file works");
    let options = RunOptions { root: folder.path().to_owned(), ..RunOptions::default() };
    let mut sources = Sources::open(options).expect("an empty site opens");

    let request = Import {
        screen: &|_| Ok(()),
        path: &path,
        system: None,
        names: FieldNames::default(),
        moves: Moves::default(),
        is_dry_run: false,
        explains: true,
        progress: &(),
    };
    let mut report = Report::default();
    drop(
        crate::import::import(request, &mut sources, &mut report)
            .map_err(|fault| fault.to_string()),
    );

    sources.read_comments("");
    let stored = sources.gather_comments();
    assert_eq!((stored.comments.len(), stored.unreadable), (report.written, 0));
}

#[test]
fn no_parser_panics_on_its_corpus_or_on_seeded_changes_to_it() {
    for (name, _) in PARSERS {
        let folder = crate::files::Folder::root(
            format!("{}/tests/fuzz/corpus/{name}", env!("CARGO_MANIFEST_DIR")).as_ref(),
        )
        .unwrap();
        let files = folder.list("", crate::files::Listing::Visible, &mut Vec::new());
        let corpus: Vec<Vec<u8>> = files.iter().map(|file| folder.read(file).unwrap()).collect();
        for bytes in &corpus {
            feed(name, bytes);
        }
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1500 {
            let mut bytes = random.choice(&corpus).unwrap().clone();
            for _ in 0..random.u8(1..4) {
                let other = random.choice(&corpus).unwrap();
                let (at, from) = (random.usize(..=bytes.len()), random.usize(..=other.len()));
                let piece = &other[from..other.len().min(from + random.usize(..12))];
                bytes.splice(at..bytes.len().min(at + random.usize(..12)), piece.iter().copied());
            }
            feed(name, &bytes);
        }
    }
}
