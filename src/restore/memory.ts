// The memory of a request that is answered directly, apart from its upload and a tile's working memory.
import { ReanchorError } from "../errors.ts";
import { FORMATS, PHOTOGRAPH_FORMAT } from "../image/formats/table.ts";
import { decodingBytes, encodingBytes, LENT_BYTES, resizingBytes } from "../image/memory.ts";
import { type Probe, probe } from "../image/probe.ts";
import { rasterBytes } from "../image/raster.ts";
import { resultLayout } from "./geometry.ts";
import { seeksMarks } from "./options/names.ts";
import { outputFor } from "./prepare/output.ts";
import { checkSize, type RequestHeaders } from "./prepare/size.ts";
import { takesHoles, taskNames, TASKS } from "./tasks/table.ts";

/** A request for a file whose header has been read. `size` is the file's, where it is known. */
export type ProbedRequest = Omit<RequestHeaders, "image"> & { image: Probe & { size?: number } };

function phaseBytes(request: ProbedRequest): Record<"decoding" | "restoring" | "encoding", number> {
  const { image, options: { mask } } = request, { width, height } = image;
  const geometry = checkSize(request, Infinity), { layout, resize } = geometry, result = resultLayout(geometry);
  const holes = takesHoles(request.task) || seeksMarks(request.options) ? layout.width * layout.height : 0;
  // A mask of another size is refused before it is decoded.
  const masking = mask instanceof Uint8Array && mask.length > 0
    ? decodingBytes({ ...probe(mask, "mask"), width, height })
    : 0;
  const decoding = resize ? resizingBytes({ size: 0, ...image }, layout) : decodingBytes(image);
  return {
    decoding: decoding + holes + masking - LENT_BYTES,
    // Each is counted twice, for the copies that planning makes and those that the collector has yet to free.
    restoring: 2 * (rasterBytes(layout) + rasterBytes(result) + holes),
    encoding: request.examineOnly ? 0 : encodingBytes(result, outputFor(request)) - LENT_BYTES,
  };
}

/** The most bytes that a request holds at once. */
export const requestBytes = (request: ProbedRequest): number => Math.max(...Object.values(phaseBytes(request)));

/** The largest whole number up to `most` that fits, or 0. */
function largest(most: number, fits: (value: number) => boolean): number {
  let least = 0;
  while (least < most) {
    const middle = Math.ceil((least + most) / 2);
    if (fits(middle)) least = middle;
    else most = middle - 1;
  }
  return least;
}

/** Changes to a request, each of which has been found to fit by itself. */
function waysOut(request: ProbedRequest, maxMemory: number): string[] {
  const { task, image, options } = request, ways: string[] = [];
  const fits = (change: Partial<ProbedRequest>): boolean => requestBytes({ ...request, ...change }) <= maxMemory;
  if (fits({ options: { ...options, format: PHOTOGRAPH_FORMAT } })) ways.push(`ask for format=${PHOTOGRAPH_FORMAT}`);
  const reducing = taskNames().find((name) => TASKS[name].reduces)!;
  if (!takesHoles(task) && !request.examineOnly) {
    const narrower = (width: number) => ({ task: reducing, options: { ...outputFor(request), width } });
    const { width: asked } = resultLayout(checkSize(request, Infinity));
    const width = largest(asked - 1, (width) => fits(narrower(width)));
    if (width) ways.push(`ask ${task === reducing ? "" : `${reducing} `}for width=${width} or less`);
    // The box sets the result's size, so another input would not help.
    if (width && (options.width || options.height)) return ways;
  }
  if (fits({ image: { ...image, format: PHOTOGRAPH_FORMAT, banded: true, pieceBytes: 0 } })) {
    ways.push(`send the picture as ${FORMATS[PHOTOGRAPH_FORMAT].title}`);
  }
  const smaller = (width: number): ProbedRequest["image"] => {
    const height = Math.ceil(width * image.height / image.width);
    const share = image.banded ? 1 : width * height / (image.width * image.height);
    return { ...image, width, height, pieceBytes: share * image.pieceBytes };
  };
  const width = largest(image.width - 1, (width) => fits({ image: smaller(width) }));
  if (width) ways.push(`send it no larger than ${width}x${smaller(width).height}`);
  return ways.length ? ways : ["send a smaller picture, and ask for a smaller result"];
}

/**
 * Gives `requestBytes`.
 *
 * @throws {ReanchorError} `too-many-pixels` past `maxMemory`, naming the phase that needs the most and what would fit.
 */
export function checkMemory(request: ProbedRequest, maxMemory: number): number {
  const [[phase, bytes]] = Object.entries(phaseBytes(request)).sort((a, b) => b[1] - a[1]);
  if (bytes <= maxMemory) return bytes;
  const { image } = request, result = resultLayout(checkSize(request, Infinity));
  const what = {
    decoding: `Decoding this ${image.width}x${image.height} ${FORMATS[image.format].title}`,
    restoring: `Restoring this ${image.width}x${image.height} image to ${result.width}x${result.height}`,
    encoding: `Encoding a result of ${result.width}x${result.height} as ${outputFor(request).format}`,
  }[phase];
  const message = `${what} takes about ${Math.ceil(bytes)} bytes of memory, and the limit is ${maxMemory}.`;
  throw new ReanchorError(
    "too-many-pixels",
    `${message} Instead, ${waysOut(request, maxMemory).join(", or ")}.`,
    "image",
  );
}
