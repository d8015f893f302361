// A Worker that keeps uploads in R2, and serves them as restored, cached thumbnails: npx wrangler dev --var KEY:secret
// Then: curl -T IMG_0042.heic -H 'Authorization: Bearer secret' localhost:8787/photos/a
//       curl 'localhost:8787/photos/a?width=400' -o small.jpg
import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { bearerAuth } from "hono/bearer-auth";
import { createApp, createRestorer, enhanceImages, ReanchorError } from "reanchor/cloudflare";

const app = new Hono();

// The library: an upload is restored and reduced once, and its location is never stored.
app.put("/photos/:name", bearerAuth({ token: env.KEY }), async (c) => {
  const restorer = await createRestorer();
  const options = { width: 1600, enlarge: false, signal: c.req.raw.signal };
  const { image, report } = await restorer.enhance(await c.req.arrayBuffer(), options);
  await env.PHOTOS.put(c.req.param("name"), image);
  return c.json({ width: report.width, height: report.height }, 201);
});

// The middleware: with the ETag, a cached thumbnail is served without reading the stored picture.
app.get("/photos/:name", enhanceImages({ widths: [400, 1600], formats: ["jpeg", "webp"] }), async (c) => {
  const photo = await env.PHOTOS.get(c.req.param("name"));
  if (!photo) return c.notFound();
  const headers = { ETag: photo.httpEtag, "Content-Length": `${photo.size}`, "Cache-Control": "public, max-age=3600" };
  return c.body(photo.body, 200, headers);
});

// The app: the whole HTTP API, for those who have the key.
app.route("/restore", createApp({ apiKeys: [env.KEY] }));

app.onError((error, c) => {
  if (error instanceof ReanchorError) return c.json({ code: error.code, detail: error.message }, error.status);
  if ("getResponse" in error) return error.getResponse();
  throw error;
});

export default app;
