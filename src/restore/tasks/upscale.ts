import { refuseOption, shown } from "../../errors.ts";
import { softnessOf } from "../../estimate/blur/classifier.ts";
import type { Compression } from "../../estimate/compression.ts";
import { isDenseDetail } from "../../estimate/noise/texture.ts";
import { namedModel } from "../../priors/catalogue.ts";
import type { UpscalerManifest } from "../../priors/manifest.ts";
import { upscalerFeatures } from "../../priors/upscaler.ts";
import { blurReadingOf } from "../diagnosis/blur.ts";
import { compressionOf } from "../diagnosis/compression.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { energiesOf, visibleNoiseOf, whiteLevelOf } from "../diagnosis/noise.ts";
import { hasTwoTones, isPattern } from "../diagnosis/readings.ts";
import { isGiven } from "../methods/kernel.ts";
import { chooseMethod, isUnrolled } from "../methods/method.ts";
import { REPAIR_NAMES, type RepairName } from "../options/names.ts";
import type { Options } from "../options/schema.ts";
import { tiled } from "../plan.ts";
import type { Stage } from "../stages/kind.ts";
import type { SolveStage } from "../stages/solve/stage.ts";
import { upscalerModel, type UpscaleStage } from "../stages/upscale/stage.ts";
import type { TaskDefinition, TaskRequest } from "./definition.ts";
import { deblockStage } from "./denoise.ts";
import { noiseAndGain, noiseWarnings, solveStage } from "./solve_stage.ts";

/** From this level (0–255) the upscalers must be told of the noise. */
const STRONG_NOISE = 5;
/** `fast` averages a shipped net's views as far as they hold no more than this many pixels together. */
const ENSEMBLE_PIXEL_BUDGET = 160_000;

/** A JPEG whose mean step is under this, which is a quality of about 88, is not worth deblocking first. */
const FAINTEST_STEP = 4;

/** Whether the request runs an upscaler. A kernel, a named solver or prior, and `converge` run a solver instead. */
function runsUpscaler(options: Options): boolean {
  return !isGiven(options.kernel) && isUnrolled(chooseMethod(options));
}

export function checkUpscaling(options: Options): void {
  const { scale, width, height, model, detail } = options;
  if (scale && (width || height)) {
    refuseOption("scale", `scale=${scale} would be ignored, since a box was given. Give one or the other.`);
  }
  for (const name of ["fit", "enlarge"] as const) {
    if (options[name] === undefined || width || height) continue;
    refuseOption(name, `${name}=${options[name]} would be ignored, since there is no box. Give width or height.`);
  }
  if (runsUpscaler(options) || !model && detail !== "natural") return;
  const [field, value] = model ? ["model", shown(model)] : ["detail", detail];
  refuseOption(
    field,
    `${field}=${value} would be ignored: a kernel, a named solver or prior, and preset=converge run no upscaler.`,
  );
}

/** The stage that enlarges, told nothing yet of the picture's damage. */
export function draftUpscale(request: TaskRequest, measured?: Partial<SolveStage>): SolveStage | UpscaleStage {
  const { options, geometry, method, toolkit: { catalogue } } = request;
  const solve = solveStage("upscale", request, { ...geometry, ...measured });
  if (!runsUpscaler(options)) return solve;
  const { detail = "faithful", model: id = detail } = options;
  const { manifest } = namedModel(catalogue.upscalers, id, "upscaler");
  if (geometry.scale > manifest.scale) {
    const rule = `scale must be at most ${manifest.scale}, which the model ${id} enlarges by`;
    refuseOption("scale", `${rule}; this request needs ${geometry.scale}.`);
  }
  const { noise, gain, periodic, lumaOnly, layout } = solve;
  const affordable = method.preset === "fast" && id === detail
    ? ENSEMBLE_PIXEL_BUDGET / (layout.width * layout.height)
    : 1;
  const few = [4, 2].find((views) => views <= Math.min(affordable, manifest.views)) ?? 1;
  const hurries = method.preset !== "best" && !options.model && layout.width * layout.height > ENSEMBLE_PIXEL_BUDGET;
  const quick = hurries ? catalogue.upscalers.get(manifest.quickModel ?? "")?.manifest : undefined;
  return {
    kind: "upscale",
    ...geometry,
    method: { ...method, solver: "hppp", prior: quick && geometry.scale <= quick.scale ? quick.id : id },
    noise,
    gain,
    periodic,
    lumaOnly,
    views: method.preset === "best" ? manifest.views : few,
    invented: manifest.invents,
    features: {},
    warnings: noiseWarnings("upscale", noise, gain, manifest.trainedNoise),
  };
}

