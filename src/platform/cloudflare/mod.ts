/**
 * The entry `reanchor/cloudflare`: the library, the app and the middleware inside a Worker of your own.
 *
 * @module
 */
export * from "../../library/exports.ts";
export { type AppOptions, createApp } from "./create_app.ts";
export { createRestorer, type RestorerOptions } from "./create_restorer.ts";
export { enhanceImages, type EnhanceImagesOptions } from "./enhance_images.ts";
