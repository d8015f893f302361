import { refuseOption, shown } from "../../errors.ts";
import { chooseMethod, isUnrolled, type Method } from "../methods/method.ts";
import type { Options } from "../options/schema.ts";
import { softnessOf } from "../../estimate/blur/classifier.ts";
import { type Catalogue, namedModel } from "../../priors/catalogue.ts";
import { upscalerFeatures } from "../../priors/upscaler.ts";
import { blurWeights } from "../methods/default_weights.ts";
import { estimateNoiseLevel, JPEG_ERROR, whiteLevel } from "../plan/noise.ts";
import type { DraftPlan } from "../plan/plan.ts";
import type { PlanningStep, TaskDefinition } from "./definition.ts";
import { isGiven } from "../plan/kernel.ts";
import type { Layout } from "../../image/raster.ts";
import { withTiles } from "../plan/work.ts";
import { isDenseDetail, visibleNoise } from "../../estimate/noise/visible.ts";
import { compressionNoise } from "../plan/compression.ts";
import { denoise } from "./denoise.ts";
import type { Toolkit } from "../toolkit.ts";

/** Averaging views softens edges a little. Telling the net of natural of this much softness, in pixels, makes up for it. */
const LEAST_NATURAL_SOFTNESS = 0.12;
/** From this level (0–255) the upscalers must be told of the noise. */
const STRONG_NOISE = 5;
/** The most flipped and rotated views whose results are averaged (a self-ensemble). Texture that was invented differs between them, and more would average it away. */
const MOST_VIEWS = { faithful: 8, natural: 2 };
/** `fast` averages a shipped net's views as far as they hold no more than this many pixels together. */
const ENSEMBLE_PIXEL_BUDGET = 160_000;

const CLEAN_NET = "faithful_clean";

/** A JPEG whose mean step is under this, which is a quality of about 88, is not worth deblocking first. */
const FAINTEST_STEP = 4;

function viewsFor({ preset }: Method, id: string, detail: keyof typeof MOST_VIEWS, { width, height }: Layout): number {
  if (preset === "best") return MOST_VIEWS[detail];
  const affordable = preset === "fast" && id === detail ? ENSEMBLE_PIXEL_BUDGET / (width * height) : 1;
  return [4, 2].find((views) => views <= Math.min(affordable, MOST_VIEWS[detail])) ?? 1;
}

/** Whether the request runs an upscaler. A kernel, a named solver or prior, and `converge` run a solver instead. */
function runsUpscaler(options: Options): boolean {
  return !isGiven(options.kernel) && isUnrolled(chooseMethod(options));
}

export function checkUpscaling(options: Options): void {
  const { scale, width, height, model, detail } = options;
  if (scale && (width || height)) {
    refuseOption("scale", `scale=${scale} would be ignored, since a box was given. Give one or the other.`);
  }
  if (runsUpscaler(options) || !model && detail !== "natural") return;
  const [field, value] = model ? ["model", shown(model)] : ["detail", detail];
  refuseOption(
    field,
    `${field}=${value} would be ignored: a kernel, a named solver or prior, and preset=converge run no upscaler.`,
  );
}

/** The fields of a plan that runs an upscaler. */
export function upscalerDraft(
  { model, detail = "faithful" }: Options,
  { method, scale, layout }: Pick<DraftPlan, "method" | "scale" | "layout">,
  { upscalers }: Catalogue,
): Partial<DraftPlan> {
  const id = model ?? detail;
  const { manifest } = namedModel(upscalers, id, "upscaler");
  if (scale > manifest.scale) {
    refuseOption(
      "scale",
      `scale must be at most ${manifest.scale}, which the model ${id} enlarges by; this request needs ${scale}.`,
    );
  }
  const upscaler = { model: id, views: viewsFor(method, id, detail, layout), features: {} };
  return {
    upscaler,
    method: { ...method, solver: "hppp", prior: id },
    invented: id !== "faithful" && id !== CLEAN_NET,
  };
}

