import type { Limits } from "../../../config/limits.ts";
import { ReanchorError } from "../../../errors.ts";
import { FIT_CELL } from "../../../estimate/blur/local_fit.ts";
import { aligned, ALIGNMENT, halvedIfWhole, type Tiling, tiling } from "../../../image/tiles.ts";
import { type Kernel, trimmed } from "../../../operators/kernel.ts";
import { torusSide } from "../../../operators/torus.ts";
import { kernelFeatures } from "../../../priors/features.ts";
import { isLarge } from "../../geometry.ts";
import { PROBLEMS } from "../../methods/inverse_problems.ts";
import { kernelOf } from "../../methods/kernel.ts";
import { isUnrolled } from "../../methods/method.ts";
import type { Toolkit } from "../../toolkit.ts";
import { cheapestSteps, OBLONG } from "../cheapest_steps.ts";
import { operatorOf, scheduleOf, type SolveStage } from "./stage.ts";

/** The largest tile that fits a Worker with `fast`. Tiles are thus the same on every platform, except under a kernel. */
export const MODEL_TILE = 448;
const TV_TILE = 1024;
/** An iterative solver carries information this many pixels further than a learned schedule does. */
const ITERATIVE_REACH = 16;
/** The roughness of a Gaussian of 1.4 pixels. */
const SMOOTH = -0.35;
const LONGEST_RINGING = 40;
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
export function isCutForSpeed({ layout, method, scale }: SolveStage): boolean {
  return isUnrolled(method) && method.preset !== "best" && scale === 1 && isLarge(layout);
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
export function longestKernel({ maxKernel, maxTile }: Limits): number {
  const fixed = 2.5 * (LONGEST_RINGING + PROBLEMS.deblur.receptiveField + ITERATIVE_REACH) + 2 * STREAK_ROOM;
  return Math.min(maxKernel, 2 * Math.max(25, Math.floor((maxTile - fixed) / 4.5)) + 1);
}

export function blurOfStage({ kernel }: SolveStage): Kernel | undefined {
  return kernel && trimmed(kernelOf(kernel));
}

/** The overlap that a solver's tiles need. */
export function solverReach(stage: SolveStage): number {
  const { method, problem, scale } = stage, blur = blurOfStage(stage);
  const radius = blur ? Math.max(blur.width, blur.height) >> 1 : 0;
  // A learned schedule takes too few steps to carry an edge's doubt far.
  const ringing = blur && isStreak(blur) ? Math.min((isUnrolled(method) ? 0.7 : 3) * radius, LONGEST_RINGING) : 0;
  const narrowing = isCutForSpeed(stage) && operatorOf(stage) !== "mask" ? NARROWER_FIELD : 0;
  const field = PROBLEMS[problem].receptiveField + (isUnrolled(method) ? -narrowing : ITERATIVE_REACH);
  return aligned((radius + ringing + field + (stage.easing ? FIT_CELL : 0)) / scale);
}

export function solverTiling(stage: SolveStage, overlap: number, { limits, catalogue }: Toolkit): Tiling {
  const { layout, scale, method, periodic } = stage, blur = blurOfStage(stage);
  const margin = blur ? Math.max(...marginFor(blur)) : 0;
  const usual = method.prior === "tv" ? TV_TILE : scheduleOf(stage, catalogue)?.tile ?? MODEL_TILE;
  // A very long kernel's overlap would leave the usual tile little core.
  const wanted = Math.max(Math.min(usual, blur && limits.blurTile || usual), 3.5 * (overlap * scale + margin));
  const torus = Math.min(wanted, limits.maxTile);
  const side = Math.floor((torus - 2 * margin) / scale);
  const { width, height } = layout, longer = Math.max(width, height);
  if (longer <= OBLONG * side && width * height <= side ** 2) {
    const whole = tiling(width, height, longer, overlap, periodic);
    const halves = isUnrolled(method) && !periodic && operatorOf(stage) !== "mask" &&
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
  if (!blur || !isCutForSpeed(stage) || periodic) return square;
  const step = cheapestSteps(
    layout,
    overlap,
    (length, edges, axis) => torusSide(length, marginFor(blur, [!edges, !edges])[axis], 1),
    { width: OBLONG * torus, height: torus, area: torus ** 2 },
  );
  return { ...square, step: step ?? square.step };
}
