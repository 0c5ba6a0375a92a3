import js from "@eslint/js";
import globals from "globals";

// The page's first files are kept as they were released.
const UNLINTED = ["chart", "field", "handles", "host", "main", "page", "review", "settings"];

export default [
  { ignores: ["build", ".venv/", ...UNLINTED.map((name) => `host/downhole_host/dashboard/static/${name}.js`)] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Plotly: "readonly" } },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
