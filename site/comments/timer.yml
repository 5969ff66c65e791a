- id: 1
  name: Reader Four
  date: 2025-02-21T07:45:00Z
  content: "`hours_to_rise(8)` gives almost seventeen hours, which matches my cellar."
- id: 2
  user: author
  parent: 1
  date: 2025-02-21T18:00:00Z
  content: Good to hear. It goes wrong above thirty degrees.
- id: 3
  name: Reader Five
  date: 2025-03-02T15:20:00Z
  content: Could it take the amount of starter into account?
- id: 4
  name: Reader Two
  date: 2025-04-11T11:05:00Z
  content: Now that it is spring I see what you mean about warmth.
