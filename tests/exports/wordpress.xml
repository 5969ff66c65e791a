<?xml version="1.0" encoding="UTF-8"?>
<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel>
<item><link>https://old.example/2025/01/sourdough/</link><wp:post_name>sourdough</wp:post_name>
<wp:comment><wp:comment_id>41</wp:comment_id><wp:comment_author><![CDATA[Example Baker]]></wp:comment_author>
<wp:comment_date_gmt>2025-01-13 08:00:00</wp:comment_date_gmt><wp:comment_approved>1</wp:comment_approved>
<wp:comment_content><![CDATA[Rye works too.

<blockquote>So they say &amp; swear.</blockquote>]]></wp:comment_content>
<wp:commentmeta><wp:meta_key>rating</wp:meta_key><wp:meta_value>4</wp:meta_value></wp:commentmeta></wp:comment>
</item></channel></rss>
