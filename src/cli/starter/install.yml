      - id: release
        name: Install postil's release, and check its SHA-256
        env:
          POSTIL_VERSION: "@VERSION@"
          POSTIL_GIT: ${{ vars.POSTIL_GIT || '@REPOSITORY@' }}
          POSTIL_SHA256: ${{ vars.POSTIL_SHA256 }}
        run: bash .github/download-postil.sh
      - if: steps.release.outputs.missing
        uses: actions/cache@v6
        with:
          path: ~/.cargo/bin/postil
          key: postil-${{ steps.release.outputs.missing }}-${{ runner.os }}-${{ vars.POSTIL_GIT }}
      - if: steps.release.outputs.missing
        name: Install postil from its source, for want of a release
        env:
          TAG: ${{ steps.release.outputs.missing }}
          POSTIL_GIT: ${{ vars.POSTIL_GIT || '@REPOSITORY@' }}
        run: |
          if command -v postil; then exit 0; fi
          if [ -z "$POSTIL_GIT" ]; then
            echo "::error::Set the variable POSTIL_GIT to the address of postil's repository."
            exit 1
          fi
          if git ls-remote --exit-code --tags -- "$POSTIL_GIT" "$TAG"; then
            cargo install --locked --git "$POSTIL_GIT" --tag "$TAG" postil
          else
            echo "::notice::postil's repository has no tag $TAG, so its default branch is used."
            cargo install --locked --git "$POSTIL_GIT" postil
          fi
