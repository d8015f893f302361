import process from "node:process";

const ARRAYS = ["Uint8Array", "Uint16Array", "Int16Array", "Int32Array", "Float32Array", "Float64Array"] as const;
const LOOK_EVERY_BYTES = 4e6;

function liveBytes(): number {
  const { gc } = globalThis as { gc?: () => void };
  if (!gc) throw new Error("Measuring memory needs --v8-flags=--expose-gc");
  gc();
  gc(); // The first only starts the freeing of buffers.
  return process.memoryUsage().external;
}

/**
 * The most megabytes that `work` adds to what is live in this process, looked at as it allocates. This sees into
 * decoding, estimating and encoding, which never wait, and so which the inspector cannot see in workerd.
 */
export async function addedBy<T>(work: () => Promise<T>): Promise<[megabytes: number, result: T]> {
  const before = liveBytes(), originals = Object.fromEntries(ARRAYS.map((name) => [name, globalThis[name]]));
  // WebAssembly memory is not in `external`. It never shrinks, so its last size is its largest.
  const memories: WebAssembly.Memory[] = [], { instantiate, Instance } = WebAssembly;
  let [most, since] = [before, 0];
  function construct(target: Uint8ArrayConstructor, args: unknown[]): Uint8Array {
    const array = Reflect.construct(target, args);
    if (typeof args[0] === "number" && (since += array.byteLength) > LOOK_EVERY_BYTES) {
      [most, since] = [Math.max(most, liveBytes()), 0];
    }
    return array;
  }
  function noted(instance: WebAssembly.Instance): WebAssembly.Instance {
    memories.push(...Object.values(instance.exports).filter((value) => value instanceof WebAssembly.Memory));
    return instance;
  }
  for (const name of ARRAYS) Object.assign(globalThis, { [name]: new Proxy(globalThis[name], { construct }) });
  Object.assign(WebAssembly, {
    instantiate: (module: WebAssembly.Module, imports?: WebAssembly.Imports) =>
      instantiate(module, imports).then(noted),
    Instance: new Proxy(Instance, { construct: (target, args) => noted(Reflect.construct(target, args)) }),
  });
  try {
    const result = await work();
    return [(most - before + Math.max(0, ...memories.map(({ buffer }) => buffer.byteLength))) / 1e6, result];
  } finally {
    Object.assign(globalThis, originals);
    Object.assign(WebAssembly, { instantiate, Instance });
  }
}
