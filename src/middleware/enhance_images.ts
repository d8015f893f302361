import type { Context, MiddlewareHandler } from "hono";
import { problemOf, RETRY_SECONDS } from "../../routes/problem.ts";
import { addVary, inheritedHeaders, uncached } from "./headers.ts";
import { type Host, type Result, resultFor } from "./results.ts";
import { checkOffer, type Offer } from "./settings.ts";
import { askForWhole, isAnimation, isPartOfPicture, mayBePicture, Source } from "./source.ts";
import { type Variant, variantOf } from "./variant.ts";

function resultReply({ key, entry, computed }: Result, variant: Variant, { reply }: Source): Response {
  const headers = inheritedHeaders(reply);
  // The tag is weak, since two machines' results may differ by a grey level.
  headers.set("ETag", `W/"${key}"`);
  if (variant.accepted) addVary(headers, "Accept");
  if (!entry) {
    headers.delete("Content-Type");
    return new Response(null, { status: 304, headers });
  }
  for (const [name, value] of Object.entries(entry.headers)) headers.set(name, value);
  headers.set("Content-Length", String(entry.body.length));
  headers.append("Cache-Status", computed ? "reanchor; fwd=miss" : "reanchor; hit");
  return new Response(entry.body, { headers });
}

function errorReply(error: unknown, { reply }: Source): Response {
  const problem = problemOf(error, crypto.randomUUID()), { status } = problem;
  const headers = uncached(inheritedHeaders(reply));
  headers.delete("Content-Disposition");
  headers.set("Content-Type", "application/problem+json");
  headers.set("X-Request-Id", problem.requestId!);
  if (status === 429 || status === 503) headers.set("Retry-After", RETRY_SECONDS);
  return new Response(JSON.stringify(problem), { status, headers });
}

/** The original in place of an error. It has no validator, so that no 304 can confirm it later. */
function fallbackReply(error: unknown, source: Source): Response {
  const headers = uncached(source.reply.headers);
  for (const name of ["ETag", "Last-Modified", "Accept-Ranges"]) headers.delete(name);
  headers.set("Restoration-Error", problemOf(error).code);
  return new Response(source.original().body, { headers });
}

async function replyFor(request: Request, source: Source, offer: Offer, host: Host): Promise<Response> {
  if (!await source.isPicture()) return source.original();
  let variant: Variant | undefined, reply: Response;
  try {
    variant = variantOf(request, offer);
    reply = resultReply(await resultFor(host, request, source, variant), variant, source);
  } catch (error) {
    if (isAnimation(error)) return source.original();
    // A URL that asks for what is not listed is refused even so.
    if (offer.serveOriginalOnError && variant && source.intact) return fallbackReply(error, source);
    reply = errorReply(error, source);
  }
  await source.close();
  return reply;
}

function replaceReply(c: Context, reply: Response): void {
  // Hono would otherwise copy the old reply's headers onto the new one.
  c.res = undefined;
  c.res = reply;
}

async function dropBody(c: Context, rest: ResponseInit): Promise<void> {
  await c.res.body?.cancel();
  replaceReply(c, new Response(null, rest));
}

/** The middleware, on web standards alone. @throws {ReanchorError} `invalid-setting`. */
export function buildMiddleware(offer: Offer, host: Host): MiddlewareHandler {
  checkOffer(offer);
  return async function enhanceImages(c, next) {
    const { raw: request, method } = c.req;
    if (method !== "GET" && method !== "HEAD") return await next();
    await askForWhole(c, next);
    if (mayBePicture(c.res)) replaceReply(c, await replyFor(request, new Source(c.res), offer, host));
    else if (isPartOfPicture(c.res)) await dropBody(c, { status: 416, headers: { "Cache-Control": "no-store" } });
    // Hono drops the body of a reply to HEAD without closing it, which would leave the site's file open.
    if (method === "HEAD" && c.res.body) await dropBody(c, { status: c.res.status, headers: c.res.headers });
  };
}
