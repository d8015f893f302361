// What the package exports on every platform.
export { type ErrorCode, ReanchorError } from "../errors.ts";
export type { ModelSource } from "../priors/catalogue.ts";
export type { Capabilities } from "../restore/engine.ts";
export type { Findings, Progress, Report } from "../restore/report.ts";
export type { PictureFile, Pixels } from "./pixels.ts";
export type {
  DeblurOptions,
  DenoiseOptions,
  DiagnoseOptions,
  EnhanceOptions,
  InpaintOptions,
  RestoredFile,
  RestoredPixels,
  Restorer,
  UpscaleOptions,
} from "./restorer.ts";
