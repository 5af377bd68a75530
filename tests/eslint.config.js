// It is given to ESLint with --config, so paths start at the project's root.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["tests/**"], languageOptions: { globals: globals.nodeBuiltin } },
  // The tests hand functions to the browser.
  {
    files: ["services/admin/console/*", "tests/console/*"],
    languageOptions: { globals: globals.browser },
  },
];
