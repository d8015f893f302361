// Serves the folder ./photos as restored, cached thumbnails, under Node or Deno: node thumbnails.js
// Then: curl 'localhost:3000/photos/a.jpg?width=400' -o small.jpg
import process from "node:process";
import { serve } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { enhanceImages } from "reanchor/hono";

const app = new Hono();
app.use("/photos/*", enhanceImages({ widths: [400, 1600], options: { format: "auto" } }));
app.get("/photos/*", serveStatic({ root: "./" }));

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.PORT ?? 3000) }, ({ port }) => {
  console.log(JSON.stringify({ event: "listening", url: `http://127.0.0.1:${port}` }));
});