/** The level (0–255) of noise that an upscaler is told of. One that sharpens whatever it takes for detail hears of faint noise too. */
async function noiseToTell(
  { noise, gain }: UpscaleStage,
  manifest: UpscalerManifest,
  diagnosis: Diagnosis,
): Promise<number> {
  if (!noise.estimated) return gain * noise.value >= 1 ? gain * noise.value : 0;
  if (await isPattern(diagnosis)) return 0;
  const white = await whiteLevelOf(diagnosis);
  if (white >= STRONG_NOISE && !isDenseDetail(await energiesOf(diagnosis), white)) return white;
  return manifest.sharpensNoise ? await visibleNoiseOf(diagnosis) : 0;
}

/** The stage with a run that makes it better, if there is one: a deeper net on a clean picture, or a deblocking of a JPEG. */
function improved(stage: UpscaleStage, request: TaskRequest, compression?: Compression): UpscaleStage | undefined {
  const { method, features, views, periodic } = stage;
  const { cleanModel, deblocksFirst } = upscalerModel(stage, request.toolkit).manifest;
  if (cleanModel && method.preset === "best" && !request.options.model && !Object.values(features).some(Boolean)) {
    return { ...stage, method: { ...method, prior: cleanModel } };
  }
  // A deblocking costs about as much as one more view.
  if (!deblocksFirst || views < 2 || features.noise || periodic) return undefined;
  if (!compression?.grid || compression.luma < FAINTEST_STEP) return undefined;
  return { ...stage, deblocking: deblockStage(request, compression) };
}

/**
 * The stage that enlarges.
 *
 * @param mends The damage that it is told of, and so takes out as it goes.
 * @param earlier The stages before it, which count toward the limit on work.
 */
export async function upscaleStage(
  request: TaskRequest,
  diagnosis: Diagnosis,
  mends: readonly RepairName[] = REPAIR_NAMES,
  earlier: Stage[] = [],
): Promise<Stage> {
  const noiseless = { noise: { value: 0, estimated: false }, gain: diagnosis.gain };
  const draft = draftUpscale(request, mends.includes("noise") ? await noiseAndGain(request, diagnosis) : noiseless);
  if (!("views" in draft)) return draft;
  const { toolkit } = request, { manifest } = upscalerModel(draft, toolkit);
  const compression = mends.includes("compression") ? await compressionOf(diagnosis) : undefined;
  const pattern = await isPattern(diagnosis);
  const keepsShapes = pattern && !request.options.model && await hasTwoTones(diagnosis);
  const blur = mends.includes("blur") && !pattern ? softnessOf(await blurReadingOf(diagnosis)) : 0;
  const lossless = !diagnosis.lossy && !compression;
  const ownJpeg = mends.includes("compression") ? diagnosis.jpeg : undefined;
  const features = upscalerFeatures({
    // Many a PNG was once a JPEG and has been resized since, which leaves ringing but no grid to find.
    lossy: !lossless || manifest.sharpensNoise,
    jpeg: compression?.grid ? { ...compression, grid: compression.grid } : ownJpeg,
    softness: Math.max(blur, manifest.leastSoftness),
    noise: await noiseToTell(draft, manifest, diagnosis),
  });
  const stage = { ...draft, lossless, features, ...keepsShapes && { keepsShapes, invented: false } },
    better = improved(stage, request, compression);
  return better && diagnosis.budget.covers(tiled([...earlier, better], stage.layout, toolkit).work) ? better : stage;
}

export const upscale: TaskDefinition = {
  summary: "Enlarge up to 4 times",
  example: { form: { image: "@small.png", scale: 3 }, command: "- -o - --scale 3 < small.png > large.png" },
  playground: {
    done: "upscaled",
    samples: [{ label: "Small", image: "small.png" }, {
      label: "Thumbnail",
      image: "thumbnail.jpg",
      options: { scale: "4", detail: "natural" },
    }],
  },
  options: ["kernel", "boundary", "scale", "width", "height", "detail", "model"],
  defaultScale: 2,
  checkOptions(options) {
    if (options.scale === 1) refuseOption("scale", "scale must be 2, 3 or 4; got 1.");
    checkUpscaling(options);
  },
  problem: "upscale",
  draft: (request) => request.geometry.scale > 1 ? [draftUpscale(request)] : [],
  choose: async (request, diagnosis) =>
    request.geometry.scale > 1
      ? { stages: [await upscaleStage(request, diagnosis)] }
      : { stages: [], warnings: ["The picture already fills the box, so it is unchanged."] },
};
