export const TONE_MODULE = "./assembly/built/tone.wasm";

/** The exports of assembly/tone/kernels.ts, which describes them. */
export type Kernels =
  & { memory: WebAssembly.Memory; heap(): number }
  & Record<
    "addToColumns" | "deband" | "lookUp" | "sliceGrid" | "fromBytes" | "toBytes" | "toLines",
    (...numbers: number[]) => void
  >;
