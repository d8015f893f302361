import { ReanchorError } from "./src/errors.ts";
import { serve } from "./src/platform/serve.ts";

try {
  await serve((name) => Deno.env.get(name));
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof ReanchorError ? `reanchor: ${error.message}` : error);
  Deno.exit(2);
}
