rules:
  # GitHub's own actions are used by their major version, so that a site gets their fixes.
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
