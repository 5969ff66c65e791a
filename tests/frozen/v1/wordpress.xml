<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><item><link>https://old.example/Jam/</link>
<wp:comment><wp:comment_id>1</wp:comment_id><wp:comment_author>Example Cook</wp:comment_author>
<wp:comment_author_email>cook@example.com</wp:comment_author_email><wp:comment_author_IP>192.0.2.1</wp:comment_author_IP>
<wp:comment_date_gmt>2024-09-02 08:00:00</wp:comment_date_gmt><wp:comment_approved>1</wp:comment_approved>
<wp:comment_karma>2</wp:comment_karma><wp:comment_content>Crème de plum.</wp:comment_content>
<wp:commentmeta><wp:meta_key>rating</wp:meta_key><wp:meta_value>4</wp:meta_value></wp:commentmeta></wp:comment>
<wp:comment><wp:comment_id>2</wp:comment_id><wp:comment_author>Example Guest</wp:comment_author>
<wp:comment_date_gmt>2024-09-03 08:00:00</wp:comment_date_gmt><wp:comment_approved>0</wp:comment_approved>
<wp:comment_content>To be removed.</wp:comment_content></wp:comment>
</item></channel></rss>
