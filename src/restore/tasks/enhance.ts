import { isRound, radiusOf } from "../../estimate/blur/defocus.ts";
import { visibleNoise } from "../../estimate/noise/visible.ts";
import { chooseMethod, isUnrolled } from "../methods/method.ts";
import { kernelOf } from "../plan/kernel.ts";
import type { Plan } from "../plan/plan.ts";
import { deblur } from "./deblur.ts";
import type { PlanningContext, PlanningStep, TaskDefinition } from "./definition.ts";
import { denoise } from "./denoise.ts";
import { checkUpscaling, upscale } from "./upscale.ts";
import { qualityOfStep } from "../../estimate/compression.ts";
import { ReanchorError } from "../../errors.ts";
import { compressionNoise } from "../plan/compression.ts";
import { withTiles } from "../plan/work.ts";
import { whiteLevel } from "../plan/noise.ts";

/** From this mean quantisation step, which is a JPEG of quality 70, compression artefacts are visible. */
const VISIBLE_STEP = 9.5;

const rounded = (value: number): number => +value.toPrecision(3);

/** Plans one stage as its own route would. */
async function planStage(
  name: string,
  task: TaskDefinition,
  plan: Plan,
  context: PlanningContext,
  changes: Partial<Plan> = {},
): Promise<Plan> {
  const stage = { ...plan, task: name, noise: { ...plan.noise }, warnings: [], ...changes };
  for (const step of task.planning) await step(stage, { ...context, task });
  return stage;
}

/** The stage for noise of this level (0–255), for compression, or for both. */
async function planDenoising(plan: Plan, context: PlanningContext, level: number): Promise<Plan> {
  const compression = await context.compression();
  const { options, toolkit } = context;
  if (typeof options.noise === "number" && compression && isUnrolled(plan.method) && level < compression.luma / 7) {
    // The noise that was given is fainter than the compression's error, so that is the damage to mend.
    const noise = compressionNoise(compression, plan.luma);
    return withTiles(denoise, { ...plan, task: "denoise", compression, noise, warnings: [] }, toolkit);
  }
  const stage = await planStage(
    "denoise",
    denoise,
    plan,
    level ? context : { ...context, options: { ...options, noise: undefined } },
  );
  // Large flat parts can hide from denoise's own estimate a faint noise that was found here.
  return stage.blend ? stage : { ...stage, blend: 1, noise: { value: level, estimated: true }, warnings: [] };
}

/** Finds noise, compression and blur, and plans the fewest stages that mend them. */
const diagnose: PlanningStep = async (plan, context) => {
  const { options } = context;
  const sameSize = { scale: 1, size: undefined, upscaler: undefined, invented: false, method: chooseMethod(options) };
  const sample = await context.sample();
  const level = typeof options.noise === "number"
    ? options.noise
    : visibleNoise(sample.windows, whiteLevel(sample)) / plan.gain;
  const step = (await context.compression())?.luma ?? 0;
  const deblurring = await planStage("deblur", deblur, plan, { ...context, speculative: true }, sameSize);
  const blur = deblurring.blend === 1 ? deblurring : undefined;
  const found = {
    noise: level ? { level: rounded(level) } : null,
    compression: step >= VISIBLE_STEP ? { step: rounded(step), quality: qualityOfStep(step) } : null,
    blur: blur
      ? {
        radius: rounded(radiusOf(kernelOf(blur.kernel!))),
        kind: isRound(kernelOf(blur.kernel!)) ? "defocus" : "shake",
      } as const
      : null,
  };

  // The deblurring net and the upscalers each take out noise and compression as they go.
  const stages = blur ? [blur] : [];
  if (plan.scale > 1) {
    stages.push(
      blur
        ? await planStage("upscale", { ...upscale, planning: [] }, plan, context, {
          noise: { value: 0, estimated: false },
        })
        : await planStage("upscale", upscale, plan, context),
    );
  } else if (!blur && (found.noise || found.compression)) {
    stages.push(await planDenoising(plan, context, level));
  }
  const work = stages.reduce((sum, stage) => sum + stage.work, 0);
  const { maxWork } = context.toolkit.limits;
  if (work > maxWork) {
    const message = `Deblurring and enlarging take about ${
      Math.ceil(work)
    } billion multiply-adds, and the limit is ${maxWork}.`;
    throw new ReanchorError("too-much-work", `${message} Use a smaller picture, or a lighter preset.`, "image");
  }
  Object.assign(plan, {
    found,
    stages,
    blend: stages.length ? 1 : 0,
    keepsFile: stages.length === 0 && options.quality === undefined,
    tiling: (stages[0] ?? plan).tiling,
    work,
  });
};

export const enhance: TaskDefinition = {
  ...denoise,
  summary: "Find what is wrong with a picture, and mend it",
  example: { form: { image: "@photo.jpg" }, command: "uploads/ -o better/" },
  playground: {
    done: "enhanced",
    startsAtOnce: true,
    samples: [{ label: "Squashed", image: "squashed.jpg" }],
  },
  options: ["scale", "width", "height", "detail"],
  defaultFormat: "same",
  checkOptions: checkUpscaling,
  draft: (options, draft, catalogue) =>
    draft.scale > 1 ? upscale.draft!({ detail: "natural", ...options }, draft, catalogue) : {},
  planning: [diagnose],
};
