<?xml version="1.0" encoding="utf-8"?>
{#- An id must be absolute, also on a site that does not know its host. #}
{%- set origin = site.origin or "urn:postil:" ~ (site.title | slug | urlencode) ~ ":" %}
<feed xmlns="http://www.w3.org/2005/Atom">
<title>{{ site.title | xml }}</title>
<id>{{ origin }}{{ site.url }}atom.xml</id>
<link rel="self" href="{{ site.base_url }}atom.xml"/>
<link href="{{ site.base_url }}"/>
<author><name>{{ (site.author or site.title) | xml }}</name></author>
<updated>{{ updated }}</updated>
{%- for page in entries %}
<entry>
<title>{{ page.title | xml }}</title>
<id>{{ origin }}{{ page.url }}</id>
<link href="{{ site.origin }}{{ page.url }}"/>
<updated>{{ page.date }}</updated>
<content type="html" xml:base="{{ site.origin }}{{ page.url }}">{{ page.content | xml }}</content>
</entry>
{%- endfor %}
</feed>
