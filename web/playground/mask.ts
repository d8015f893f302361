import { holesLayout, holesOf } from "../../src/image/mask.ts";
import { joinBands } from "../../src/image/rows.ts";
import { probe } from "../../src/image/probe.ts";
import type { Raster } from "../../src/image/raster.ts";
import { MASK_NAME } from "./client.ts";
import { byId } from "./dom.ts";
import { FieldError } from "./errors.ts";
import { displayable } from "./pictures.ts";

export type Point = [x: number, y: number];

interface Stroke {
  points: Point[];
  width: number;
  erases: boolean;
}

/** Takes the place of all that came before: a loaded mask, or nothing. */
interface Sheet {
  file?: File;
  pixels?: ImageData;
}

const INK = [255, 40, 150];
const canvas = byId<HTMLCanvasElement>("paint"), pen = canvas.getContext("2d", { willReadFrequently: true })!;
/** The mask is kept as the steps that made it, so undo costs no copy of its pixels. */
let steps: (Stroke | Sheet)[] = [];

function draw({ points, width, erases }: Stroke): void {
  Object.assign(pen, { lineWidth: width, lineCap: "round", lineJoin: "round", strokeStyle: `rgb(${INK})` });
  pen.globalCompositeOperation = erases ? "destination-out" : "source-over";
  pen.beginPath();
  // A line of no length is not drawn, and a dab should be.
  pen.moveTo(points[0][0] + 0.01, points[0][1]);
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

function isBlank(): boolean {
  const sheet = steps.findLastIndex((step) => !("points" in step));
  return steps.slice(Math.max(sheet, 0)).every((step) => "points" in step ? step.erases : !step.file);
}

/** Whether the mask has been sent and filled. It is then not shown, and serves only to repeat that request. */
function isSpent(): boolean {
  const [first] = steps;
  return first !== undefined && !("points" in first) && first.file !== undefined && !first.pixels;
}

function changed(): void {
  byId<HTMLButtonElement>("undo").disabled = steps.length === 0 || isSpent();
  byId<HTMLButtonElement>("clear-mask").disabled = isBlank() || isSpent();
  byId<HTMLButtonElement>("save-mask").disabled = isBlank();
  canvas.dispatchEvent(new Event("change", { bubbles: true }));
}

function replay(next: typeof steps): void {
  for (const step of [{}, ...steps = next] as typeof steps) {
    if ("points" in step) draw(step);
    else if (step.pixels) pen.putImageData(step.pixels, 0, 0);
    else pen.clearRect(0, 0, canvas.width, canvas.height);
  }
  changed();
}

export function resetMask({ width, height }: { width: number; height: number }): void {
  Object.assign(canvas, { width, height });
  replay([]);
}

export function undoMask(): void {
  if (!isSpent()) replay(steps.slice(0, -1));
}

export const spendMask = (file: File): void => replay([{ file }]);
export const clearMask = (): void => replay([...steps, {}]);

/** Calls `listener` when a new mask is begun in place of a spent one. */
export function onFreshMask(listener: () => void): void {
  canvas.addEventListener("fresh", listener);
}

function dropSpentMask(): void {
  if (!isSpent()) return;
  steps = [];
  canvas.dispatchEvent(new Event("fresh"));
}

/** Starts a stroke, and returns the function that takes it further. */
export function beginStroke(start: Point, width: number, erases: boolean): (to: Point) => void {
  const stroke = { points: [start], width, erases };
  dropSpentMask();
  steps.push(stroke);
  draw(stroke);
  changed();
  return (to) => {
    stroke.points.push(to);
    draw({ ...stroke, points: stroke.points.slice(-2) });
  };
}

/** Shows a mask file as the service will read it. */
export async function loadMask(file: File, signal: AbortSignal): Promise<void> {
  const { blob, width, height } = await displayable(file, "mask", signal);
  if (width !== canvas.width || height !== canvas.height) {
    const sizes = `The mask is ${width} × ${height} and the picture ${canvas.width} × ${canvas.height}.`;
    throw new FieldError(`${sizes} They must be the same size.`, "mask");
  }
  const { lossy } = probe(new Uint8Array(await file.arrayBuffer()), "mask");
  const scratch = new OffscreenCanvas(width, height).getContext("2d")!;
  scratch.drawImage(await createImageBitmap(blob), 0, 0);
  signal.throwIfAborted();
  const pixels = scratch.getImageData(0, 0, width, height), data = new Uint8Array(pixels.data.buffer);
  const raster: Raster = { width, height, colours: 3, alpha: true, depth: 8, data };
  const holes = await joinBands(holesLayout(raster), holesOf({ lossy, bands: () => Promise.resolve([raster]) }, false));
  signal.throwIfAborted();
  const [hole, kept] = [[...INK, 255], [0, 0, 0, 0]];
  holes.data.forEach((isHole, i) => data.set(isHole ? hole : kept, 4 * i));
  dropSpentMask();
  replay([...steps, { file, pixels }]);
}

/** A loaded file that has not been painted on is sent as it is. */
function untouched(): File | undefined {
  return (steps.at(-1) as Sheet | undefined)?.file;
}

export function maskName(): string | undefined {
  return isBlank() ? undefined : untouched()?.name ?? MASK_NAME;
}

export async function maskFile(): Promise<File | undefined> {
  if (isBlank() || untouched()) return untouched();
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) throw new FieldError("This browser cannot save a mask so large. Load one from a file.", "mask");
  return new File([blob], MASK_NAME);
}
