// Super-resolution with an upscaler's result as the anchor a. One HPPP step x = μa + (1 − μ)Ta then holds it to the
// input b. Here Ta = a + UW(b − Aa): A blurs by the picture's softness and reduces, U interpolates, and the low-pass W
// keeps the frequencies in which the input deserves trust. Above those lie a JPEG's ringing and the unknown filter.
import { cropPlanes, type Planes, type Shape } from "../../../image/planes.ts";
import type { Rect } from "../../../image/raster.ts";
import { invalidModel } from "../../../inference/failures.ts";
import type { Session } from "../../../inference/session.ts";
import { addEnlarged, gaussianBlur, resample } from "../../../operators/resample.ts";
import { planesLike } from "../../../operators/separable.ts";
import { modelScale, SOFTNESS_SCALE, upscalerOf } from "../../../priors/upscaler.ts";
import { combine, dot } from "../../../solvers/vector.ts";
import type { Residuals } from "../../methods/run.ts";
import type { StageContext } from "../kind.ts";
import { keepGraphicsClean, repeatPixels } from "./clean_graphics.ts";
import { upscalerModel, type UpscaleStage } from "./stage.ts";

/** The standard deviation of W, in input pixels. */
const TRUSTED_BLUR = 1.5;
const ANCHOR_WEIGHT = 1 / 2;

/** How far the anchor moves toward a deblocked input, at every frequency. It was chosen on pictures set aside. */
const DEBLOCKED_SHARE = 0.4;

export interface Upscaled {
  large: Planes;
  residuals: Residuals;
  session: Session;
}

function rootMeanSquare(planes: Planes, rect: Rect): number {
  const { data } = cropPlanes(planes, rect);
  return Math.sqrt(dot(data, data) / data.length);
}

/** About how many floats `anchoredUpscale` lays beside planes of this shape. */
export function floatsToUpscale({ width, height, channels }: Shape, scale: number, views: number): number {
  // The filters' tables are counted as 16 more rows and columns.
  return (width + 16) * (height + 16) * ((3 + channels * Math.min(2, views)) * scale ** 2 + channels * (2 * scale + 9));
}

/**
 * Enlarges planes by the model's scale, in their workspace if they have one. The residuals are measured on `core`, away
 * from the planes' edges.
 *
 * @param deblocked The small picture without its blocks. Its errors are not the upscaler's, so the anchor takes a share.
 */
export async function anchoredUpscale(
  stage: UpscaleStage,
  small: Planes,
  core: Rect,
  { toolkit, signal, throwIfStopped }: StageContext,
  deblocked?: Planes,
): Promise<Upscaled> {
  const { views, lossless, features, gain } = stage;
  const net = await upscalerModel(stage, toolkit).open(small.channels);
  const scale = modelScale(net.manifest, stage.scale);
  const upscale = upscalerOf(net, small, scale, features);
  const large = planesLike(small, small.width * scale, small.height * scale);
  if (stage.keepsShapes) {
    repeatPixels(small, large);
    return { large, residuals: { iteration: 1, fixedPoint: 0, data: 0 }, session: net.session };
  }
  const latest = views > 1 ? planesLike(small, large.width, large.height) : large;
  for (let k = 0; k < views; k++) {
    await upscale({ transposed: k % 2 === 1, turns: k >> 1 }, latest);
    if (views > 1) combine(large.data, 1, large.data, 1 / views, latest.data);
    await toolkit.yieldAfter(small.width * small.height * net.manifest.cost / 1e9);
    signal?.throwIfAborted();
    throwIfStopped?.();
  }

  const softness = (features.softness ?? 0) / SOFTNESS_SCALE;
  function misfitTo(input: Planes): Planes {
    const reduced = gaussianBlur(resample(large, small.width, small.height), softness);
    combine(reduced.data, 1, input.data, -1, reduced.data);
    return reduced;
  }
  if (deblocked) addEnlarged(large, misfitTo(deblocked), DEBLOCKED_SHARE);

  const misfit = misfitTo(small);
  const trusted = gaussianBlur(misfit, TRUSTED_BLUR);
  addEnlarged(large, trusted, 1 - ANCHOR_WEIGHT);
  if (net.manifest.condition && !features.noise) keepGraphicsClean(small, large, Boolean(features.lossy) && !lossless);
  // Interpolating and reducing leave so smooth a step as it is, so both residuals are read at the small size.
  const fixedPoint = rootMeanSquare(trusted, core) / gain;
  combine(misfit.data, 1, misfit.data, ANCHOR_WEIGHT - 1, gaussianBlur(trusted, softness).data);
  const data = 255 * rootMeanSquare(misfit, core) / gain;
  if (!Number.isFinite(data)) {
    throw invalidModel(`The output of the model ${net.manifest.id} is not finite on this picture.`);
  }
  return { large, residuals: { iteration: 1, fixedPoint, data }, session: net.session };
}
