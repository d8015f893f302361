import assert from "node:assert/strict";
import { ROOT, startServer, temporaryFolder } from "../platform/server.ts";
import { NOISY, pixelsOf, post } from "../routes/client.ts";
import { shell } from "./project.ts";

// This needs no Docker engine, so it proves nothing of the base image or the user.
Deno.test("the Dockerfile's files, installation, command and health check make a working service", async () => {
  using app = temporaryFolder(), data = temporaryFolder();
  const lines = Deno.readTextFileSync(`${ROOT}Dockerfile`).replaceAll("\\\n", "").split("\n");
  const after = (word: string) => lines.filter((line) => line.startsWith(word)).map((line) => line.slice(word.length));
  for (const paths of after("COPY ").map((line) => line.split(" "))) {
    const to = `${app.path}/${paths.pop()}`;
    await shell(ROOT, `mkdir -p "$(dirname "${to}x")" && cp -R ${paths.join(" ")} "${to}"`);
  }
  await shell(app.path, `deno ${after("RUN deno ")[0]}`);
  const [, ...args] = JSON.parse(after("CMD ")[0].replaceAll("0.0.0.0", "127.0.0.1").replaceAll("/data", data.path));
  await using server = await startServer({ REANCHOR_DATA: data.path }, [Deno.execPath(), ...args], app.path);
  await pixelsOf(await server.fetch("/v1/denoise?format=webp", post(NOISY)));
  assert.match(await (await server.fetch("/")).text(), /<html/);
  const check = JSON.parse(after("HEALTHCHECK CMD ")[0]).slice(1), env = { PORT: new URL(server.url).port };
  assert((await new Deno.Command(Deno.execPath(), { args: check, env, cwd: app.path }).output()).success);
});
