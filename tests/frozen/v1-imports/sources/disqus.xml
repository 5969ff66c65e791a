<disqus xmlns="http://disqus.com" xmlns:dsq="http://disqus.com/disqus-internals">
<thread dsq:id="9"><link>https://old.example/jam/</link></thread>
<post dsq:id="71"><message><![CDATA[<p>Disqus 1</p>]]></message><createdAt>2014-02-01T10:00:00Z</createdAt><author><name>Example Reader</name></author><thread dsq:id="9"/></post>
<post dsq:id="72"><message><![CDATA[<p>Disqus 2</p>]]></message><createdAt>2014-02-02T10:00:00Z</createdAt><author><name>Example Reader</name></author><thread dsq:id="9"/></post>
</disqus>
