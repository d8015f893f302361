import type { ContentfulStatusCode } from "hono/utils/http-status";
import { z } from "zod";
import { type ErrorCode, ReanchorError, STATUS } from "../src/errors.ts";
import { log } from "../src/log.ts";
import type { RequestContext } from "./service.ts";

export const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  499: "Client Closed Request",
  500: "Internal Server Error",
  503: "Service Unavailable",
  504: "Gateway Timeout",
  507: "Insufficient Storage",
} as const;

export const problemSchema = z.object({
  type: z.literal("about:blank"),
  title: z.string(),
  status: z.int(),
  code: z.enum(Object.keys(STATUS) as ErrorCode[]).describe("Stable: programs may switch on it"),
  detail: z.string().describe("What is wrong, and what to do"),
  field: z.string().optional().describe("The option or file at fault"),
  requestId: z.string().optional(),
}).meta({ id: "Problem" });

/** RFC 9457. */
export type Problem = z.infer<typeof problemSchema>;

export const RETRY_SECONDS = "2";

export function problemFrom({ code, detail, field }: Pick<Problem, "code" | "detail" | "field">): Problem {
  return { type: "about:blank", title: TITLES[STATUS[code]], status: STATUS[code], code, detail, field };
}

/** An error that is not ours goes to the log, and the caller learns only that there was one. */
export function problemOf(error: unknown, requestId?: string): Problem {
  const known = error instanceof ReanchorError
    ? error
    : new ReanchorError("internal", "The service failed. Its log has the cause under this requestId.");
  const { status, code, message: detail, field } = known;
  if (status === 500) log("error", "failure", { requestId, error: (error as Error)?.stack ?? String(error) });
  return { ...problemFrom({ code, detail, field }), requestId };
}

export function problemReply(c: RequestContext, error: unknown): Response {
  const problem = problemOf(error, c.get("requestId")), status = STATUS[problem.code];
  c.set("code", problem.code);
  if (status === 401) c.header("WWW-Authenticate", "Bearer");
  if (status === 429 || status === 503) c.header("Retry-After", RETRY_SECONDS);
  return c.body(JSON.stringify(problem), status as ContentfulStatusCode, {
    "Content-Type": "application/problem+json",
  });
}
