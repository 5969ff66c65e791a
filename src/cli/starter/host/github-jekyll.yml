      - uses: actions/jekyll-build-pages@v1
        with:
          source: "@SITE@"
          destination: "@SITE@/@OUTPUT@"
      - name: Take over what Jekyll built
        run: |
          [ -w @OUTPUT_WORD@ ] || sudo chown --recursive "$(id -u)" @OUTPUT_WORD@
