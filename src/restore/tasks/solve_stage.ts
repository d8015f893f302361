import { type Catalogue, INSTANT_MODEL } from "../../priors/catalogue.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { givenNoise, JPEG_ERROR, type NoisePlan, whiteNoise } from "../diagnosis/noise.ts";
import type { ProblemName } from "../methods/inverse_problems.ts";
import { chooseMethod, type Method } from "../methods/method.ts";
import type { Options } from "../options/schema.ts";
import { scheduleOf, type SolveStage } from "../stages/solve/stage.ts";
import type { TaskRequest } from "./definition.ts";

/** Warns of more noise than a net was trained on. */
export function noiseWarnings(verb: string, noise: NoisePlan, gain: number, trainedNoise = Infinity): string[] {
  const most = trainedNoise / gain;
  if (noise.value <= 1.1 * most) return [];
  return [`The models were trained to ${verb} at noise up to ${+most.toPrecision(2)}; this is noisier.`];
}

/** The method that was asked for, unless that is the preset instant and it has no schedule for this problem. */
export function methodFor(problem: ProblemName, options: Options, { models }: Catalogue): Method {
  const lacksInstant = options.preset === "instant" && !models.get(INSTANT_MODEL)!.manifest.schedules![problem];
  return chooseMethod(lacksInstant ? { ...options, preset: "fast" } : options);
}

/** The stage that solves a problem as the request asks, with what has been `measured` of the picture. */
export function solveStage(problem: ProblemName, request: TaskRequest, measured: Partial<SolveStage> = {}): SolveStage {
  const { options, geometry, kernel, toolkit: { catalogue } } = request;
  const stage: SolveStage = {
    kind: "solve",
    problem,
    layout: geometry.layout,
    scale: 1,
    method: methodFor(problem, options, catalogue),
    noise: givenNoise(options) ?? { value: 0, estimated: false },
    gain: 1,
    kernel,
    periodic: options.boundary === "periodic",
    lumaOnly: options.channels === "luma",
    ...measured,
  };
  const warnings = noiseWarnings(problem, stage.noise, stage.gain, scheduleOf(stage, catalogue)?.trainedNoise);
  return { ...stage, warnings: [...warnings, ...measured.warnings ?? []] };
}

/** The noise that was given, or else the picture's white noise, with the picture's gain. */
export async function noiseAndGain(
  { options }: TaskRequest,
  diagnosis: Diagnosis,
  jpegError = JPEG_ERROR.sharp,
): Promise<Pick<SolveStage, "noise" | "gain">> {
  return { noise: givenNoise(options) ?? await whiteNoise(diagnosis, jpegError), gain: diagnosis.gain };
}
