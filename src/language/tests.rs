use super::phrase::Phrase;
use super::*;
use crate::model::date::{self, Zone};

fn built_in() -> Languages {
    Languages::new("en", [], Replacements::default())
}

#[test]
fn every_file_is_a_table() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/themes/default/languages");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), tables::names().count());
    assert!(tables::names().count() > 24);
}

#[test]
fn no_table_lacks_a_key_a_placeholder_or_a_name() {
    let english = tables::english();
    for name in tables::names() {
        let table = tables::parse(name).unwrap_or_else(|| panic!("{name} cannot be parsed"));
        assert!(table.keys().eq(english.keys()), "{name} has other keys");
        assert!(name == "en" || tables::text_of(name).unwrap().contains("model-translated"));

        for (key, phrase) in &table {
            assert_eq!(phrase.placeholders(), english[key].placeholders(), "{name}: {key}");
            match (phrase, &english[key]) {
                (Phrase::Names(names), _) if key == "months_with_day" => {
                    assert!([0, 12].contains(&names.len()), "{name}: {key}");
                }
                (Phrase::Names(names), Phrase::Names(usual)) => {
                    assert_eq!(names.len(), usual.len(), "{name}: {key}");
                }
                (Phrase::Text(text), Phrase::Text(_) | Phrase::Plural(_)) => {
                    assert!(!text.is_empty(), "{name}: {key}");
                }
                (Phrase::Plural(_), Phrase::Plural(_)) => {}
                _ => panic!("{name}: {key} is of another kind"),
            }
        }
    }
}

#[test]
fn no_plural_lacks_a_form() {
    for name in tables::names() {
        let language = tag::language(name);
        for (key, phrase) in tables::parse(name).unwrap() {
            let Phrase::Plural(forms) = phrase else { continue };
            assert!(forms.contains_key("other"), "{name}: {key}");
            for count in 0..=200 {
                assert!(
                    forms.contains_key(plurals::form(&language, count)),
                    "{name}: {key} for {count}"
                );
            }
        }
    }
}

/// Single words such as `Link` are the same in several languages.
#[test]
fn no_table_has_an_english_sentence() {
    let languages = built_in();
    let english = languages.of("en");
    for name in tables::names().filter(|&name| name != "en") {
        for key in english.keys() {
            let text = english.text(key);
            let words = text.split(' ').filter(|word| word.starts_with(char::is_alphabetic));
            if words.count() > 1 {
                assert_ne!(languages.of(name).text(key), text, "{name}: {key}");
            }
        }
    }
}

#[test]
fn a_count_takes_its_form() {
    let cases = [
        ("en", 1, "{count} comment"),
        ("en", 0, "{count} comments"),
        ("fr", 0, "{count} commentaire"),
        ("ru", 21, "{count} комментарий"),
        ("ru", 22, "{count} комментария"),
        ("ru", 12, "{count} комментариев"),
        ("pl", 21, "{count} komentarzy"),
        ("ar", 2, "تعليقان"),
        ("ar", 103, "{count} تعليقات"),
        ("zh-TW", 1, "{count} 則留言"),
        ("tlh", 1, "{count} comment"),
    ];
    let languages = built_in();
    for (tag, count, expected) in cases {
        assert_eq!(languages.of(tag).for_count("comment_count", count), Some(expected), "{tag}");
    }
}

#[test]
fn english_that_stands_in_counts_as_english() {
    let languages = Languages::new("is", [], Replacements::default());
    assert_eq!(languages.of("is").for_count("comment_count", 21), Some("{count} comments"));
}

#[test]
fn a_date_has_the_names_and_order_of_its_language() {
    let cases = [
        ("en", None, "February 1, 2020"),
        ("de", None, "1. Februar 2020"),
        ("es", None, "1 de febrero de 2020"),
        ("ru", None, "1 февраля 2020 г."),
        ("he", None, "1 בפברואר 2020"),
        ("ja", None, "2020年2月1日"),
        ("pl", Some("F Y"), "luty 2020"),
        ("pl", Some("l, d F"), "sobota, 01 lutego"),
        ("pl", Some("F \\d"), "luty d"),
        ("fr", Some("D jS M"), "sam. 1 févr."),
        ("en", Some("D jS M"), "Sat 1st Feb"),
        ("de", Some("r"), "Sat, 01 Feb 2020 10:00:00 +0000"),
        ("pl", Some("%A %-d %B, 100%%B"), "sobota 1 lutego, 100%B"),
        ("pl", Some("%B %Y"), "luty 2020"),
    ];
    let languages = built_in();
    for (tag, pattern, expected) in cases {
        let strings = languages.of(tag);
        let pattern = pattern.unwrap_or(strings.text("date_format"));
        let names = Some(&strings.date_names);
        let written = date::format_either(1_580_551_200, &Zone::default(), pattern, names);
        assert_eq!(written.as_deref(), Some(expected), "{tag}: {pattern}");
    }
}

#[test]
fn only_the_tables_that_are_asked_for_are_parsed() {
    let languages = built_in();
    languages.of("de-AT");
    let parsed = languages.entries.iter().filter(|entry| entry.strings.get().is_some());
    assert_eq!(parsed.map(|entry| entry.tag.as_str()).collect::<Vec<_>>(), ["de"]);
}
