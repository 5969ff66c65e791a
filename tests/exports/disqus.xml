<disqus xmlns="http://disqus.com" xmlns:dsq="http://disqus.com/disqus-internals">
<thread dsq:id="9"><id/><link>https://old.example/my-kettle.html</link></thread>
<post dsq:id="51"><message><![CDATA[<p>Does it rust?</p>]]></message><createdAt>2025-03-09T10:00:00Z</createdAt>
<author><name>Example Guest</name></author><thread dsq:id="9"/></post>
</disqus>
