"""The memory that importing a very large WordPress export takes."""

import random
import shutil
from collections.abc import Iterator

from bench import Bench, measure, require
from builds import Row, shown
from make_site import Prose

EXPORT_BYTES = 500_000_000
COMMENT = """<wp:comment><wp:comment_id>{id}</wp:comment_id>
<wp:comment_author><![CDATA[Example Reader]]></wp:comment_author>
<wp:comment_author_email>reader{id}@example.com</wp:comment_author_email>
<wp:comment_author_IP>192.0.2.1</wp:comment_author_IP>
<wp:comment_date>2015-01-01 10:00:00</wp:comment_date><wp:comment_date_gmt>2015-01-01 10:00:00</wp:comment_date_gmt>
<wp:comment_content><![CDATA[{text}]]></wp:comment_content>
<wp:comment_approved>1</wp:comment_approved><wp:comment_parent>0</wp:comment_parent></wp:comment>
"""


def wordpress(bench: Bench) -> Iterator[Row]:
    prose = Prose(random.Random(1))
    texts = [prose.paragraph(8) for _ in range(1000)]
    site, export, count = bench.work / "imported", bench.work / "export.xml", 0
    with export.open("w") as file:
        file.write('<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel>\n')
        while file.tell() < EXPORT_BYTES:
            file.write(f"<item><link>https://example.com/post-{count}/</link>")
            file.write(f"<description><![CDATA[{' '.join(texts[:10])}]]></description>\n")
            file.writelines(
                COMMENT.format(id=number + 1, text=texts[number % 1000]) for number in range(count, count + 20)
            )
            file.write("</item>\n")
            count += 20
        file.write("</channel></rss>\n")
    shutil.rmtree(site, ignore_errors=True)
    site.mkdir()
    cost = measure([bench.postil, "import", "--root", site, export])
    require(sum(1 for _ in site.rglob("*.md")) == count, "the import lost comments")
    yield f"Import of a 500 MB WordPress export ({count:,} comments)", shown(cost)
