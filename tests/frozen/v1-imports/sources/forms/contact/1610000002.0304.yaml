name: Example Reader
message: Form 2
page: /tea/
