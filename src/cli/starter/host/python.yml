      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install the generator
        run: |
          @COMMAND@
