//! Which plural form a whole number takes, by the rules of CLDR 48.
//!
//! A form that only fractions or whole millions take is left out.

/// CLDR's names for the forms that a count may ask for.
pub(super) const FORMS: [&str; 6] = ["zero", "one", "two", "few", "many", OTHER];
/// The form that every language has, and that stands in for any other.
pub(super) const OTHER: &str = "other";

/// Gives the form for a count. A language that is not named here counts as English does.
pub(super) fn form(language: &str, count: u64) -> &'static str {
    match language {
        "id" | "ja" | "km" | "ko" | "lo" | "ms" | "my" | "th" | "vi" | "zh" => OTHER,
        "am" | "bn" | "fa" | "fr" | "gu" | "hi" | "hy" | "kn" | "pt" if count == 0 => "one",
        "is" | "mk" if ends_in_one(count) => "one",
        "be" | "ru" | "uk" if ends_in_one(count) => "one",
        "pl" if count == 1 => "one",
        "be" | "pl" | "ru" | "uk" if ends_in_few(count) => "few",
        "be" | "pl" | "ru" | "uk" => "many",
        "bs" | "hr" | "sr" if ends_in_one(count) => "one",
        "bs" | "hr" | "sr" if ends_in_few(count) => "few",
        "cs" | "sk" if matches!(count, 2..=4) => "few",
        "he" if count == 2 => "two",
        "ro" if count != 1 && (count == 0 || matches!(count % 100, 1..=19)) => "few",
        "ar" => arabic(count),
        "cy" => welsh(count),
        "ga" => irish(count),
        "lt" => lithuanian(count),
        "lv" => latvian(count),
        "sl" => slovene(count),
        _ if count == 1 => "one",
        _ => OTHER,
    }
}

fn ends_in_one(count: u64) -> bool {
    count % 10 == 1 && count % 100 != 11
}

fn ends_in_few(count: u64) -> bool {
    matches!(count % 10, 2..=4) && !matches!(count % 100, 12..=14)
}

fn arabic(count: u64) -> &'static str {
    match (count, count % 100) {
        (0, _) => "zero",
        (1, _) => "one",
        (2, _) => "two",
        (_, 3..=10) => "few",
        (_, 11..) => "many",
        _ => OTHER,
    }
}

fn welsh(count: u64) -> &'static str {
    match count {
        0 => "zero",
        1 => "one",
        2 => "two",
        3 => "few",
        6 => "many",
        _ => OTHER,
    }
}

fn irish(count: u64) -> &'static str {
    match count {
        1 => "one",
        2 => "two",
        3..=6 => "few",
        7..=10 => "many",
        _ => OTHER,
    }
}

fn lithuanian(count: u64) -> &'static str {
    match (count % 10, count % 100) {
        (0, _) | (_, 11..=19) => OTHER,
        (1, _) => "one",
        _ => "few",
    }
}

fn latvian(count: u64) -> &'static str {
    match (count % 10, count % 100) {
        (0, _) | (_, 11..=19) => "zero",
        (1, _) => "one",
        _ => OTHER,
    }
}

fn slovene(count: u64) -> &'static str {
    match count % 100 {
        1 => "one",
        2 => "two",
        3 | 4 => "few",
        _ => OTHER,
    }
}

#[test]
fn counts_take_the_forms_that_a_browser_gives_them() {
    let vectors: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/vectors/plurals.json")).unwrap();
    for (language, digits) in vectors["forms"].as_object().unwrap() {
        for (count, digit) in (0..).zip(digits.as_str().unwrap().bytes()) {
            let expected = FORMS[usize::from(digit - b'0')];
            assert_eq!(form(language, count), expected, "{count} in {language}");
        }
    }
}
