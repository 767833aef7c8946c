// The rules for the scripts of the report and the editor. `make lint` installs ESLint beside the venv.

import { createRequire } from "node:module";

const installed = createRequire(`${process.env.LINT_MODULES}/`);

export default [
  installed("@eslint/js").configs.recommended,
  {
    languageOptions: { globals: installed("globals").browser },
    rules: {
      eqeqeq: "error",
      "prefer-const": "error",
      "no-var": "error",
      // Neither a graph's text nor a name may ever be run, or be read as markup.
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
];
