/**
 * The files that ship beside the code. Each platform finds them its own way: Workers cannot read a
 * disk or compile WebAssembly from bytes.
 *
 * A name is a path from the project's root that starts with `./` (`./models/fast.onnx`), or a
 * dependency's specifier (`@jsquash/webp/codec/dec/webp_dec.wasm`).
 */
export interface Assets {
  wasm(name: string): Promise<WebAssembly.Module>;
  bytes(name: string): Promise<Uint8Array>;
}
