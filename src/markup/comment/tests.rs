use super::*;
use crate::markup::html::{self, Token};

const ON_A_PAGE: Surroundings<'static> =
    Surroundings { origin: "", base_path: "/blog", page_url: "/2020/post/", shows_images: false };

/// Gives the HTML without what is the same everywhere.
fn shown_within(content: &str, format: Format, surroundings: &Surroundings<'_>) -> String {
    let safe = SafeHtml::within(content, format, surroundings);
    assert!(!safe.was_too_deep, "{content}");
    let html = safe.html.replace(" rel=\"nofollow ugc\"", "").replace('"', "'");
    let html = html.trim_end();
    let inside = html.strip_prefix("<p>").and_then(|rest| rest.strip_suffix("</p>"));
    inside.filter(|inside| !inside.contains("<p>")).unwrap_or(html).to_owned()
}

#[track_caller]
fn assert_shown(format: Format, cases: &[(&str, &str)]) {
    let found: Vec<_> =
        cases.iter().map(|(text, _)| shown_within(text, format, &ON_A_PAGE)).collect();
    let wrong: Vec<_> = cases.iter().zip(found).filter(|((_, a), b)| a != b).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
fn assert_stays_text(texts: &[&str]) {
    for text in texts {
        let mut escaped = String::new();
        html::push_text(&mut escaped, text);
        assert_shown(Format::Markdown, &[(text, &escaped.replace('"', "'"))]);
    }
}

#[test]
fn a_list_keeps_the_numbers_that_the_reader_meant() {
    let years = "<ol start='2019'>\n<li>a</li>\n<li value='2023'>b</li>\n<li>c</li>\n</ol>";
    let counted = "<ol>\n<li>a</li>\n<li>b</li>\n<li>c</li>\n</ol>";
    let nested = "<ol>\n<li>a<ul>\n<li>7. b</li>\n</ul>\n</li>\n<li value='5'>c</li>\n</ol>";
    assert_shown(
        Format::Markdown,
        &[
            ("2019. a\n2023. b\n2024. c", years),
            ("1. a\n1. b\n1. c", counted),
            ("1) a\n1) b\n2) c", counted),
            ("1. a\n   - 7\\. b\n5. c", nested),
        ],
    );
    assert_shown(Format::Html, &[(years, years)]);
}

#[test]
fn addresses_lead_where_the_reader_meant() {
    let cases = [
        ("www.example.org/guide", "http://www.example.org/guide"),
        ("example.org:8080", "http://example.org:8080"),
        ("//example.org/a", "https://example.org/a"),
        ("HTTPS://example.org", "https://example.org"),
        ("me@example.org", "mailto:me@example.org"),
        ("/about/", "/blog/about/"),
        ("/blog/about/", "/blog/about/"),
        ("../other/#a", "/blog/2020/other/#a"),
        ("notes.pdf", "/blog/2020/post/notes.pdf"),
        ("#comment-3", "/blog/2020/post/#comment-3"),
        (
            "http://disq.us/url?url=https%3A%2F%2Fa.example%3A81%2F%3AAbCdEfGhIjKlMnOpQrSt&a=1",
            "https://a.example:81/",
        ),
    ];
    for (written, address) in cases {
        let link = format!("<a href='{address}'>a</a>");
        assert_shown(Format::Markdown, &[(&format!("[a]({written})"), &link)]);
        assert_shown(Format::Html, &[(&format!("<a href=\"{written}\">a</a>"), &link)]);
    }
}

#[test]
fn a_bare_address_ends_where_the_sentence_goes_on() {
    for (before, address, after) in [
        ("请看", "https://example.org/a", "，然后"),
        ("请看", "https://example.org/a", "然后"),
        ("（", "https://example.org/wiki/日本語", "）を"),
        ("“", "https://example.org/c", "” now"),
        ("(", "https://example.org/a_(b)", ")."),
        ("", "https://example.org/__init__.py", ", or"),
        ("", "https://example.org/*/a*b/~c/~d", "!"),
        ("", "https://example.org/?v=ab_", " too"),
        ("«", "https://example.org/Привет", "»"),
    ] {
        let text = format!("{before}{address}{after}");
        let expected = format!("{before}<a href='{address}'>{address}</a>{after}");
        for format in [Format::Markdown, Format::Html, Format::Text] {
            assert_shown(format, &[(&text, &expected)]);
        }
    }
    assert_shown(
        Format::Markdown,
        &[(
            "_www.a.example/b_c_",
            "<em><a href='http://www.a.example/b_c'>www.a.example/b_c</a></em>",
        )],
    );
}

#[test]
fn what_cannot_be_live_is_text() {
    assert_stays_text(&[
        "[Update]: Solved!",
        "[a](javascript:x) and handlers[0](x) and ![b](data:x)",
        "Add <link rel=\"icon\" href=\"*a*.png\"> to it",
        "<meta name=\"robots\">",
        "<script>alert(1)</script>",
        "Put <!-- more --> there, or <?php echo 1 ?>",
        "Wrap it in <div class=\"a\"></div> or a <span>",
        "the <br> tag, a <p>, an <li> and <img src=\"a.png\">",
        "[a <b:c> <ftp://d>](e)",
        "Wrap it in <div class=\"row\"> and close it with </div>.",
        "Put <span> before and </span> after, if a<i and j>b then</i>",
        "std::thread::id::new, a::key::b and ::key::id",
        "Vec<T>, <std::vector> and a<b and c>d",
        "$5 or 6$, $HOME/$USER, a || b || c, ||x||, 10:100:20, a::b::c and :no_such_code:",
    ]);
    assert_shown(
        Format::Html,
        &[
            ("<a href='ftp://a.example'>b</a>", "b (ftp://a.example)"),
            ("<p>if a<b and c>d, or x<y</p>", "if a&lt;b and c&gt;d, or x&lt;y"),
            ("a<div><font color=red>b</font></div>c", "a<br>b<br>c"),
            ("<!-- wp:paragraph --><p>?a&copy=1 &copy;</p>", "?a&amp;copy=1 ©"),
            ("<p><i>a</p><p>b</i></p>", "<p><i>a</i></p><p><i>b</i></p>"),
        ],
    );
}

#[test]
fn markdown_keeps_what_its_parser_passes_over() {
    assert_shown(
        Format::Markdown,
        &[
            ("[a][1]\n\n[1]: /a\n[2]: b", "<p><a href='/blog/a'>a</a></p>\n<p>[2]: b</p>"),
            ("a[^1]\n\n[^1]: Usually.", "<p>a[^1]</p>\n<p>[^1]: Usually.</p>"),
            ("> [a]: b", "<blockquote>\n<p>[a]: b</p>\n</blockquote>"),
            ("```npm i a\nb\n```", "<pre dir='ltr'><code>npm i a\nb\n</code></pre>"),
            ("[](/a)", "<a href='/blog/a'>/blog/a</a>"),
            ("[![a](/b.png)](/c)", "<a href='/blog/c'>a</a> <a href='/blog/b.png'>/blog/b.png</a>"),
            (
                "|a|\n|-|\n|b|c|",
                "<table><thead><tr><th>a</th></tr></thead><tbody>\n\
                 <tr><td>b</td><td>c</td></tr>\n</tbody></table>",
            ),
        ],
    );
}

#[test]
fn formulas_are_kept_and_marked() {
    for (tex, layout) in [
        ("$a*b*c$", "inline"),
        (r"\(\bar{x}_{i} + \bar{y}_{j}\)", "inline"),
        (r"$$\{ p \\ q \}$$", "display"),
        ("$$\na\n- b\n=\nc\n$$", "display"),
        (r"\[a_1 * b_1 * c\]", "display"),
        (r"\begin{align}a \\ b\end{align}", "display"),
    ] {
        let marked = format!("<span class='math math-{layout}'>{tex}</span>");
        assert_shown(Format::Markdown, &[(tex, &marked)]);
    }
    assert_shown(Format::Markdown, &[(r"\$a\$ \[1\] `$a$`", "$a$ [1] <code>$a$</code>")]);
}

#[test]
fn habits_from_elsewhere_work() {
    let spoiler = "<span class='spoiler' tabindex='0'>he lives</span>";
    let code = "<pre dir='ltr'><code>if a:\n    *b*\n\n    &lt;i&gt;</code></pre>";
    assert_shown(
        Format::Markdown,
        &[
            (":+1::tada: `:smile:`", "👍🎉 <code>:smile:</code>"),
            (">!he lives!<", spoiler),
            ("||he lives||", spoiler),
            ("<code>\nif a:\n    *b*\n\n    <i>\n</code>", code),
            ("<code>if a:\n    *b*\n\n    &lt;i></code>", code),
            (
                "```js\nlet a\n```",
                "<pre dir='ltr'><code class='language-js'><span class='hl-keyword'>let</span> a\n\
                 </code></pre>",
            ),
        ],
    );
    assert_shown(
        Format::Html,
        &[
            ("@ada_l:disqus :smile:", "@ada_l 😄"),
            ("<pre><q>a</q> <T></pre>", "<pre dir='ltr'><q>a</q> &lt;T&gt;</pre>"),
            (
                "<p>a<code>b\nc</code>d</p>",
                "<p>a</p><pre dir='ltr'><code>b\nc</code></pre><p>d</p>",
            ),
            ("<spoiler>he lives</spoiler>", spoiler),
            ("<p><code>if a:<br>\n    *b*</p>\n<p>    <i></code></p>", code),
            ("<pre><code>if a:<br>    *b*<br><br>    &lt;i&gt;<br></code></pre>", code),
        ],
    );
    assert_shown(Format::Text, &[(":smile: $a$\n<b>", ":smile: $a$<br>\n&lt;b&gt;")]);
}

#[test]
fn an_owner_can_have_images_shown() {
    let surroundings = Surroundings { shows_images: true, ..ON_A_PAGE };
    assert_eq!(
        shown_within("<img src='/a.png' alt='b' onerror='c'>", Format::Html, &surroundings),
        "<img src='/blog/a.png' alt='b' loading='lazy' referrerpolicy='no-referrer'>"
    );
}

/// Pieces parted by `|`. Each `W` becomes a word of its own, and `¦` a bar.
const AWKWARD: &str = "W|W|W| | |\n|\n|\n\n|\n\n|    |> |- |1. |# |*|**|_|~~|`|```|\
    \n```W\n|$|$$|\\(|\\)|\\|\
    [|]|(W)|[W]: W|\n\n[W]: https://W.example \"W\"\n|[W](W)|[W](/W \"W\")|[W](W.example/W)|[1]|\
    \n\n[1]: /W/\n|![W](https://W.example/W.png)|![W](W)|[![W](/W.png)](#W)|[W](ftp://W)|\
    https://W.example/W_W*W|www.W.example|<https://W.example>|<W@W.example>|http://[W|，|日本|é|\
    <W>|</W>|<W W=\"W\">|<script>|</script>|<style>|<textarea>|<!--|-->|<?|<![CDATA[|<|>|\"|'|&|\
    &amp;|&nbsp;|&#13;|&#0;|&#xfeff;|&#xfdd0;|\r|\t|\u{a0}|\
    <b>|</b>|<i>|</i>|<p>|</p>|<br>|<hr>|<h2>|</h2>|<ul>|\
    <li>|</li>|</ul>|<table>|<tr>|<td>|</table>|<div>|</div>|<span>|</span>|<code>|</code>|<pre>|\
    </pre>|<blockquote cite=\"W\">|</blockquote>|<details>|</details>|<spoiler>|</spoiler>|>!|!<|\
    <a href=\"https://W.example/?a&b<\" title=\"W<\">|<a href=\"javascript:W\">|<a href=/W>|</a>|\
    <img src=\"https://W.example/\" alt=\"W\">|<img src=W>|<iframe src=\"//W.example\">|:smile:|\
    <link rel=\"W\">|<input value=\"W\">|\n\n¦W¦\n¦-¦\n|¦";

/// Makes a comment of awkward pieces, and lists its words.
fn awkward_comment(random: &mut fastrand::Rng) -> (String, Vec<String>) {
    let pieces: Vec<&str> = AWKWARD.split('|').collect();
    let mut comment = String::new();
    let mut words = Vec::new();
    for _ in 0..random.usize(1..16) {
        for c in random.choice(&pieces).unwrap().chars() {
            match c {
                'W' => {
                    words.push(format!("w{}x", words.len()));
                    comment.push_str(words.last().unwrap());
                }
                '¦' => comment.push('|'),
                _ => comment.push(c),
            }
        }
    }
    (comment, words)
}

/// Gives the text of the HTML, and the attributes that a reader can get at.
fn words_and_addresses(markup: &str) -> String {
    let mut found = String::new();
    html::scan(markup.as_bytes(), |token, _| match token {
        Token::Text(text) => found.push_str(text),
        Token::Open(tag) => {
            let names = ["href", "title", "cite", "class"];
            found.extend(names.into_iter().filter_map(|name| tag.attribute(name)));
        }
        _ => {}
    });
    found
}

#[test]
fn every_word_and_address_of_an_awkward_comment_arrives() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut losses = Vec::new();
    for _ in 0..5000 {
        let (comment, words) = awkward_comment(&mut random);
        for format in [Format::Markdown, Format::Html, Format::Text] {
            let safe = SafeHtml::within(&comment, format, &ON_A_PAGE);
            let arrived = words_and_addresses(&safe.html);
            if let Some(word) = words.iter().find(|word| !arrived.contains(*word)) {
                losses.push((word.clone(), comment.clone(), safe.html));
            }
        }
    }
    losses.sort_by_key(|(_, comment, _)| comment.len());
    assert!(losses.is_empty(), "{:#?}", &losses[..losses.len().min(10)]);
}

