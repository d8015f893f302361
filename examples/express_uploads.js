// Restores and reduces each upload once, and keeps only the result: npm install express && node express_uploads.js
// Then: curl --data-binary @IMG_0042.heic localhost:3000/uploads
import { mkdir, writeFile } from "node:fs/promises";
import process from "node:process";
import express from "express";
import { createRestorer, ReanchorError } from "reanchor";

const restorer = await createRestorer();
await mkdir("uploads", { recursive: true });

// Put your sign-in and rate limit in front: the library does not bound how many calls run at once.
const app = express().use("/uploads", express.static("uploads"));
app.post("/uploads", express.raw({ type: () => true, limit: "30mb" }), async (request, response) => {
  const hangUp = new AbortController();
  response.on("close", () => hangUp.abort());
  try {
    const options = { width: 1600, enlarge: false, format: "webp", signal: hangUp.signal };
    const { image, report } = await restorer.enhance(request.body, options);
    const path = `uploads/${crypto.randomUUID()}.webp`;
    await writeFile(path, image);
    response.status(201).json({ url: `/${path}`, width: report.width, height: report.height });
  } catch (error) {
    if (error instanceof ReanchorError) response.status(error.status).json({ code: error.code, detail: error.message });
    else if (!hangUp.signal.aborted) throw error;
  }
});

const server = app.listen(Number(process.env.PORT ?? 3000), "127.0.0.1", () => {
  console.log(JSON.stringify({ event: "listening", url: `http://127.0.0.1:${server.address().port}` }));
});
