/** By the names that `Assets` takes. */
export const MODULES: Record<string, WebAssembly.Module>;
export const FILES: Record<string, ArrayBuffer>;
