// Mounts the service in a Hono app of your own, under Node or Deno: node mounted.js
// Then: curl --data-binary @noisy.jpg localhost:3000/restore/v1/denoise -o clean.png
import process from "node:process";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { createApp } from "reanchor";

const reanchor = createApp({ maxPixels: 24e6, deadline: 60 });
await reanchor.ready();

const site = new Hono().get("/", (c) => c.text("My site")).route("/restore", reanchor);

serve({ fetch: site.fetch, hostname: "127.0.0.1", port: Number(process.env.PORT ?? 3000) }, ({ port }) => {
  console.log(JSON.stringify({ event: "listening", url: `http://127.0.0.1:${port}` }));
});
