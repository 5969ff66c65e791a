      - uses: actions/cache@v6
        with:
          path: ~/.cargo/bin/postil
          key: postil-@VERSION@-${{ runner.os }}-${{ vars.POSTIL_GIT }}
      - name: Install postil
        env:
          POSTIL_GIT: ${{ vars.POSTIL_GIT }}
        run: |
          if command -v postil; then exit 0; fi
          if [ -n "$POSTIL_GIT" ]; then
            cargo install --locked --git "$POSTIL_GIT" postil
          else
            cargo install --locked --version @VERSION@ postil
          fi
