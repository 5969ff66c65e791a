<?xml version="1.0" encoding="utf-8"?>
{% if is_index -%}
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- for entry in entries %}
<sitemap><loc>{{ entry.url }}</loc></sitemap>
{%- endfor %}
</sitemapindex>
{%- else -%}
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- for entry in entries %}
<url><loc>{{ entry.url }}</loc>{% if entry.date %}<lastmod>{{ entry.date }}</lastmod>{% endif %}</url>
{%- endfor %}
</urlset>
{%- endif %}
