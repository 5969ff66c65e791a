"""Writes the two sites that look like real ones, each twice: as OUT/postil and as OUT/hugo.

Their Markdown and code come from the READMEs of the crates and npm packages that the checks download.
"""

import json
import random
import re
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

from make_site import HUGO_FILES, POSTIL_CONFIG, Prose, write, zipf_weights

CHECKOUT = Path(__file__).resolve().parent.parent
POSTS, COMMENTS = 2_000, 24_000
START = datetime(2008, 1, 1, tzinfo=UTC)
CODE_BLOCK = re.compile(r"^```\w+\n.*?^```$", re.DOTALL | re.MULTILINE)

POSTIL_SETTINGS = POSTIL_CONFIG + "[search]\nenabled = false\n"
# Like postil, Hugo then highlights by class names and keeps a page's own HTML.
HUGO_SETTINGS = (
    HUGO_FILES["hugo.toml"] + "[markup.highlight]\nnoClasses = false\n[markup.goldmark.renderer]\nunsafe = true\n"
)
HUGO_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>{{ .Title }}</title>
<main><h1>{{ .Title }}</h1>{{ .Content }}</main></html>
"""
HUGO_TEXT = '{{ if eq .format "html" }}{{ safeHTML .content }}{{ else }}{{ markdownify .content }}{{ end }}'

# The blog's own templates, which show what Hugo's show.
BLOG_TEMPLATES = {
    "base.html": """<!doctype html><html lang="en"><meta charset="utf-8"><title>{{ page.title }}</title>
<link rel="stylesheet" href="{{ site.url }}style.css"><main>{% block content %}{% endblock %}</main></html>
""",
    "page.html": """{% extends "base.html" %}{% block content %}<h1>{{ page.title }}</h1>{{ page.content }}
{% include "responses.html" %}{% endblock %}
""",
    "comment.html": """{% if not comment.is_placeholder %}<article><header><b>{{ comment.name }}</b>
<a href="{{ comment.permalink }}"><time datetime="{{ comment.date }}">{{ comment.date | date }}</time></a></header>
{{ comment.content }}</article>{% endif %}
""",
}


def readmes() -> list[str]:
    """Each once, in an order that does not depend on the machine."""
    command = ["cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", "host-tuple"]
    packages = json.loads(subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE).stdout)["packages"]
    files = [Path(package["manifest_path"]).with_name("README.md") for package in packages if package["source"]]

    modules = CHECKOUT / "tests/e2e/node_modules"
    if not modules.exists():
        subprocess.run(["npm", "--prefix", modules.parent, "ci", "--silent"], check=True)
    files += [file for file in modules.resolve().rglob("*.md") if file.name.lower() == "readme.md"]

    texts = {file.read_text(encoding="utf-8", errors="replace") for file in files if file.exists()}
    # Hugo would take these for its shortcodes.
    return sorted(text for text in texts if "{{<" not in text and "{{%" not in text)


def write_settings(out: Path) -> None:
    write(out / "postil/postil.toml", POSTIL_SETTINGS)
    write(out / "hugo/hugo.toml", HUGO_SETTINGS)
    write(out / "hugo/layouts/list.html", HUGO_FILES["layouts/list.html"])


def make_manual(out: Path) -> None:
    write_settings(out)
    write(out / "hugo/layouts/single.html", HUGO_PAGE)
    for number, text in enumerate(readmes()):
        for site in "postil", "hugo":
            write(out / site / f"content/manual/page-{number}.md", f'---\ntitle: "Package {number}"\n---\n{text}')


def make_blog(out: Path) -> None:
    write_settings(out)
    for name, text in BLOG_TEMPLATES.items():
        write(out / "postil/templates" / name, text)
    for name in "layouts/single.html", "layouts/_partials/thread.html":
        write(out / "hugo" / name, HUGO_FILES[name].replace("{{ markdownify .content }}", HUGO_TEXT))

    prose = Prose(random.Random(1))
    samples = [block for text in readmes() for block in CODE_BLOCK.findall(text)]
    for number in range(POSTS):
        text = post(prose, number, samples if number % 3 == 0 else [])
        for site in "postil", "hugo":
            write(out / site / f"content/blog/post-{number}.md", text)

    shown: dict[int, list[str]] = {}
    homes = prose.rng.choices(range(POSTS), cum_weights=zipf_weights(POSTS, 0.7), k=COMMENTS)
    for number, home in enumerate(homes):
        text = comment_file(prose, number, shown.setdefault(home, []), samples)
        for folder in "postil/comments", "hugo/data/comments":
            write(out / folder / f"post-{home}/c{number}.yml", text)


def post(prose: Prose, number: int, samples: list[str]) -> str:
    blocks = [prose.paragraph(6) for _ in range(8)]
    blocks.insert(4, f"## {prose.words(3).title()}")
    if samples:
        for sample in prose.rng.sample(samples, prose.rng.randint(1, 4)):
            blocks.insert(prose.rng.randint(1, len(blocks)), sample)
    date = START + timedelta(days=2 * number)
    return f'---\ntitle: "{prose.words(5).title()}"\ndate: {date:%FT%TZ}\n---\n' + "\n\n".join(blocks) + "\n"


def comment_file(prose: Prose, number: int, shown: list[str], samples: list[str]) -> str:
    """`shown` holds the ids of the thread's published comments, and gains this one's."""
    rng = prose.rng
    is_html = rng.random() < 0.95
    fields: dict[str, object] = {
        "id": f"c{number}",
        "date": f"{START + timedelta(hours=4 * number):%FT%TZ}",
        "name": prose.words(2).title(),
        "email": f"{rng.getrandbits(128):032x}",
        "published": rng.random() > 0.03,
        "format": "html" if is_html else "markdown",
        "content": html_comment(prose, samples) if is_html else prose.paragraph(4),
    }
    # Real files have keys that postil does not know.
    fields["avatar"] = f"https://avatars.example.org/{fields['email']}"
    if shown and rng.random() < 0.3:
        fields["parent"] = rng.choice(shown[-8:])
    if fields["published"]:
        shown.append(f"c{number}")
    return "".join(f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in fields.items())


def html_comment(prose: Prose, samples: list[str]) -> str:
    """Like what WordPress and Disqus export: mostly paragraphs, now and then with a tag left open."""
    rng = prose.rng
    endings = {
        "": 60,
        "<br>\n{0}": 12,
        ' <a href="https://example.org/{0}" rel="nofollow">{0}</a>': 10,
        " https://example.org/{0}": 4,
        " &quot;{0}&quot; &amp; it&#8217;s": 6,
        " <b>{0}</b>": 3,
        " <code>{0}()</code>": 4,
        " <i>{0}": 1,
    }
    blocks = []
    for ending in rng.choices(list(endings), list(endings.values()), k=rng.randint(1, 3)):
        sentences = " ".join(prose.words(rng.randint(6, 18)).capitalize() + "." for _ in range(rng.randint(1, 3)))
        blocks.append(f"<p>{sentences}{ending.format(prose.words(1))}</p>")
    if rng.random() < 0.04:
        code = "\n".join(rng.choice(samples).splitlines()[1:-1][:12])
        blocks.append(f"<pre><code>{code.replace('&', '&amp;').replace('<', '&lt;')}</code></pre>")
    return "\n".join(blocks)
