      - uses: actions/setup-node@v6
        with:
          node-version: lts/*
          package-manager-cache: false
      - name: Install the site's packages
        run: |
          @COMMAND@
