import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import type { Geometry } from "../geometry.ts";
import type { ProblemName } from "../methods/inverse_problems.ts";
import type { KernelPlan } from "../methods/kernel.ts";
import type { Method } from "../methods/method.ts";
import type { OptionName, Options } from "../options/schema.ts";
import type { Choice } from "../plan.ts";
import type { Stage } from "../stages/kind.ts";
import type { Toolkit } from "../toolkit.ts";

/** A request, as far as its options and its files' headers tell. */
export interface TaskRequest {
  options: Options;
  geometry: Geometry;
  method: Method;
  /** The kernel that was given. */
  kernel?: KernelPlan;
  toolkit: Toolkit;
}

/** A task's choice. `diagnosis` is set if it has found holes, which the stages then fill. */
export interface TaskChoice extends Choice {
  diagnosis?: Diagnosis;
}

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
  /** Set if a box that is smaller than the picture reduces it. */
  reduces?: true;
  /** Set if the result has the input's format unless another is asked for. */
  defaultFormat?: "same";
  /** Refuses options that do not go together. @throws {ReanchorError} `invalid-option`. */
  checkOptions?(options: Options): void;
  /** The problem that it solves. The preset instant gives way to fast where it has no schedule for that. */
  problem: ProblemName;
  /** The least that it may have to run, before any pixel is seen. The limits are first held to this. */
  draft(request: TaskRequest): Stage[];
  choose(request: TaskRequest, diagnosis: Diagnosis): Promise<TaskChoice>;
  /** For a task that diagnoses: what it finds, with no stage planned. */
  examine?(request: TaskRequest, diagnosis: Diagnosis): Promise<TaskChoice>;
}
