import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "bound"] },
  js.configs.recommended,
  { files: ["src/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["*.js"], languageOptions: { globals: globals.node } },
];
