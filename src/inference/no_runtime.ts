// To leave onnxruntime-web out of a bundle, alias "onnxruntime-web" and "onnxruntime-web/webgpu" to this file.
// Only a model or backend that needs it imports it, and gets an error that says so.
throw new Error("it is left out of this bundle");

export {};
