import type { Diagnosis } from "../../diagnosis/diagnosis.ts";
import type { RepairName } from "../../options/names.ts";
import type { Stage } from "../../stages/kind.ts";
import type { TaskRequest } from "../definition.ts";

export interface RepairRequest extends TaskRequest {
  /** Whether this repair was asked for by its name or by `all`, and not by `auto`. */
  named: boolean;
  /** All the repairs that are looked for. */
  sought: RepairName[];
  /** The measures of the repairs before this one. */
  found: Partial<Record<RepairName, object | null>>;
}

/** A fault that the picture has. */
export interface Finding<Measure> {
  measure: Measure;
  /** Gives the stages with this repair among them. A fault that cannot be mended has none. */
  mend?(stages: Stage[]): Stage[] | Promise<Stage[]>;
  /** Set if its stage is to follow those of the later repairs. */
  last?: boolean;
  /** The picture as the later repairs are to measure it. Its holes are those that the stages fill. */
  after?: Diagnosis;
  warnings?: string[];
}

/** One kind of damage that enhance looks for. `table.ts` lists them. */
export interface Repair<Measure extends object = object> {
  /** Whether `repair=auto` looks for it. */
  auto: boolean;
  find(diagnosis: Diagnosis, request: RepairRequest): Promise<Finding<Measure> | undefined>;
}

export const roundedMeasure = (value: number): number => +value.toPrecision(3);

/** Whether a solver is among the stages, or an upscaler will follow. Each takes out noise and compression as it goes. */
export function cleansAnyway(stages: Stage[], { geometry }: TaskRequest): boolean {
  return geometry.scale > 1 || stages.some(({ kind }) => kind === "solve");
}
