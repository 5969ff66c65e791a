      - name: Run the generator
        env:
          PAGES_URL: ${{ steps.pages.outputs.base_url }}
          PAGES_PATH: ${{ steps.pages.outputs.base_path }}
        run: |
          @COMMAND@
