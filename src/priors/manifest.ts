import { z } from "zod";
import { ReanchorError, shown } from "../errors.ts";

/** exp(Σ coefficient × feature), by the features' names: a power law in the noise level. */
const law = z.record(z.string(), z.number());

const step = z.strictObject({ weight: law, strength: law, tau: z.number().positive(), mu: z.number().min(0).max(1) });

const schedule = z.strictObject({
  /** The net that it runs, if not the manifest's own, with its `cost` and `memory` where those differ. */
  file: z.string().min(1).optional(),
  cost: z.number().positive().optional(),
  memory: z.int().positive().optional(),
  /** Whether each call sees the picture a quarter turn further round than the call before. */
  turning: z.boolean().default(false),
  /** The weight of a data prox that sharpens the start. */
  start: law.optional(),
  /** Whether a strength is a level (0–255) or a multiple of the noise. */
  strengthUnit: z.enum(["level", "noise"]),
  restart: z.int().positive(),
  /** The most noise (0–255) that it was trained on. More earns a warning. */
  trainedNoise: z.number().positive().optional(),
  /** The side of its tiles, if its net needs smaller ones than usual to fit a Worker. */
  tile: z.int().min(128).max(2048).optional(),
  /** On a large picture with noise up to `mostNoise`, it stops after so many calls. */
  whenLarge: z.strictObject({ calls: z.int().positive(), mostNoise: z.number().optional() }).optional(),
  steps: z.array(step).min(1),
});

/** What black and white are to the model. */
const range = z.tuple([z.number(), z.number()]).refine(([black, white]) => black < white, "black must be under white");

const common = {
  version: z.literal(1, "this release reads version 1"),
  id: z.string().regex(/^[a-z0-9][\w.-]{0,63}$/i, "use up to 64 letters, digits, dots, hyphens and underscores")
    .refine((id) => id !== "tv", `"tv" names total variation`),
  description: z.string().default(""),
  /** The ONNX file, beside the manifest. */
  file: z.string().min(1),
  range: range.default([0, 1]),
  /** Its input's sides must be multiples of this. */
  multiple: z.int().min(1).max(128).default(1),
};

const denoiserSchema = z.strictObject({
  ...common,
  kind: z.literal("denoiser", `use "denoiser", "upscaler" or "inpainter"`).optional(),
  /** A one-channel twin, for grey pictures. */
  greyFile: z.string().min(1).optional(),
  channels: z.literal([1, 3]),
  /**
   * How the model learns the noise level. `none`: it does not. `channel`: as one more plane of its input. `input`: as
   * a second input of one number. `scale`: the picture is scaled until its noise is `level`. `condition`: with the
   * other features of the request, as the shipped models take it.
   */
  noise: z.enum(["none", "channel", "input", "scale", "condition"]),
  /** The noise level (0–255) that the model was trained for, if only one. */
  level: z.number().positive().optional(),
  /** The number of axes of the second input. */
  noiseRank: z.int().min(0).max(4).default(4),
  predicts: z.enum(["picture", "noise"]),
  /** Multiply-adds a pixel, which the limit on work counts. */
  cost: z.number().positive().default(500_000),
  /** The features in the input `condition`, and the channels of the input `memory`. */
  condition: z.array(z.string()).optional(),
  memory: z.int().positive().optional(),
  /** Whether a schedule averages each call with one on the transposed picture, at twice the cost. */
  mirrored: z.boolean().default(false),
  /** Whether it is firmly nonexpansive by construction. Only a shipped model is believed, since a test proves its bound. */
  certified: z.boolean().default(false),
  schedules: z.record(z.string(), schedule).optional(),
}).superRefine((manifest, context) => {
  const needed = { scale: ["level"], condition: ["condition", "memory"] }[manifest.noise as string] ?? [];
  for (const field of needed.filter((name) => !(name in manifest))) {
    context.addIssue({ code: "custom", path: [field], message: `it is needed when noise is "${manifest.noise}"` });
  }
});

