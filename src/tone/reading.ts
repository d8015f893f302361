// A small trained net reads what is wrong with a picture's light and colour. models/tone.md describes it.
import type { Encoding } from "../image/metadata/read_icc.ts";
import type { Rect } from "../image/raster.ts";
import type { Session } from "../inference/session.ts";
import {
  COLOUR_OUTPUTS,
  type ColourCorrection,
  colourCorrectionOf,
  EXPOSURE_OUTPUTS,
  type ExposureCorrection,
  exposureCorrectionOf,
} from "./correction.ts";
import { featuresOf, NET_SIDE } from "./features.ts";
import type { Colour } from "./light.ts";
import { lightOf, type Overview, OVERVIEW_SIDE } from "./overview.ts";

export const TONE_NET = "tone.onnx";

const FAULTS = ["dark", "bright", "backlit", "cast", "faded"] as const;
export type Fault = (typeof FAULTS)[number];

export interface ToneReading {
  /** The corrections that the picture would need, if it were not meant as it is. */
  colour: ColourCorrection;
  exposure: ExposureCorrection;
  /** The logarithm of the odds of each fault. */
  odds: Record<Fault, number>;
  /** Some of the scene's cells, as linear light with sRGB's primaries. */
  lights: Colour[];
}

/** The net sees one cell in 16, so it looks four times: at other cells, and twice in a mirror. */
const VIEWS = [[0.125, 0.375], [0.375, 0.875], [0.625, 0.125], [0.875, 0.625]];

/** The cells of one view. Opaque ones stand in for those that are transparent. */
function cellsOf({ opaque }: Overview, scene: Rect, view: number): number[] {
  const [across, down] = VIEWS[view], cells = [];
  for (let row = 0; row < NET_SIDE; row++) {
    for (let i = 0; i < NET_SIDE; i++) {
      const x = scene.x + Math.floor(((view % 2 ? NET_SIDE - 1 - i : i) + across) * scene.width / NET_SIDE);
      cells.push((scene.y + Math.floor((row + down) * scene.height / NET_SIDE)) * OVERVIEW_SIDE + x);
    }
  }
  const shown = cells.filter((cell) => opaque[cell]);
  return cells.map((cell, i) => opaque[cell] ? cell : shown[i % shown.length] ?? cell);
}

/** @param isAsked Whether the corrections are wanted even if no fault is likely. If not, one view may settle it. */
export async function readTone(
  overview: Overview,
  scene: Rect,
  encoding: Encoding,
  net: Session,
  isAsked: boolean,
): Promise<ToneReading> {
  const count = COLOUR_OUTPUTS + EXPOSURE_OUTPUTS + FAULTS.length;
  const reading = { shape: [1, count, 1, 1], data: new Float32Array(count) }, sums = Array<number>(count).fill(0);
  let [lights, peaks, views]: [Colour[], number, number] = [[], 1, 0];
  while (views < VIEWS.length) {
    lights = cellsOf(overview, scene, views++).map((cell) => lightOf(overview, cell, encoding));
    const features = featuresOf(lights);
    await net.run(features.inputs, { reading });
    reading.data.forEach((output, i) => sums[i] += output);
    peaks *= features.peak;
    if (!isAsked && sums.slice(-FAULTS.length).every((odds) => odds < 0)) break;
  }
  const mean = sums.map((sum) => sum / views), peak = peaks ** (1 / views);
  return {
    colour: colourCorrectionOf(mean.splice(0, COLOUR_OUTPUTS), lights),
    exposure: exposureCorrectionOf(mean.splice(0, EXPOSURE_OUTPUTS), lights, peak),
    odds: Object.fromEntries(FAULTS.map((fault, i) => [fault, mean[i]])) as ToneReading["odds"],
    lights,
  };
}
