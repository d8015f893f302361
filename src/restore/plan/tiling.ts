import { ReanchorError } from "../../errors.ts";
import { aligned, ALIGNMENT, halvedIfWhole, type Tiling, tiling } from "../../image/tiles.ts";
import { type Kernel, trimmed } from "../../operators/kernel.ts";
import { kernelFeatures } from "../../priors/features.ts";
import { kernelOf } from "./kernel.ts";
import type { Limits } from "../../config/limits.ts";
import { isUnrolled } from "../methods/method.ts";
import type { Plan } from "./plan.ts";
import type { TaskDefinition } from "../tasks/definition.ts";
import type { UpscalerManifest } from "../../priors/manifest.ts";
import { cheapestSteps, type Room } from "./cheapest_steps.ts";
import { torusSide } from "../../operators/torus.ts";

type Draft = Pick<Plan, "layout" | "scale" | "method" | "kernel" | "periodic" | "compression">;

/** The largest tile that fits a Worker with `fast`. Tiles are thus the same on every platform, except under a kernel. */
export const MODEL_TILE = 448;
/** From this many pixels, a second of waiting counts for more than a thirtieth of a decibel. */
export const LARGE_PICTURE = 1_500_000;
const TV_TILE = 1024;
/** The net that `fast` runs on compression is as wide as those of `best`, and fits a Worker with tiles of this side. */
const DEBLOCKING_TILE = 368;
const OBLONG = 1.25;
/** An iterative solver carries information this many pixels further than a learned schedule does. */
const ITERATIVE_CONTEXT = 16;
/** The roughness of a Gaussian of 1.4 pixels. */
const SMOOTH = -0.35;
const LONGEST_ECHO = 40;
const STREAK_ROOM = 8;
/** The tiles of a large picture, and the halves of a deblur, take so many pixels less overlap. */
const NARROWER_FIELD = 8;
/** A picture that fits one tile is halved from this many pixels, so that a second core can share it. */
const WORTH_HALVING = 100_000;

/** A streak's spectrum has zeros, which carry the doubt at an open edge several of its lengths inward. */
function isStreak(kernel: Kernel): boolean {
  return kernelFeatures(kernel).roughness > SMOOTH;
}

/** Whether a learned schedule runs on so large a picture that its tiles are cut for speed. */
export function isHurried({ layout, method, scale }: Draft): boolean {
  return isUnrolled(method) && method.preset !== "best" && scale === 1 && layout.width * layout.height > LARGE_PICTURE;
}

/**
 * How far the scene is solved past an open edge. Under a long streak, opposite edges need room to meet smoothly, unless
 * along that axis the tile lies `between` two others, so that both edges are dropped with its overlap.
 */
export function marginFor(kernel: Kernel, between = [false, false]): [across: number, down: number] {
  const room = isStreak(kernel) ? STREAK_ROOM : 0;
  const margin = (reach: number, axis: number): number => reach > 4 && !between[axis] ? reach + room : reach;
  return [margin(kernel.width >> 1, 0), margin(kernel.height >> 1, 1)];
}

/** The longest kernel, whatever its shape, that leaves a tile half as much core as it has overlap. */
export function longestKernel(task: TaskDefinition, { maxKernel, maxTile }: Limits): number {
  const fixed = 2.5 * (LONGEST_ECHO + task.receptiveField + ITERATIVE_CONTEXT) + 2 * STREAK_ROOM;
  return Math.min(maxKernel, 2 * Math.max(25, Math.floor((maxTile - fixed) / 4.5)) + 1);
}

