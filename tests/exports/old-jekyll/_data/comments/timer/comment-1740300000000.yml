_id: example-1
name: Example Reader
message: Bookmarked.
