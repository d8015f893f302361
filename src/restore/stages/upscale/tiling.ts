import type { Limits } from "../../../config/limits.ts";
import { aligned, ALIGNMENT, type Tiling, tiling } from "../../../image/tiles.ts";
import type { UpscalerManifest } from "../../../priors/manifest.ts";
import { cheapestSteps, OBLONG, type Room } from "../cheapest_steps.ts";
import type { UpscaleStage } from "./stage.ts";

/** A picture is mirrored so far past its edges, since an upscaler errs beside the zeros that pad its input. */
export const EDGE_PADDING = 8;

/** The side of a square that an upscaler is run on. Its features have the input's size, and so four times a denoiser's. */
export function upscalerSide({ tile, overlap, multiple, condition }: UpscalerManifest, { maxTile }: Limits): number {
  // A user's model is promised no side longer than `tile`, with all padding.
  const allowed = condition ? tile : tile - tile % multiple - 2 * EDGE_PADDING, overlaps = 2 * aligned(overlap);
  return Math.max(Math.min(allowed, Math.max(maxTile / 2, overlaps + 4 * ALIGNMENT)), overlaps + ALIGNMENT);
}

/** What an upscaler may be run on. A shipped net also takes an oblong of about the square's area. */
export function upscalerRoom(manifest: UpscalerManifest, limits: Limits): Room {
  const side = upscalerSide(manifest, limits);
  return { width: manifest.condition ? OBLONG * side : side, height: side, area: 1.05 * side ** 2 };
}

export function upscalerTiling(
  { layout, periodic }: UpscaleStage,
  overlap: number,
  manifest: UpscalerManifest,
  limits: Limits,
): Tiling {
  const side = Math.max(upscalerSide(manifest, limits), 2 * overlap + 4 * ALIGNMENT);
  const square = tiling(layout.width, layout.height, side, overlap, periodic);
  if (periodic || !manifest.condition || Math.max(layout.width, layout.height) <= side) return square;
  const padded = (length: number, edges: number): number => length + edges * EDGE_PADDING;
  return { ...square, step: cheapestSteps(layout, overlap, padded, upscalerRoom(manifest, limits)) ?? square.step };
}
