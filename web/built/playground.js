// deno-fmt-ignore-file
// deno-lint-ignore-file
// Made by `deno task build:web`.
