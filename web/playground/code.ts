import { asCurl, KEY_VARIABLE, type RequestSketch } from "../curl.ts";
import { MASK_NAME } from "./client.ts";
import { byId, chosen } from "./dom.ts";

const quoted = (text?: string): string => JSON.stringify(text);

function asFetch({ url, fields, needsKey, output }: RequestSketch): string {
  const valueOf = (value: RequestSketch["fields"][number][1]) =>
    typeof value === "string" ? quoted(value) : `new Blob([await readFile(${quoted(value.name)})])`;
  const headers = needsKey ? `\n  headers: { Authorization: \`Bearer \${process.env.${KEY_VARIABLE}}\` },` : "";
  return `import { readFile, writeFile } from "node:fs/promises";

const body = new FormData();
${fields.map(([name, value]) => `body.set(${quoted(name)}, ${valueOf(value)});`).join("\n")}
const reply = await fetch(${quoted(url)}, {
  method: "POST",${headers}
  body,
});
if (!reply.ok) throw new Error((await reply.json()).detail);
await writeFile(${quoted(output)}, new Uint8Array(await reply.arrayBuffer()));`;
}

/** Shows the request in the chosen language. */
export function showCode(sketch: RequestSketch): void {
  const isCurl = chosen("language") === "curl";
  const painted = sketch.fields.some(([name, value]) => name === "mask" && (value as File).name === MASK_NAME);
  byId("code").textContent = isCurl ? asCurl(sketch) : asFetch(sketch);
  byId("code-hint").textContent = [
    `Run it ${isCurl ? "" : "as a module under Node or Deno, "}in the folder that holds the picture.`,
    painted ? `“Save mask” gives you ${MASK_NAME}.` : "",
    sketch.needsKey ? `Set ${KEY_VARIABLE} to your key first.` : "",
  ].join(" ");
}

export async function copyCode(): Promise<void> {
  const button = byId("copy");
  try {
    await navigator.clipboard.writeText(byId("code").textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Plain HTTP has no clipboard, except on localhost.
    getSelection()?.selectAllChildren(byId("code"));
    button.textContent = "Selected: copy it now";
  }
  setTimeout(() => button.textContent = "Copy", 2000);
}
