import type { Quantisation } from "../../image/header.ts";
import type { RasterSource } from "../../image/source.ts";
import type { DefaultWeights } from "../methods/default_weights.ts";
import type { OptionName, Options } from "../options/schema.ts";
import type { DraftPlan, Plan } from "../plan/plan.ts";
import type { Sample } from "../diagnosis/sample.ts";
import type { Toolkit } from "../toolkit.ts";
import type { Catalogue } from "../../priors/catalogue.ts";
import type { BlurReading } from "../../estimate/blur/classifier.ts";
import type { Compression } from "../../estimate/compression.ts";

/** The decoded input, which planning reads a part at a time. */
export interface DecodedInput {
  picture: RasterSource;
  /** An 8-bit grey picture that is 1 where a pixel is to be filled, and 0 elsewhere. */
  holes?: RasterSource;
  /** Whether the file was compressed with loss. */
  lossy?: boolean;
  /** The size of a lossy file that has no JPEG tables. */
  bitsPerPixel?: number;
  jpeg?: Quantisation;
}

/** A step that sets `prefilled` in the plan replaces `picture` and `holes` here. */
export interface PlanningContext extends DecodedInput {
  task: TaskDefinition;
  options: Options;
  toolkit: Toolkit;
  /** Set while a task is planned on the chance that the picture needs it. */
  speculative?: boolean;
  /** Gives the crops that the estimators look at. They are read once. */
  sample(): Promise<Sample>;
  /** Gives the coarsest compression that the picture has been through. It is looked for once. */
  compression(): Promise<Compression | undefined>;
  /** Gives what the blur classifier reads in those crops. It runs once. */
  blurReading(): Promise<BlurReading>;
}

/** Adds to a plan, in place, something that must be estimated from the pixels. */
export type PlanningStep = (plan: Plan, context: PlanningContext) => void | Promise<void>;

/** All that the rest of the project knows of a task. `table.ts` lists them. */
export interface TaskDefinition {
  /** One line for the OpenAPI document, `--help` and the playground. */
  summary: string;
  /** The fields of an example request, and the arguments of an example command. */
  example: { form: Record<string, string | number>; command: string };
  /** The playground's word for a result, whether it runs on a drop, and its samples, whose files are in samples/. */
  playground: {
    done: string;
    startsAtOnce?: boolean;
    samples: { label: string; image: string; mask?: string; options?: Record<string, string> }[];
  };
  /** The options that it takes, apart from those that every task takes. */
  options: OptionName[];
  /** The scale of a request that names neither a scale nor a box. It is 1 if this is left out. */
  defaultScale?: number;
  /** Set if the result has the input's format unless another is asked for. */
  defaultFormat?: "same";
  /** Refuses options that do not go together. @throws {ReanchorError} `invalid-option`. */
  checkOptions?(options: Options): void;
  /** The fields of the plan that follow from the options and the header alone. */
  draft?(options: Options, draft: Omit<DraftPlan, "tiling" | "work">, catalogue: Catalogue): Partial<DraftPlan>;
  /** The steps run in order, once the picture is decoded. */
  planning: PlanningStep[];
  /** The forward model A keeps every pixel, keeps those outside the holes, or blurs and subsamples. */
  operator: "identity" | "mask" | "blur";
  /** The learned schedule that a preset runs, by its name in a model's manifest. */
  schedule: string;
  /** The most noise (0–255) that the schedule was trained on. */
  trainedNoise: number;
  /** How many pixels away the input still affects a result's pixel, apart from the kernel's radius. */
  receptiveField: number;
  weights: DefaultWeights;
}
