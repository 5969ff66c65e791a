// For all JavaScript of the repository. Run from its root.
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "site/public/", "tests/frozen/", "tests/fuzz/target/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
