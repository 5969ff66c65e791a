<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
<title>Comments on {{ site.title | xml }}</title>
<id>{{ site.base_url }}comments.xml</id>
<link rel="self" href="{{ site.base_url }}comments.xml"/>
<link href="{{ site.base_url }}"/>
<updated>{{ updated }}</updated>
{%- for comment in entries %}
<entry>
<title>{{ (comment.name or "Anonymous") | xml }} on {{ comment.page.title | xml }}</title>
<id>{{ site.origin }}{{ comment.page.url }}#comment-{{ comment.anchor | urlencode }}</id>
<link href="{{ site.origin }}{{ comment.permalink }}"/>
<author><name>{{ (comment.name or "Anonymous") | xml }}</name></author>
<updated>{{ comment.date }}</updated>
<content type="html">{{ comment.content | xml }}</content>
</entry>
{%- endfor %}
</feed>
