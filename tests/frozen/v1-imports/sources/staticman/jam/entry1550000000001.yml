_id: s1
name: Example Reader
message: Staticman 1
date: 2019-02-01 10:00:00
