import { ReanchorError } from "../errors.ts";
import type { Layout } from "../image/raster.ts";
import type { Task } from "./vocabulary.ts";

/** What one request may ask for. Each is checked before the work that it bounds. */
export interface Limits {
  /** Pixels of the picture, of its mask, and of the upscaled result. */
  maxPixels: number;
  /** The longer side of a kernel. */
  maxKernel: number;
  /** The side of a square tile, overlap included, which sets the working memory. */
  maxTile: number;
  /** Estimated arithmetic in billions of multiply-adds; a core does some 40 a second. */
  maxWork: number;
}

export const DEFAULT_LIMITS: Limits = { maxPixels: 64_000_000, maxKernel: 201, maxTile: 2048, maxWork: 40_000 };

/**
 * Returns how many times larger the result is.
 *
 * @throws {ReanchorError} `too-many-pixels` when the result would have more than `maxPixels`.
 */
export function checkSize(
  task: Task,
  options: { scale?: number },
  { width, height }: Layout,
  maxPixels: number,
): number {
  const scale = task === "upscale" ? options.scale ?? 2 : 1, pixels = width * height * scale ** 2;
  if (pixels <= maxPixels) return scale;
  const size = `${width}x${height}${scale > 1 ? `, ${width * scale}x${height * scale} at scale ${scale}` : ""}`;
  throw new ReanchorError(
    "too-many-pixels",
    `The image is ${size}: ${pixels} pixels, and the limit is ${maxPixels}.`,
    "image",
  );
}
