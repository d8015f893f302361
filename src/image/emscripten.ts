/** A decoder may take this much memory whatever the picture's size. */
const BASE_BYTES = 48e6;
const PAGE_BYTES = 65536;

/** What jSquash's decoders return their pixels in. */
class ImageData {
  constructor(readonly data: Uint8ClampedArray, readonly width: number, readonly height: number) {}
}

/**
 * Starts an Emscripten build on a compiled module, so that it neither fetches nor compiles anything. Each picture gets
 * an instance of its own: memory never shrinks, and an instance that has failed is not to be trusted.
 *
 * @param pictureBytes Bounds its memory, since coded data may claim a larger picture than the header that was checked.
 */
export async function startCodec<T>(
  glue: { default: unknown },
  module: WebAssembly.Module,
  pictureBytes = Infinity,
): Promise<T> {
  // Where this global is missing, jSquash defines it inside the first instance, whose memory it then keeps for ever.
  if (!("ImageData" in globalThis)) Object.assign(globalThis, { ImageData });
  return await (glue.default as (options: object) => T | Promise<T>)({
    locateFile: (name: string) => name,
    print() {},
    printErr() {},
    instantiateWasm(imports: WebAssembly.Imports, ready: (instance: WebAssembly.Instance) => void) {
      const instance = new WebAssembly.Instance(module, imports);
      const memory = Object.values(instance.exports).find((value) => value instanceof WebAssembly.Memory)!;
      memory.grow = (pages) => {
        if (memory.buffer.byteLength + pages * PAGE_BYTES > BASE_BYTES + pictureBytes) {
          throw new RangeError("too much memory");
        }
        return WebAssembly.Memory.prototype.grow.call(memory, pages);
      };
      ready(instance);
      return instance.exports;
    },
  });
}
