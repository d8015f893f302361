import { parseAccept } from "../src/accept.ts";
import type { Findings, Report } from "../src/restore/report.ts";
import type { RequestContext } from "./service.ts";

/** A restored picture as a file. */
export interface Result {
  image: Uint8Array;
  mediaType: string;
  /** A PNG of the marks that were found. */
  mask?: Uint8Array;
  report: Report;
}

export type ReplyKind = "picture" | "json" | "events";

const KINDS: [RegExp, ReplyKind][] = [
  [/^application\/json$/, "json"],
  [/^text\/event-stream$/, "events"],
  [/^(image|\*)\//, "picture"],
];
const HEADER_BYTES = 1900;
/** A multiple of 3, so that the pieces' base64 can be joined. */
const BASE64_PIECE = 3 * 8192;

/** What an Accept header prefers: the highest q, then a named type before a wildcard, then the first. */
export function replyKind(accept?: string): ReplyKind {
  const ranges = parseAccept(accept).map(({ type, q }) => (
    { kind: KINDS.find(([pattern]) => pattern.test(type))?.[1], q, wild: Number(type === "*/*") }
  ));
  const usable = ranges.filter(({ kind, q }) => kind && q > 0);
  return usable.sort((a, b) => b.q - a.q || a.wild - b.wild)[0]?.kind ?? "picture";
}

/** The report as ASCII JSON under 2 KB: without the history, the steps, the kernel's matrix, and the warnings that do not fit. */
export function reportHeader({ history: _history, steps: _steps, kernel, warnings, ...report }: Report): string {
  const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (let kept = warnings.length;; kept--) {
    const rest = kept < warnings.length ? [`${warnings.length - kept} more warnings are in the JSON reply.`] : [];
    const brief = {
      kernel: kernel && { ...kernel, matrix: undefined },
      warnings: [...warnings.slice(0, kept), ...rest],
    };
    const text = JSON.stringify({ ...report, ...brief }).replace(/[^ -~]/g, escape);
    if (text.length <= HEADER_BYTES || kept === 0) return text;
  }
}

function* base64Pieces(file: Uint8Array): Generator<string> {
  for (let at = 0; at < file.length; at += BASE64_PIECE) {
    yield btoa(Reflect.apply(String.fromCharCode, null, file.subarray(at, at + BASE64_PIECE)));
  }
}

const maskJson = (mask: Uint8Array): { mediaType: string; base64: string } => ({
  mediaType: "image/png",
  base64: [...base64Pieces(mask)].join(""),
});

/** The JSON reply in pieces, so that a large picture's base64 is never held whole. */
export function* resultJson({ image, mediaType, mask, report }: Result): Generator<string> {
  yield `{"image":{"mediaType":${JSON.stringify(mediaType)},"base64":"`;
  yield* base64Pieces(image);
  yield `"},${mask ? `"mask":${JSON.stringify(maskJson(mask))},` : ""}"report":${JSON.stringify(report)}}`;
}

/** Findings in the form that JSON can hold. */
export const findingsJson = ({ mask, ...rest }: Findings): object => ({ ...rest, ...mask && { mask: maskJson(mask) } });

/** Takes each piece only when the reader wants it. */
export function textStream(pieces: Iterator<string> | AsyncIterator<string>, cancel?: () => void): ReadableStream {
  const encoder = new TextEncoder();
  let cancelled = false;
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (cancelled) return;
      if (done) controller.close();
      else controller.enqueue(encoder.encode(value));
    },
    cancel() {
      cancelled = true;
      cancel?.();
    },
  });
}

/** The picture, or JSON where the request prefers it. */
export function resultReply(c: RequestContext, result: Result): Response {
  c.header("Restoration-Report", reportHeader(result.report));
  c.header("Vary", "Accept", { append: true });
  if (replyKind(c.req.header("Accept")) === "json") {
    return c.body(textStream(resultJson(result)), 200, { "Content-Type": "application/json" });
  }
  return c.body(result.image as Uint8Array<ArrayBuffer>, 200, { "Content-Type": result.mediaType });
}
