import type { Assets } from "../../assets.ts";
import { checkCall, invalidModel, wrongOutput } from "../failures.ts";
import { type Port, readOnnx } from "../onnx.ts";
import type { Session, Tensor } from "../session.ts";
import { foldUnshuffles } from "../unshuffle.ts";
import { Builder } from "./builder.ts";
import { type Kernels, loadKernels } from "./kernels.ts";
import { type Layout, layOut } from "./layout.ts";
import { lower } from "./lower.ts";
import { Machine, reserve } from "./machine.ts";
import { type Step, stepsFor } from "./program.ts";

/**
 * One WebAssembly memory for several sessions, which starts as `{}`. Their weights lie side by side, and their tensors
 * all take the same room after those. It is freed when the last of them has been disposed and this object is dropped.
 */
export interface SessionMemory {
  kernels?: Kernels;
  weightsEnd?: number;
}

function checkShape({ name, shape: declared }: Port, { shape }: Tensor): void {
  const wanted = declared.with(0, 1);
  if (shape.length === 4 && wanted.every((side, axis) => side === 0 || side === shape[axis])) return;
  throw invalidModel(
    `the model's input "${name}" takes the shape [${wanted.map((side) => side || "any")}], not [${shape}]`,
  );
}

/** Closes over neither the graph nor the weights, so that only the kernels' copy stays in memory. */
function createSession(memory: SessionMemory | undefined, all: Step[], ports: Port[], names: string[]): Session {
  let planned: { call: string; steps: Step[]; layout: Layout } | undefined;

  function run(inputs: Record<string, Tensor>, outputs: Record<string, Tensor>): void {
    if (!memory) throw new Error("the session is disposed");
    const [kernels, start] = [memory.kernels!, memory.weightsEnd!];
    checkCall(session, inputs, outputs);
    for (const port of ports) checkShape(port, inputs[port.name]);
    const call = JSON.stringify([start, ports.map(({ name }) => inputs[name].shape), Object.keys(outputs)]);
    if (planned?.call !== call) {
      const steps = stepsFor(all, Object.keys(outputs));
      planned = { call, steps, layout: layOut(steps, inputs, start) };
    }
    const { steps } = planned;
    for (const step of steps) {
      if (step.kind !== "store") continue;
      const { height, width } = planned.layout.place(step.out), actual = [1, step.out.channels, height, width];
      const { shape } = outputs[step.name];
      if (String(actual) !== String(shape)) throw wrongOutput(step.name, actual, shape);
    }
    const machine = new Machine(kernels, planned.layout);
    for (const step of steps) machine.run(step, inputs, outputs);
  }

  const session: Session = {
    backend: "simd",
    inputs: ports.map(({ name }) => name),
    outputs: names,
    // A call runs to its end without yielding, so calls cannot meet in the memory.
    run: (inputs, outputs) => new Promise((resolve) => resolve(run(inputs, outputs))),
    dispose: () => Promise.resolve(memory = undefined),
  };
  return session;
}

/** Runs a model on our own kernels. Throws `Unsupported` if they cannot. */
export async function openSimd(model: Uint8Array, assets: Assets, memory: SessionMemory = {}): Promise<Session> {
  const graph = foldUnshuffles(readOnnx(model)), loaded = memory.kernels ?? await loadKernels(assets);
  // Another session may have opened during that wait.
  const kernels = memory.kernels ??= loaded, builder = new Builder(memory.weightsEnd ?? kernels.firstFree());
  lower(graph, builder);
  reserve(kernels, builder.end);
  for (const [address, data] of builder.constants) new Float32Array(kernels.memory.buffer, address).set(data);
  memory.weightsEnd = builder.end;
  return createSession(memory, builder.steps, graph.inputs, graph.outputs.map(({ name }) => name));
}
