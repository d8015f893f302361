import { DEFAULT_LIMITS, type Limits } from "../config/limits.ts";
import { setting } from "../config/parse.ts";
import { SETTINGS } from "../config/settings.ts";
import { ReanchorError, refuseOption, shown } from "../errors.ts";
import type { Capabilities, Engine } from "../restore/engine.ts";
import type { Options } from "../restore/options/schema.ts";
import { parseDiagnosisOptions, parseOptions } from "../restore/parse_options.ts";
import type { RestoreRequest } from "../restore/prepare/prepare.ts";
import type { Findings, Progress, Report } from "../restore/report.ts";
import { diagnose, restore, type Restored } from "../restore/restore.ts";
import { type Task, taskNames } from "../restore/tasks/table.ts";
import { bytesOf, isFile, type PictureFile, pictureOf, type Pixels, pixelsLike } from "./pixels.ts";

/** What one call may ask for. Each is checked before any pixel is decoded. */
export interface RestorerLimits extends Partial<Pick<Limits, "maxPixels" | "maxKernel" | "maxWork">> {}

export const LIMITS = {
  maxPixels: SETTINGS.maxPixels,
  maxKernel: SETTINGS.maxKernel,
  maxWork: setting(SETTINGS.maxWork.unwrap().default(DEFAULT_LIMITS.maxWork), "a number above 0"),
};

type Sizing = "scale" | "width" | "height";
type Enhancing = "repair" | "amount" | "fit" | "enlarge";
type TaskOption = "kernel" | "boundary" | "mask" | "invert" | "start" | "detail" | "model" | Sizing | Enhancing;

export interface DenoiseOptions extends Omit<Options, TaskOption> {
  /** Stops the work. The call rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}
export interface DeblurOptions extends DenoiseOptions, Pick<Options, "boundary"> {
  /** A shape such as `"motion:15,30"`, a matrix as rows or text, a file of either a matrix or a picture, or `"auto"`. */
  kernel?: Options["kernel"] | PictureFile;
}
export interface UpscaleOptions extends DeblurOptions, Pick<Options, Sizing | "detail" | "model"> {}
export interface EnhanceOptions extends DenoiseOptions, Pick<Options, Sizing | Enhancing | "detail"> {}
export interface DiagnoseOptions extends Pick<EnhanceOptions, "repair" | "signal"> {}
export interface InpaintOptions extends DenoiseOptions, Pick<Options, "invert" | "start" | "detail" | "model"> {
  /** A picture of the same size. White, or what is painted on transparency, is filled. */
  mask?: PictureFile | Pixels;
}

export interface RestoredFile {
  image: Uint8Array<ArrayBuffer>;
  mediaType: string;
  report: Report;
  /** From `enhance`, if `repair` had marks looked for: a PNG of them, which `inpaint` takes as its mask. */
  mask?: Findings["mask"];
}

export interface RestoredPixels<Data = Pixels["data"]> {
  image: Pixels<Data>;
  report: Report;
  /** As for a file. */
  mask?: Findings["mask"];
}

/** Gives a file for a file, and pixels for pixels. The input is left as it was. @throws {ReanchorError} */
export interface Restore<TaskOptions> {
  (image: PictureFile, options?: TaskOptions): Promise<RestoredFile>;
  <Data extends Pixels["data"]>(image: Pixels<Data>, options?: TaskOptions): Promise<RestoredPixels<Data>>;
  /** An `ImageData`. Its type allows for half floats, which are refused. */
  (
    image: Pixels<ArrayBufferView> & { colorSpace: string },
    options?: TaskOptions,
  ): Promise<RestoredPixels<Uint8ClampedArray<ArrayBuffer>>>;
}

/** Calls may overlap. */
export interface Restorer {
  /** Finds what is wrong with a picture, and mends that. A file comes back in its own format by default. */
  enhance: Restore<EnhanceOptions>;
  /**
   * Finds what `enhance` would find, and mends nothing.
   *
   * @example
   * ```ts
   * import { createRestorer } from "reanchor";
   *
   * const restorer = await createRestorer();
   * const { found } = await restorer.diagnose({ width: 2, height: 1, data: Uint8Array.of(0, 255) }, { repair: "blur" });
   * console.log(found.blur); // null
   * await restorer.dispose();
   * ```
   */
  diagnose(image: PictureFile | Pixels, options?: DiagnoseOptions): Promise<Findings>;
  denoise: Restore<DenoiseOptions>;
  deblur: Restore<DeblurOptions>;
  inpaint: Restore<InpaintOptions>;
  upscale: Restore<UpscaleOptions>;
  readonly capabilities: Capabilities;
  /** Frees the threads and models. Later calls reject. */
  dispose(): Promise<void>;
}

type AnyOptions = UpscaleOptions & InpaintOptions;

/** Takes a request through an engine. */
type CarryOut = (request: RestoreRequest, hooks: Pick<DenoiseOptions, "signal" | "onProgress">) => Promise<Restored>;

/** Checks what the schema of options does not. */
function checkCall(all: AnyOptions): void {
  if (typeof all !== "object") {
    refuseOption("options", `options must be an object such as { noise: 10 }; got ${shown(all)}.`);
  }
  const { signal, onProgress } = all;
  if (signal && !(signal instanceof AbortSignal)) {
    refuseOption("signal", `signal must be an AbortSignal; got ${shown(signal)}.`);
  }
  if (onProgress && typeof onProgress !== "function") {
    refuseOption("onProgress", `onProgress must be a function; got ${shown(onProgress)}.`);
  }
}

async function run(carryOut: CarryOut, task: Task, given: PictureFile | Pixels, all: AnyOptions) {
  const { signal, onProgress, mask, kernel, ...rest } = all, image = await pictureOf(given, "image");
  const files = {
    kernel: isFile(kernel) ? await bytesOf(kernel) : kernel,
    mask: mask && await pictureOf(mask, "mask"),
  };
  const options = parseOptions(task, { ...rest, ...files });
  if (options.format && !(image instanceof Uint8Array)) {
    refuseOption("format", `format=${options.format} would be ignored: pixels are restored to pixels.`);
  }
  const { image: result, mediaType, report, mask: marks } = await carryOut({ task, image, options }, {
    signal,
    onProgress,
  });
  const described = { report, ...marks && { mask: marks } };
  if (result instanceof Uint8Array) return { image: result, mediaType, ...described };
  return { image: pixelsLike(given as Pixels, result), ...described };
}

export function restorerOn(engine: Engine, carryOut: CarryOut = restore.bind(null, engine)): Restorer {
  let disposed: Promise<void> | undefined;
  function checked(options?: AnyOptions): AnyOptions {
    if (disposed) throw new ReanchorError("unavailable", "The restorer has been disposed. Create another.");
    checkCall(options ??= {});
    return options;
  }
  const method = (task: Task) =>
    (async (image: PictureFile | Pixels, options?: AnyOptions) =>
      await run(carryOut, task, image, checked(options))) as Restore<AnyOptions>;
  return {
    ...Object.fromEntries(taskNames().map((task) => [task, method(task)])) as Record<Task, Restore<AnyOptions>>,
    async diagnose(given, all) {
      const { signal, ...rest } = checked(all);
      const request = { image: await pictureOf(given, "image"), options: parseDiagnosisOptions(rest) };
      return await diagnose(request, (whole) => carryOut(whole, { signal }));
    },
    capabilities: engine.capabilities,
    dispose: () => disposed ??= engine.dispose(),
  };
}