export function tilingFor(task: TaskDefinition, plan: Draft, limits: Limits): Tiling {
  const { layout, scale, method, kernel, periodic } = plan;
  const blur = kernel && trimmed(kernelOf(kernel));
  const reach = blur ? Math.max(blur.width, blur.height) >> 1 : 0;
  const margin = blur ? Math.max(...marginFor(blur)) : 0;
  // A learned schedule takes too few steps to carry an edge's doubt far.
  const echo = blur && isStreak(blur) ? Math.min((isUnrolled(method) ? 0.7 : 3) * reach, LONGEST_ECHO) : 0;
  const context = isHurried(plan) && task.operator !== "mask"
    ? -NARROWER_FIELD
    : isUnrolled(method)
    ? 0
    : ITERATIVE_CONTEXT;
  const overlap = aligned((reach + echo + task.receptiveField + context) / scale);
  // A very long kernel's overlap would leave the usual tile little core.
  const usual = method.prior === "tv"
    ? TV_TILE
    : plan.compression && method.preset !== "instant"
    ? DEBLOCKING_TILE
    : MODEL_TILE;
  const wanted = Math.max(Math.min(usual, blur && limits.blurTile || usual), 3.5 * (overlap * scale + margin));
  const torus = Math.min(wanted, limits.maxTile);
  const side = Math.floor((torus - 2 * margin) / scale);
  // Memory goes by area, so an oblong picture may be somewhat longer than a tile and still stay whole.
  const { width, height } = layout, longer = Math.max(width, height);
  if (longer <= OBLONG * side && width * height <= side ** 2) {
    const whole = tiling(width, height, longer, overlap, periodic);
    const halves = isUnrolled(method) && !periodic && task.operator !== "mask" &&
      width * height * scale ** 2 >= WORTH_HALVING && 8 * (overlap + margin) <= longer;
    if (!halves) return whole;
    return { ...halvedIfWhole(whole), overlap: blur && method.preset !== "best" ? overlap - NARROWER_FIELD : overlap };
  }
  if (side < 2 * overlap + 4 * ALIGNMENT) {
    const needed = (2 * overlap + 4 * ALIGNMENT) * scale + 2 * margin;
    const message =
      `This request needs tiles of ${needed} pixels, and the limit is ${limits.maxTile}. Use a smaller kernel.`;
    throw new ReanchorError("too-much-work", message, "kernel");
  }
  const square = tiling(width, height, side, overlap, periodic);
  if (!blur || !isHurried(plan) || periodic) return square;
  const step = cheapestSteps(
    layout,
    overlap,
    (length, edges, axis) => torusSide(length, marginFor(blur, [!edges, !edges])[axis], 1),
    { width: OBLONG * torus, height: torus, area: torus ** 2 },
  );
  return { ...square, step: step ?? square.step };
}

/** A picture is mirrored so far past its edges, since an upscaler errs beside the zeros that pad its input. */
export const EDGE_PADDING = 8;

/** The side of a square that an upscaler is run on. Its features have the input's size, and so four times a denoiser's. */
export function upscalerSide({ tile, overlap }: UpscalerManifest, { maxTile }: Limits): number {
  return Math.max(Math.min(tile, maxTile / 2), 2 * aligned(overlap) + 4 * ALIGNMENT);
}

/** What an upscaler may be run on. A shipped net also takes an oblong of about the square's area. */
export function upscalerRoom(manifest: UpscalerManifest, limits: Limits): Room {
  const side = upscalerSide(manifest, limits);
  return { width: manifest.condition ? OBLONG * side : side, height: side, area: 1.05 * side ** 2 };
}

export function upscalerTiling({ layout, periodic }: Draft, manifest: UpscalerManifest, limits: Limits): Tiling {
  const [side, overlap] = [upscalerSide(manifest, limits), aligned(manifest.overlap)];
  const square = tiling(layout.width, layout.height, side, overlap, periodic);
  if (periodic || !manifest.condition || Math.max(layout.width, layout.height) <= side) return square;
  const padded = (length: number, edges: number): number => length + edges * EDGE_PADDING;
  return { ...square, step: cheapestSteps(layout, overlap, padded, upscalerRoom(manifest, limits)) ?? square.step };
}
