      - uses: ruby/setup-ruby@v1 # zizmor: ignore[unpinned-uses]
        with:
          ruby-version: "@VERSION@"
          working-directory: "@SITE@"
      - name: Install Jekyll
        run: |
          bundle install
