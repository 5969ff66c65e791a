      - name: Install @PROGRAM@
        env:
          VERSION: "@VERSION@"
        run: |
          if command -v @PROGRAM@; then exit 0; fi
          folder=$(mktemp -d)
          release="https://github.com/@REPOSITORY@/releases/download/v$VERSION"
          curl --fail --silent --show-error --location --retry 3 --output "$folder/archive" \
            "$release/@ARCHIVE@"
          tar --extract --file "$folder/archive" --directory "$folder"
          sudo install "$folder/@PROGRAM@" /usr/local/bin
