// The requests behind each release's stored jobs, which make_fixtures.ts sent to it and the tests send again.
import { fileURLToPath } from "node:url";

export const API_KEY = "release";
export const AUTHORIZED = { Authorization: `Bearer ${API_KEY}` };

export interface Release {
  commit: string;
  /** The folder of what it wrote. */
  fixtures: string;
  /** Each took the release at least two parts. `image` and `mask` name files. */
  requests: Record<string, Record<string, string>>;
}

const folder = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export const RELEASES: Release[] = [{
  commit: "1128c25",
  fixtures: folder("fixtures/"),
  requests: {
    denoise: { task: "denoise", image: "noisy.png" },
    deblur: { task: "deblur", image: "grey.png", kernel: "motion:5,60", noise: "3" },
    inpaint: { task: "inpaint", image: "grey.png", mask: "mask.png" },
    upscale: { task: "upscale", image: "small.png", scale: "2" },
    "own-model": { task: "denoise", image: "grey.png", solver: "hqs", prior: "mine", iterations: "2", noise: "5" },
  },
}, {
  commit: "fe1380e",
  fixtures: folder("fe1380e/fixtures/"),
  requests: {
    "two-stages": { task: "enhance", image: "shaken.png", scale: "2", preset: "instant" },
    removal: { task: "inpaint", image: "tall.png", mask: "object.png" },
    "own-upscaler": { task: "upscale", image: "tall.png", scale: "2", model: "my-upscaler" },
    "own-inpainter": { task: "inpaint", image: "tall.png", mask: "object.png", model: "my-inpainter" },
  },
}];

export interface StoredJob {
  id: string;
  /** A key of its release's `requests`. */
  request: string;
  stage: "queued" | "half-solved" | "finished" | "cancelled";
  /** The release's reply to `GET /v1/jobs/{id}`. */
  reply: Record<string, unknown>;
  /** The bodies of the messages that were still in the queue. */
  messages: object[];
}

export function formOf({ fixtures }: Release, fields: Record<string, string>): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) {
    form.set(name, value.endsWith(".png") ? new Blob([Deno.readFileSync(`${fixtures}pictures/${value}`)]) : value);
  }
  return form;
}

export function submission(release: Release, { request, stage }: Pick<StoredJob, "request" | "stage">): RequestInit {
  const headers = { ...AUTHORIZED, "Idempotency-Key": `${request} ${stage}` };
  return { method: "POST", headers, body: formOf(release, release.requests[request]) };
}
