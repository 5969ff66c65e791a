name: Example Reader
message: Form 1
page: /tea/
