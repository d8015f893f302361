import { buildApp } from "./routes/app.ts";
import { SETTINGS } from "./routes/settings.ts";
import { diskAssets as assets } from "./src/platform/disk_assets.ts";
import { fromEnvironment } from "./src/platform/environment.ts";
import { createLocalEngine } from "./src/restore/local_engine.ts";

const settings = fromEnvironment(SETTINGS, Deno.env.get, { log: true });
const app = buildApp({ engine: await createLocalEngine({ assets }), assets, settings });
Deno.serve({ hostname: Deno.env.get("HOST") ?? "127.0.0.1", port: Number(Deno.env.get("PORT") ?? 8000) }, app.fetch);
