// JavaScript, because only workerd has this module.
export { waitUntil } from "cloudflare:workers";
