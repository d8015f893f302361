import { ReanchorError, shown } from "../src/errors.ts";
import { problemReply } from "./problem.ts";
import type { App, RequestContext } from "./service.ts";

function notFound(c: RequestContext): Response {
  const message = `There is nothing at ${shown(c.req.path)}. ${c.get("prefix")}/openapi.json lists the routes.`;
  return problemReply(c, new ReanchorError("not-found", message));
}

/** 405 for the paths that `app` has so far, 404 for the rest, and a problem for whatever a handler throws. */
export function fallbacks(app: App): void {
  const methods = new Map<string, Set<string>>();
  for (const { path, method } of app.routes.filter(({ method }) => method !== "ALL")) {
    methods.set(path, new Set([...methods.get(path) ?? [], method, ...method === "GET" ? ["HEAD"] : []]));
  }
  for (const [path, allowed] of methods) {
    app.all(path, (c) => {
      if (allowed.has(c.req.method)) return notFound(c);
      c.header("Allow", [...allowed].join(", "));
      const message = `This route takes ${[...allowed].join(" or ")}, not ${c.req.method}.`;
      return problemReply(c, new ReanchorError("method-not-allowed", message));
    });
  }
  // A mounted app's notFound is not used, and a wider pattern would hide the routes of its host.
  app.all("/v1/*", notFound);
  app.notFound(notFound);
  app.onError((error, c) => problemReply(c, error));
}
