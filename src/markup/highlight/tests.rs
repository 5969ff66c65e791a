use super::*;
use crate::markup::html::{self, Token};

const LANGUAGES: &str = "c cpp cs go java js json kt lua php py rb rs sql swift ts css diff \
    bat jinja md dockerfile html sh toml yaml";

/// Writes each marked run as `‹first letter of its class:text›`.
fn sketch(markup: &str) -> String {
    let mut sketch = String::new();
    html::scan(markup.as_bytes(), |token, _| match token {
        Token::Open(tag) => match tag.attribute("class").unwrap() {
            "hl-comment" => sketch.push_str("‹#:"),
            class => sketch.extend(["‹", &class[3..4], ":"]),
        },
        Token::Close(_) => sketch.push('›'),
        Token::Text(text) => sketch.push_str(text),
        Token::Comment => unreachable!(),
    });
    sketch
}

fn code_of(sketch: &str) -> String {
    let mut parts = sketch.split('‹');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |code, part| code + &part[2..]).replace('›', "")
}

const SKETCHES: [(&str, &str); 20] = [
    (
        "rust",
        "‹k:fn› ‹n:f›<‹k:'a›>() { ‹n:g!›(‹s:'x'›, ‹s:r#\"a\"b\"#›, ‹c:1›..‹c:2.5›) } ‹#:// c›",
    ),
    ("js", "‹k:const› a = b / ‹c:2› + c.‹n:catch›(‹s:/\"/›, ‹s:`x\ny`›) ‹#:/* c */›"),
    ("jsx", "‹k:return› <‹t:p›>it's</‹t:p›>"),
    ("php", "$class = ‹k:new› ‹n:A›(‹s:'it\\'s'›, ‹c:NULL›); ‹#:# c›"),
    ("php", "<‹t:b›><?php ‹k:echo› ‹c:1› ?>if</‹t:b›>"),
    ("python", "‹n:@a›\n‹k:def› ‹n:f›(): ‹s:'''a\n'b'''› ‹#:# c›"),
    ("ruby", "a ‹c::b›, C::D, <<~END‹s:\n  it's\n›END"),
    ("c", "‹k:#include› ‹s:<a.h>›\n‹k:int› a = ‹c:0xff›;"),
    ("SQL", "‹k:SELECT› a ‹k:from› b ‹#:-- c›"),
    ("sh", "‹k:if› a; ‹k:then› ‹n:echo› done ‹s:\"$b\"› $# a#b; ‹k:fi› ‹#:# c›"),
    ("yaml", "- ‹t:a›: ‹s:it's http://b› ‹#:# c›\n  ‹t:d›: ‹k:|›‹s:\n    e: f›\n  ‹t:g›: [‹c:1›]"),
    ("toml", "[‹n:a.b›]\n‹t:c› = [\n  [‹c:1›, ‹s:\"#\"›]] ‹#:# d›"),
    ("html", "<‹t:a› ‹n:b›=‹s:\">\"›>it's‹#:<!-- c -->›<‹t:script›>‹k:let› d</‹t:script›>"),
    ("css", "‹t:a›‹n::hover› { ‹n:top›: ‹c:1px› ‹k:!important› } ‹#:/* ; */›"),
    ("diff", "--- a\n‹k:-b›\n‹t:+c›\n d"),
    ("dockerfile", "‹k:RUN› ‹n:echo› ‹s:'a'›"),
    ("cmd", "‹#:REM a›\n‹k:cd› ‹s:\"C:\\\"› b"),
    ("liquid", "‹k:{% if a %}›<‹t:b›>‹n:{{ c }}›"),
    ("md", "‹k:# a›\nit's ‹s:`#`› [b]‹n:(c)›"),
    ("haskell", "a = ‹s:\"b\"› ‹#:-- c›"),
];

#[test]
fn code_is_marked_by_what_it_is() {
    for (language, expected) in SKETCHES {
        assert_eq!(sketch(&highlight(&code_of(expected), language).unwrap()), expected);
    }
}

#[test]
fn only_pages_get_the_grammars() {
    assert!(highlight_lightly("a", "haskell").is_none());
    assert!(highlight("a", "no-such-language").is_none());
}

#[test]
fn no_lexer_changes_the_code() {
    let samples = SKETCHES.map(|(_, sketch)| code_of(sketch)).concat() + "é\\é日\u{a0}<?=&é;\t";
    let characters: Vec<char> = samples.chars().collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut code = String::new();
        for _ in 0..random.usize(1..12) {
            let start = random.usize(..characters.len());
            code.extend(characters[start..].iter().take(random.usize(1..9)));
            code.push_str(random.choice(["", "", "é", "\\", "\n"]).unwrap());
        }
        for language in LANGUAGES.split_whitespace() {
            let markup = highlight_lightly(&code, language).unwrap();
            assert_eq!(code_of(&sketch(&markup)), code, "{language}");
        }
    }
}
