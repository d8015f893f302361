import { ReanchorError } from "../errors.ts";
import type { Session, Tensor } from "./session.ts";

export function invalidModel(reason: string, cause?: unknown): ReanchorError {
  return new ReanchorError("invalid-model", reason, "model", { cause });
}

export function elements(shape: readonly number[]): number {
  return shape.reduce((product, side) => product * side, 1);
}

export function wrongOutput(name: string, actual: readonly number[], wanted: readonly number[]): ReanchorError {
  return invalidModel(`the model's output "${name}" has shape [${actual}], not [${wanted}]`);
}

/** Refuses a call whose tensors are not the model's, or do not fill their shapes. */
export function checkCall(session: Session, inputs: Record<string, Tensor>, outputs: Record<string, Tensor>): void {
  const missing = session.inputs.find((name) => !Object.hasOwn(inputs, name));
  if (missing !== undefined) throw invalidModel(`the model needs an input "${missing}", which was not given`);
  for (const [side, given] of [["inputs", inputs], ["outputs", outputs]] as const) {
    for (const [name, { shape, data }] of Object.entries(given)) {
      if (!session[side].includes(name)) {
        throw invalidModel(`"${name}" is not among the model's ${side}: ${session[side].join(", ")}`);
      }
      if (!shape.every((size) => Number.isInteger(size) && size > 0) || data.length !== elements(shape)) {
        throw new RangeError(`the tensor "${name}" has ${data.length} values for the shape [${shape}]`);
      }
    }
  }
}