/** Tells the upscaler of the picture's compression, softness and noise. */
export const describeToUpscaler: PlanningStep = async (plan, context) => {
  if (!plan.upscaler) return;
  const [sample, compression] = [await context.sample(), await context.compression()];
  const natural = plan.upscaler.model === "natural";
  const softness = Math.max(softnessOf(await context.blurReading()), natural ? LEAST_NATURAL_SOFTNESS : 0);
  const white = plan.noise.estimated ? whiteLevel(sample) : plan.gain * plan.noise.value;
  // The net of natural sharpens whatever it takes for detail, so it is told of fainter noise too.
  const faint = natural && plan.noise.estimated ? visibleNoise(sample.windows, white) : 0;
  const strong = plan.noise.estimated ? white >= STRONG_NOISE && !isDenseDetail(sample.windows, white) : white >= 1;
  const noise = strong ? white : faint;
  const lossless = !context.lossy && !compression;
  // Many a PNG was once a JPEG and has been resized since, which leaves ringing but no grid to find.
  const lossy = !lossless || natural;
  const jpeg = compression?.grid ? { ...compression, grid: compression.grid } : context.jpeg;
  plan.upscaler = { ...plan.upscaler, lossless, features: upscalerFeatures({ lossy, jpeg, softness, noise }) };
};

/** For planning an optional run, which is left out and not refused when it passes the limit. */
const withoutWorkLimit = (toolkit: Toolkit): Toolkit => ({
  ...toolkit,
  limits: { ...toolkit.limits, maxWork: Infinity },
});

/** On a picture with no loss, softness or noise, `best` runs a deeper net that was trained on nothing else. */
const preferCleanNet: PlanningStep = (plan, { task, options, toolkit }) => {
  const { upscaler, method } = plan;
  if (method.preset !== "best" || options.model || upscaler?.model !== "faithful") return;
  if (Object.values(upscaler.features).some(Boolean)) return;
  const changes = { upscaler: { ...upscaler, model: CLEAN_NET }, method: { ...method, prior: CLEAN_NET } };
  const deeper = withTiles(task, { ...plan, ...changes }, withoutWorkLimit(toolkit));
  if (deeper.work <= toolkit.limits.maxWork) Object.assign(plan, deeper);
};

/** Where there is time for several views, `faithful` also deblocks a JPEG, which costs about as much as one more. */
const addDeblocking: PlanningStep = async (plan, context) => {
  const { upscaler, periodic, luma } = plan;
  if (upscaler?.model !== "faithful" || upscaler.views < 2 || upscaler.features.noise || periodic) return;
  const compression = await context.compression();
  if (!compression?.grid || compression.luma < FAINTEST_STEP) return;
  const { toolkit, options } = context;
  const sameSize = { ...plan, scale: 1, size: undefined, upscaler: undefined, method: chooseMethod(options) };
  const stage = { ...sameSize, task: "denoise", compression, noise: compressionNoise(compression, luma), warnings: [] };
  const deblocking = withTiles(denoise, stage, withoutWorkLimit(toolkit));
  if (plan.work + deblocking.work > toolkit.limits.maxWork) return;
  Object.assign(plan, { work: plan.work + deblocking.work, upscaler: { ...upscaler, deblocking } });
};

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
  draft(options, draft, catalogue) {
    if (draft.scale === 1) return { blend: 0, warnings: ["The picture already fills the box, so it is unchanged."] };
    return runsUpscaler(options) ? upscalerDraft(options, draft, catalogue) : {};
  },
  planning: [estimateNoiseLevel(JPEG_ERROR.sharp), describeToUpscaler, preferCleanNet, addDeblocking],
  operator: "blur",
  schedule: "upscale",
  trainedNoise: 25,
  receptiveField: 16,
  weights: {
    ...blurWeights((scale) => 0.8 / scale, 11),
    certified: (level, scale) => [6.5 * level ** 0.7, 10 * scale / level ** 0.9],
  },
};
