import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Bokeh: "readonly", recordings: "readonly" } },
    rules: { "no-empty": ["error", { allowEmptyCatch: true }], "prefer-const": ["error", { destructuring: "all" }] },
  },
];
