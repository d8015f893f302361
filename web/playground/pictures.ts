import { FORMATS } from "../../src/image/formats/table.ts";
import { type Probe, probe } from "../../src/image/probe.ts";
import { call } from "./client.ts";
import { point } from "./dom.ts";
import { FieldError } from "./errors.ts";

/** A picture in a form that this browser can show. */
export interface Picture {
  blob: Blob;
  width: number;
  height: number;
}

async function measured(blob: Blob): Promise<Picture> {
  const image = new Image();
  point(image, blob);
  try {
    await image.decode();
    return { blob, width: image.naturalWidth, height: image.naturalHeight };
  } finally {
    point(image);
  }
}

/** What a file's header says. It is left to the service to explain one that cannot be read. */
export function headerOf(blob: Blob): Promise<Probe | undefined> {
  return blob.arrayBuffer().then((buffer) => probe(new Uint8Array(buffer), "image")).catch(() => undefined);
}

/** The service applies a WebP's EXIF orientation, and a browser may not. */
async function isWebpWithExif(blob: Blob): Promise<boolean> {
  const head = new Uint8Array(await blob.slice(0, 21).arrayBuffer());
  return String.fromCharCode(...head.subarray(8, 16)) === "WEBPVP8X" && (head[20] & 8) !== 0;
}

/**
 * What the browser cannot read, such as TIFF, the service converts, or explains what is wrong with. A phone's
 * photograph becomes a JPEG, which is far quicker to make and to send than a PNG.
 *
 * @param field Where an error belongs.
 */
export async function displayable(blob: Blob, field: string, signal?: AbortSignal): Promise<Picture> {
  try {
    const own = await isWebpWithExif(blob) ? undefined : await measured(blob).catch(() => undefined);
    if (own) return own;
    const header = await headerOf(blob), format = header && FORMATS[header.format].photographic ? "same" : "png";
    const fields = { image: new File([blob], "image"), repair: "none", format };
    return await measured(await (await call("/v1/enhance", fields, "*/*", signal)).blob());
  } catch (error) {
    const { message, field: blamed = "image" } = error as FieldError;
    throw new FieldError(message, blamed === "image" ? field : blamed);
  }
}
