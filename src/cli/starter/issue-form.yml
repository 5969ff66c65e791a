name: Comment
description: Comment on a page of this site. Your GitHub name is shown with it.
title: "Comment"
body:
  - type: input
    id: thread
    attributes:
      label: Thread
      description: The page that you are commenting on.
    validations:
      required: true
  - type: input
    id: parent
    attributes:
      label: Parent
      description: The comment that you are answering, if any.
  - type: input
    id: name
    attributes:
      label: Name
      description: Shown in place of your GitHub name.
  - type: textarea
    id: content
    attributes:
      label: Comment
    validations:
      required: true
