const PAGE_BYTES = 65536;
/** The kernels work on whole vectors, so they may read and write this far on either side of an array. */
const SLACK_BYTES = 64;

/** Hands out a WebAssembly memory from the end of a module's own data, and grows it as needed. */
export class WasmHeap {
  /** The whole memory. `allocate` may replace it. */
  bytes: Uint8Array<ArrayBuffer>;
  private top: number;

  constructor(private readonly memory: WebAssembly.Memory, private readonly base: number) {
    this.bytes = new Uint8Array(memory.buffer as ArrayBuffer);
    this.top = base;
  }

  /** Returns the address of `size` bytes of zeros. */
  allocate(size: number): number {
    const address = 16 * Math.ceil((this.top + SLACK_BYTES) / 16);
    this.top = address + size;
    const lacking = this.top + SLACK_BYTES - this.bytes.length;
    if (lacking > 0) {
      this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
      this.bytes = new Uint8Array(this.memory.buffer as ArrayBuffer);
    }
    return address;
  }

  /** Returns the address of a copy of `array`. */
  copy(array: ArrayBufferView): number {
    const address = this.allocate(array.byteLength);
    this.bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
    return address;
  }

  /** Frees all that was allocated. */
  clear(): void {
    this.bytes.fill(0, this.base, this.top + SLACK_BYTES);
    this.top = this.base;
  }
}
