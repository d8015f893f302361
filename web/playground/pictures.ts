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

/** The service applies a WebP's EXIF orientation, and a browser may not. */
async function isWebpWithExif(blob: Blob): Promise<boolean> {
  const head = new Uint8Array(await blob.slice(0, 21).arrayBuffer());
  return String.fromCharCode(...head.subarray(8, 16)) === "WEBPVP8X" && (head[20] & 8) !== 0;
}

/**
 * What the browser cannot read, such as TIFF, the service turns into a PNG, or explains what is wrong with.
 *
 * @param field Where an error belongs.
 */
export async function displayable(blob: Blob, field: string, signal?: AbortSignal): Promise<Picture> {
  try {
    const own = await isWebpWithExif(blob) ? undefined : await measured(blob).catch(() => undefined);
    if (own) return own;
    const unchanged = await call("/v1/denoise", { image: new File([blob], "image"), noise: "0" }, "image/png", signal);
    return await measured(await unchanged.blob());
  } catch (error) {
    const { message, field: blamed = "image" } = error as FieldError;
    throw new FieldError(message, blamed === "image" ? field : blamed);
  }
}
