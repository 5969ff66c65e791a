//! What a language tag such as `pt-BR` or `zh_TW` says.

/// The languages that are written from right to left, unless a tag names another script.
const RIGHT_TO_LEFT_LANGUAGES: [&str; 15] =
    ["ar", "arc", "ary", "arz", "azb", "ckb", "dv", "fa", "he", "ks", "ps", "sd", "ug", "ur", "yi"];
const RIGHT_TO_LEFT_SCRIPTS: [&str; 7] = ["adlm", "arab", "hebr", "nkoo", "rohg", "syrc", "thaa"];
const REGIONS_OF_TRADITIONAL_CHINESE: [&str; 3] = ["hk", "mo", "tw"];

/// The parts of a tag that decide its words, in lower case.
struct Tag {
    language: String,
    script: Option<String>,
    region: Option<String>,
}

impl Tag {
    fn parse(text: &str) -> Self {
        // A POSIX locale may end in an encoding or a modifier, as in `de_DE.UTF-8`.
        let text = text.split(['.', '@']).next().unwrap_or_default().trim().to_ascii_lowercase();
        // A part of one letter starts an extension.
        let mut parts = text.split(['-', '_']).take_while(|part| part.len() > 1);
        let language = match parts.next().unwrap_or_default() {
            "no" | "nn" => "nb",
            "iw" => "he",
            "in" => "id",
            "cmn" => "zh",
            language => language,
        };
        Self {
            language: language.to_owned(),
            script: parts.clone().find(|part| is_letters(part, 4)).map(String::from),
            region: parts.find(|part| is_letters(part, 2)).map(String::from),
        }
    }

    fn is_traditional(&self) -> bool {
        match (&self.script, &self.region) {
            (Some(script), _) => script == "hant",
            (None, Some(region)) => REGIONS_OF_TRADITIONAL_CHINESE.contains(&region.as_str()),
            (None, None) => false,
        }
    }
}

fn is_letters(part: &str, length: usize) -> bool {
    part.len() == length && part.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// Gives the name that all tags with the same words share. It is the name of their table, if any.
pub(super) fn family(tag: &str) -> String {
    let tag = Tag::parse(tag);
    match tag.language.as_str() {
        "zh" if tag.is_traditional() => "zh-Hant".to_owned(),
        "zh" => "zh-Hans".to_owned(),
        _ => tag.language,
    }
}

/// Gives the language without its script and region.
pub(super) fn language(tag: &str) -> String {
    Tag::parse(tag).language
}

/// Gives `rtl` or `ltr`, as HTML's `dir` takes it.
pub(crate) fn direction(tag: &str) -> &'static str {
    let tag = Tag::parse(tag);
    let is_right_to_left = match &tag.script {
        Some(script) => RIGHT_TO_LEFT_SCRIPTS.contains(&script.as_str()),
        None => RIGHT_TO_LEFT_LANGUAGES.contains(&tag.language.as_str()),
    };
    if is_right_to_left { "rtl" } else { "ltr" }
}

#[test]
fn a_tag_has_a_family_and_a_direction() {
    let cases = [
        ("pt-BR", "pt", "ltr"),
        ("de_DE.UTF-8", "de", "ltr"),
        ("de-CH-1996", "de", "ltr"),
        ("zh", "zh-Hans", "ltr"),
        ("zh-CN", "zh-Hans", "ltr"),
        ("zh-tw", "zh-Hant", "ltr"),
        ("zh-Hant", "zh-Hant", "ltr"),
        ("zh-Hans-HK", "zh-Hans", "ltr"),
        ("no", "nb", "ltr"),
        ("AR-eg", "ar", "rtl"),
        ("ar-u-nu-latn", "ar", "rtl"),
        ("ar-Latn", "ar", "ltr"),
        ("iw", "he", "rtl"),
        ("ur", "ur", "rtl"),
        ("pa-Arab", "pa", "rtl"),
        ("", "", "ltr"),
    ];
    for (tag, its_family, its_direction) in cases {
        assert_eq!((family(tag).as_str(), direction(tag)), (its_family, its_direction), "{tag}");
    }
}
