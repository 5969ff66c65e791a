_id: s3
name: Example Reader
message: Staticman 3
date: 2019-02-03 10:00:00
