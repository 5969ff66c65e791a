page: /notes/timer
name: Example Reader
message: Very handy.
