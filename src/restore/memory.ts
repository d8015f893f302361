import { decodingBytes, encodingBytes, LENT_BYTES } from "../image/memory.ts";
import { type Probe, probe } from "../image/probe.ts";
import { rasterBytes } from "../image/raster.ts";
import { resultLayout } from "./plan/plan.ts";
import { outputFor } from "./prepare/output.ts";
import { checkSize, type RequestHeaders } from "./prepare/size.ts";
import { TASKS } from "./tasks/table.ts";

/** A request for a file, whose header has been read. */
export type ProbedRequest = Pick<RequestHeaders, "task" | "options"> & { image: Probe };

export type Phase = "decoding" | "solving" | "encoding";

/** The bytes that a request holds in each phase, apart from its upload and a tile's working memory. */
export function phaseBytes(request: ProbedRequest): Record<Phase, number> {
  const { image, options: { mask } } = request, { width, height } = image;
  const geometry = checkSize(request, Infinity), result = resultLayout(geometry);
  const holes = TASKS[request.task].operator === "mask" ? width * height : 0;
  // A mask of another size is refused before it is decoded.
  const masking = mask instanceof Uint8Array && mask.length > 0
    ? decodingBytes({ ...probe(mask, "mask"), width, height })
    : 0;
  return {
    decoding: decodingBytes(image) + holes + masking - LENT_BYTES,
    // Each is counted twice, for the copies that planning makes and those that the collector has yet to free.
    solving: 2 * (rasterBytes(geometry.layout) + rasterBytes(result) + holes),
    encoding: encodingBytes(result, outputFor(request)) - LENT_BYTES,
  };
}

/** The most bytes that a request holds at once. */
export const requestBytes = (request: ProbedRequest): number => Math.max(...Object.values(phaseBytes(request)));
