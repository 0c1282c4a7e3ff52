import js from "@eslint/js";
import globals from "globals";

// The paths start at the project's root, from where `npm run lint` calls ESLint.
export default [
  js.configs.recommended,
  { files: ["outside/proof/player/*.js", "tools/output/player/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/browser/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
