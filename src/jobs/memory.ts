import { bandDecodingBytes, bandEncodingBytes, decodingBytes, encodingBytes, LENT_BYTES } from "../image/memory.ts";
import { type Layout, rasterBytes } from "../image/raster.ts";
import { MOST_TURNED_BYTES } from "../image/resize/while_decoding.ts";
import { resultLayout } from "../restore/geometry.ts";
import type { Plan } from "../restore/plan.ts";
import { partsOf } from "./parts.ts";
import type { JobRequest, StepMemory, Upload } from "./system.ts";

/** What a store may gather before it writes. */
export const WRITE_BYTES = 5 * 2 ** 20;

const holeBytes = ({ hasHoles }: Plan, { width, height }: Pick<Layout, "width" | "height">): number =>
  hasHoles ? width * height : 0;
const rowsOf = (layout: Layout, rows: number): number =>
  rasterBytes({ ...layout, height: Math.min(rows, layout.height) });

function wholeFile(file?: Upload): number {
  return file ? file.size + decodingBytes(file) : 0;
}

function bandedFile(file?: Upload): number {
  return file?.banded ? bandDecodingBytes(file) : wholeFile(file);
}

function solveMemory(plan: Plan): number {
  const { layout, tiling: { wraps } } = plan;
  return partsOf(plan).reduce((most, { window, area }) => {
    const input = (wraps ? 2 : 1) * rasterBytes({ ...layout, ...window }) + holeBytes(plan, window);
    // The output is copied into its record.
    return Math.max(most, input + 2 * rasterBytes({ ...layout, ...area }));
  }, 0);
}

export function bandedMemory(request: JobRequest, plan: Plan): StepMemory {
  const result = resultLayout(plan);
  // A small reduced picture is turned upright whole.
  const turned = plan.resize ? 2 * Math.min(rasterBytes(plan.layout), MOST_TURNED_BYTES) : 0;
  const writing = (held: number): number => Math.max(0, held + WRITE_BYTES - LENT_BYTES);
  return {
    prepare: writing(Math.max(bandedFile(request.image) + turned, bandedFile(request.mask))),
    solve: solveMemory(plan),
    finish: writing(
      2 * rowsOf(result, plan.tiling.step.y * plan.scale) + bandEncodingBytes(result, plan.output),
    ),
  };
}

export function wholeMemory(request: JobRequest, plan: Plan): StepMemory {
  const result = resultLayout(plan);
  return {
    prepare: wholeFile(request.image) + wholeFile(request.mask) +
      holeBytes(plan, request.image),
    solve: solveMemory(plan),
    finish: encodingBytes(result, plan.output),
  };
}
