_id: s2
name: Example Reader
message: Staticman 2 answers Staticman 1
date: 2019-02-02 10:00:00
replying_to: "1"