const upscalerSchema = z.strictObject({
  ...common,
  kind: z.literal("upscaler"),
  scale: z.int().min(2).max(8),
  /** The range of its output, if that is not `range`. */
  outputRange: range.optional(),
  /** The input pixels around a tile that the model is shown as well. */
  overlap: z.int().min(0).max(128).default(32),
  /** The longest side of a tile's input, overlap included, which sets the memory. */
  tile: z.int().min(64).max(2048).default(256),
  /** Multiply-adds for each input pixel, which the limit on work counts. */
  cost: z.number().positive().default(2_000_000),
  /** The features in the second input of a shipped upscaler. Its outputs `x2` to `x4` then give every scale. */
  condition: z.array(z.string()).optional(),
  /** Whether its results hold texture that the input did not. */
  invents: z.boolean().default(true),
  /** The most flipped and rotated views whose results are averaged. Invented texture differs between them, and fades. */
  views: z.literal([1, 2, 4, 8]).default(8),
  /** The most noise (0–255) that it was trained on. More earns a warning. */
  trainedNoise: z.number().positive().optional(),
  /** It is always told of at least so much softness, in pixels, to make up for the averaging of views. */
  leastSoftness: z.number().min(0).default(0),
  /** Whether it takes faint noise and ringing for detail, and so must be told of them. */
  sharpensNoise: z.boolean().default(false),
  /** The id of the upscaler that `best` runs in its place on a picture with no loss, softness or noise. */
  cleanModel: z.string().optional(),
  /** The id of a cheaper upscaler that `fast` and `instant` run in its place on all but small pictures, up to that one's scale. */
  quickModel: z.string().optional(),
  /** Whether its anchor gains from a deblocking of a JPEG. */
  deblocksFirst: z.boolean().default(false),
}).refine(({ tile, overlap }) => tile >= 2 * overlap + 48, {
  path: ["tile"],
  message: "it must be 48 more than twice the overlap",
});

const inpainterSchema = z.strictObject({
  ...common,
  kind: z.literal("inpainter"),
  outputRange: range.optional(),
  /** The side of its square input, if it takes only one size. */
  side: z.int().min(16).max(2048).optional(),
  /** Without `side`, a larger crop is reduced to this. */
  maxSide: z.int().min(16).max(4096).default(1024),
  /** The mask's value on kept pixels, and in the holes. */
  mask: z.strictObject({ keep: z.number(), hole: z.number() }).default({ keep: 0, hole: 1 }),
  /** Whether the mask is a second input, or a plane of the only input, before the picture's planes or after them. */
  maskAs: z.enum(["input", "first-channel", "last-channel"]).default("input"),
  /** Multiply-adds for each pixel of its input. */
  cost: z.number().positive().default(500_000),
});

const SCHEMAS = { denoiser: denoiserSchema, upscaler: upscalerSchema, inpainter: inpainterSchema };

export type ModelKind = keyof typeof SCHEMAS;
/** What a model's JSON file holds. */
export type ManifestInput = z.input<(typeof SCHEMAS)[ModelKind]>;
export type Manifest = z.output<typeof denoiserSchema>;
export type UpscalerManifest = z.output<typeof upscalerSchema>;
export type InpainterManifest = z.output<typeof inpainterSchema>;
export type AnyManifest = Manifest | UpscalerManifest | InpainterManifest;
export type Schedule = z.output<typeof schedule>;
export type PowerLaw = z.output<typeof law>;

/** @param name What to call the manifest in an error: its path, or its place in a list. */
export function parseManifest(json: unknown, name: string): AnyManifest {
  const kind = (json as { kind?: ModelKind } | null)?.kind ?? "denoiser";
  const parsed = (Object.hasOwn(SCHEMAS, kind) ? SCHEMAS[kind] : denoiserSchema).safeParse(json, { reportInput: true });
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message, input, code }) => {
    const value = code === "unrecognized_keys" || code === "custom" && typeof input === "object"
      ? ""
      : `; got ${shown(input)}`;
    return `${path.join(".") || "the manifest"}: ${message}${value}`;
  });
  throw new ReanchorError("invalid-model", `The model manifest ${name} is not valid. ${faults.join(". ")}.`, "models");
}
