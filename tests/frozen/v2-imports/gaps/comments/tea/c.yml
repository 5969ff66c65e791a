message: Three
replying_to: "2"
