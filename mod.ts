/**
 * Denoise, deblur, inpaint and upscale pictures under Deno and Node: by function calls with {@link createRestorer},
 * or over HTTP with {@link createApp}.
 *
 * @module
 */
export * from "./src/library/exports.ts";
export { type AppOptions, createApp, type ReanchorApp } from "./src/platform/create_app.ts";
export { createRestorer, type RestorerOptions } from "./src/platform/create_restorer.ts";
