<?xml version="1.0" encoding="utf-8"?>
{#- An id must be absolute, also on a site that does not know its host. #}
{%- set origin = site.origin or "urn:postil:" ~ (site.title | slug | urlencode) ~ ":" %}
<feed xmlns="http://www.w3.org/2005/Atom">
<title>{{ "feed_title" | t(site=site.title) | xml }}</title>
<id>{{ origin }}{{ site.url }}comments.xml</id>
<link rel="self" href="{{ site.base_url }}comments.xml"/>
<link href="{{ site.base_url }}"/>
<updated>{{ updated }}</updated>
{%- for comment in entries %}
<entry>
<title>{{ "feed_entry" | t(name=comment.name or ("anonymous" | t), page=comment.page.title) | xml }}</title>
<id>{{ origin }}{{ comment.page.url }}#comment-{{ comment.anchor | urlencode }}</id>
<link href="{{ site.origin }}{{ comment.permalink }}"/>
<author><name>{{ (comment.name or ("anonymous" | t)) | xml }}</name></author>
<updated>{{ comment.date }}</updated>
<content type="html">{{ comment.content | xml }}</content>
</entry>
{%- endfor %}
</feed>