#[test]
fn the_sanitiser_would_change_nothing_in_plain_html() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut plain = 0;
    for _ in 0..3000 {
        let (comment, _) = awkward_comment(&mut random);
        assert_sanitiser_agrees(&comment);
        let written = write(&without_noise(&comment), Format::Html, &ON_A_PAGE).unwrap();
        plain += usize::from(!written.needs_sanitiser);
    }
    assert!((500..2500).contains(&plain), "both roads should be taken, not {plain} times one");
}

#[test]
fn the_parser_would_change_nothing_in_plain_paragraphs() {
    let words = ["Tea", "é", "日本", "www", "WwW.a", "1", "\n", "\n\n", "\u{a0}", "\u{2003}", "。"];
    let mut random = fastrand::Rng::with_seed(3);
    let mut plain = 0;
    for _ in 0..20_000 {
        let mut comment = String::from("A");
        for _ in 0..random.usize(..8) {
            if random.bool() {
                comment.push_str(random.choice(words).unwrap());
            } else {
                comment.push(random.char(' '..='~'));
            }
        }
        if plain::html_of(&comment).is_some() {
            assert_sanitiser_agrees(&comment);
            plain += 1;
        }
    }
    assert!((5000..15_000).contains(&plain), "both roads should be taken, not {plain} times one");
}

