import manifest from "../../package.json" with { type: "json" };

/** The package's build defines this as a digest of its code and models. */
declare const REANCHOR_BUILD: string | undefined;

/** Part of every result's key, so that an upgrade outdates what was cached. */
export const VERSION: string = typeof REANCHOR_BUILD === "string" ? REANCHOR_BUILD : manifest.version;
