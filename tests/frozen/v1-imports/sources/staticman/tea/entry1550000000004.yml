_id: s4
name: Example Reader
message: Staticman 4
date: 2019-02-04 10:00:00