#[test]
fn a_comment_has_the_words_that_a_tokeniser_finds() {
    let mut random = fastrand::Rng::with_seed(4);
    let surroundings = Surroundings { shows_images: true, ..ON_A_PAGE };
    for _ in 0..3000 {
        let (comment, _) = awkward_comment(&mut random);
        let code = format!("```js\n{comment}");
        for (text, format) in
            [(&comment, Format::Markdown), (&comment, Format::Html), (&code, Format::Markdown)]
        {
            let safe = SafeHtml::within(text, format, &surroundings);
            assert_eq!(safe.to_text(), crate::markup::plain_text(&safe.html), "{}", safe.html);
        }
    }
}

#[test]
fn no_comment_grows_out_of_proportion() {
    let long = "x".repeat(3000);
    for comment in [
        format!("{}|\n{}|\n{}", "|a".repeat(800), "|-".repeat(800), "a\n".repeat(2000)),
        format!("[a]: https://a.example/{long}\n\n{}", "[a] ".repeat(1000)),
        format!("<p><a href='https://a.example/{long}'>{}</a>", "<p>x".repeat(1000)),
        format!("```js\n{}\n```", "1,".repeat(3000)),
        "$a$ ".repeat(3000),
        "www.a ".repeat(3000),
        "[](#)".repeat(3000),
    ] {
        for format in [Format::Markdown, Format::Html, Format::Text] {
            let size = SafeHtml::within(&comment, format, &ON_A_PAGE).html.len();
            assert!(size <= 10 * comment.len() + 4000, "{size} bytes of {}", &comment[..30]);
        }
    }
}
