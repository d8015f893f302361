import type { Constant } from "../onnx.ts";
import {
  type Arithmetic,
  type Convolution,
  isSingle,
  quads,
  reads,
  type Slot,
  spaceToDepth,
  type Step,
  Unsupported,
  type View,
  whole,
} from "./program.ts";

/** What a name in the graph stands for. A convolution is held back while the operators after it can join it. */
export type Value = Constant | View | Convolution;

export const isConstant = (value: Value): value is Constant => "shape" in value;
export const isConvolution = (value: Value): value is Convolution => "weights" in value;

/** Collects the steps of a program, and the constants that they use. */
export class Builder {
  readonly steps: Step[] = [];
  readonly constants = new Map<number, Float32Array>();
  readonly #unloaded = new Map<Slot, string>();
  readonly #gathered = new Map<View, Slot>();

  /** `end` is the address of the next constant. */
  constructor(public end: number) {}

  /** An input is copied in only when a step first needs it. */
  input(name: string, channels: number, single: boolean): View {
    const slot = { channels, single, planar: true };
    this.#unloaded.set(slot, name);
    return whole(slot);
  }

  constant(data: Float32Array): number {
    const address = this.end;
    this.constants.set(address, data);
    this.end += Math.ceil(data.length / 16) * 64;
    return address;
  }

  /** A constant pixel, from a value for each channel or one for all. */
  pixel(values: ArrayLike<number>, channels: number): Slot {
    const data = new Float32Array(quads(channels) * 4);
    for (let i = 0; i < channels; i++) data[i] = values[i % values.length];
    return { channels, single: true, address: this.constant(data) };
  }

  emit(step: Step): Slot {
    for (const slot of Object.values(reads(step)).flat()) {
      const name = this.#unloaded.get(slot);
      if (name !== undefined) this.steps.push({ kind: "load", name, out: slot });
      this.#unloaded.delete(slot);
    }
    this.steps.push(step);
    return step.out;
  }

  view(value: Value): View {
    if (isConstant(value)) throw new Unsupported("a constant in place of a picture");
    if (!isConvolution(value)) return value;
    const { block, channels, source, skip } = value;
    const out = { channels: channels / block ** 2, single: isSingle(source) && block === 1 && (skip?.single ?? true) };
    return whole(this.emit({ kind: "convolve", ...value, out, target: spaceToDepth(whole(out), block) }));
  }

  /** The value as one tensor in the kernels' layout, copied only if it is not one already. */
  dense(value: Value): Slot {
    const source = this.view(value), { slot } = source[0];
    const intact = source.every((lane, i) => lane.slot === slot && lane.channel === i && lane.step === 1);
    if (intact && !slot.planar && source.length === slot.channels) return slot;
    const out = this.#gathered.get(source) ??
      this.emit({ kind: "gather", source, out: { channels: source.length, single: isSingle(source) } });
    this.#gathered.set(source, out);
    return out;
  }

  combine(operation: Arithmetic, a: Slot, b: Slot): Slot {
    return this.emit({ kind: "combine", operation, a, b, out: { channels: a.channels, single: a.single && b.single } });
  }
}
