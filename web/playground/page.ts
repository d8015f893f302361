import { type Format, FORMATS } from "../../src/image/formats/table.ts";
import { sameFormat } from "../../src/image/same_format.ts";
import type { RequestSketch } from "../curl.ts";
import { address, type Api, type Sample } from "../openapi.ts";
import { useTool } from "./brush.ts";
import { type Fields, findMarks } from "./client.ts";
import { setCurves } from "./curves.ts";
import { byId, choose, point } from "./dom.ts";
import { FieldError } from "./errors.ts";
import { showFound } from "./found.ts";
import { History, type Version } from "./history.ts";
import { loadMask, maskFile, maskName, resetMask, spendMask } from "./mask.ts";
import { forgetOptions, readOptions, setOption, showOptions } from "./options.ts";
import { displayable, headerOf } from "./pictures.ts";
import { repairsIn, withoutMarks } from "./repairs.ts";
import { headline, showReport } from "./report.ts";
import { say, watched } from "./running.ts";
import { currentTask, currentTaskInfo, fetchSample } from "./tasks.ts";
import { showOriginal, showResult } from "./viewer.ts";

const download = byId<HTMLAnchorElement>("download");
let history: History | undefined;
/** The picture that the mask was begun on. */
let masked: Version | undefined;
/** A picture that cannot be shown until there is a key. */
let waiting: File | undefined;
/** What is left of an enhance whose marks are being corrected. It runs once they are filled. */
let afterMarks: (() => void) | undefined;

/** Without a result to go by, the format is the one that the service would choose. */
function resultName({ format = currentTaskInfo().defaultFormat }: Fields, mediaType?: string): string {
  const stem = (history?.original.file.name ?? "picture").replace(/\.\w+$/, ""), header = history?.source.header;
  const known = Object.values(FORMATS).find((one) => one.mediaType === mediaType) ?? FORMATS[format as Format] ??
    FORMATS[header ? sameFormat(header).format : "png"];
  const number = history?.depth ? `-${history.depth + 1}` : "";
  return `${stem}-${currentTaskInfo().done}${number}.${known.extensions[0]}`;
}

function offerDownload(file?: File): void {
  point(download, file);
  Object.assign(download, { download: file?.name ?? "", hidden: !file });
}

/** Download is the main button while the last run's result is on show, and Restore otherwise. */
function showActions(): void {
  const open = history?.open;
  offerDownload(history?.last?.result.file);
  download.classList.toggle("primary", Boolean(open));
  byId("run").classList.toggle("primary", !open);
  byId("undo-step").hidden = !history?.last;
  byId("correct-marks").hidden = !open?.marks;
  byId("stage").dispatchEvent(new Event("change", { bubbles: true }));
}

/** Makes the last result the picture to work on. The mask and the zoom stay. */
export function goOn(): void {
  history?.goOn();
  byId("report").hidden = byId("solver-details").hidden = byId("found").hidden = true;
  setCurves([]);
  if (history) showOriginal(history.source.picture);
  say("");
  showActions();
}

/** Readies the page for the chosen task, on the last result. */
export function beginTask(api: Api, task = currentTask()): void {
  choose("tasks", task);
  showOptions(api, task);
  afterMarks = undefined;
  goOn();
  const painting = history && currentTaskInfo().takesMask;
  if (history && history.source !== masked) resetMask((masked = history.source).picture);
  useTool(painting ? "brush" : undefined);
  say(painting ? "Paint over what should go, then press Restore." : "");
}

async function versionOf(file: File, field: string, signal: AbortSignal): Promise<Version> {
  const version = { file, header: await headerOf(file), picture: await displayable(file, field, signal) };
  signal.throwIfAborted();
  return version;
}

async function openPicture(api: Api, file: File, signal: AbortSignal): Promise<void> {
  waiting = undefined;
  try {
    history = new History(await versionOf(file, "image", signal));
  } catch (error) {
    if ((error as FieldError).field !== "key") throw error;
    waiting = file;
    throw new FieldError(`${(error as Error).message} Then ${file.name} will open.`, "key");
  }
  byId("file-name").textContent = file.name;
  for (const id of ["run", "run-again"]) byId<HTMLButtonElement>(id).disabled = false;
  choose("zoom", "fit");
  beginTask(api);
}

export const waitingPicture = (): File | undefined => waiting;

/** The request as the page stands. Only for when a picture is open. */
export async function currentFields(): Promise<Fields> {
  const { file, header } = history!.source, { takesMask } = currentTaskInfo();
  const mask = takesMask ? await maskFile() : undefined;
  if (takesMask && !mask && !header?.alpha) throw new FieldError("Paint over what should go first.", "mask");
  return { image: file, ...mask && { mask }, ...readOptions() };
}

export function currentSketch(needsKey: boolean): RequestSketch {
  const options = readOptions(), mask = currentTaskInfo().takesMask && (history ? maskName() : "mask.png");
  const files = { image: { name: history?.source.file.name ?? "picture.png" }, ...mask && { mask: { name: mask } } };
  const fields = Object.entries({ ...files, ...options });
  return { method: "POST", url: address(`/v1/${currentTask()}`), fields, needsKey, output: resultName(options) };
}

export async function restorePicture(signal: AbortSignal): Promise<void> {
  const [task, fields, { picture: before }] = [currentTask(), await currentFields(), history!.source];
  const { image, report, mask: found } = await watched(task, fields, signal);
  const file = new File([image], resultName(fields, image.type), { type: image.type });
  // The download does not wait for, or depend on, the browser's being able to show the result.
  offerDownload(file);
  showReport(report);
  showFound(report, repairsIn(`${fields.repair ?? ""}`), report.width !== before.width);
  const result = await versionOf(file, "run", signal), mask = fields.mask as File | undefined;
  history!.record({ task, result, report, mask, marks: found });
  showResult(result.picture, currentTaskInfo().takesMask);
  if (mask) spendMask(mask);
  showActions();
  say(`${headline(report)}${mask ? " Paint again to remove more, or choose Compare." : ""}`);
  if (!afterMarks) return;
  afterMarks();
  await restorePicture(signal);
}

/** Takes back the last step, and returns to its task, with its mask. */
export async function undoStep(api: Api, signal: AbortSignal): Promise<void> {
  const { task, mask } = history!.undo()!;
  beginTask(api, task);
  if (mask) await loadMask(mask, signal);
  say("Undone.");
}

/** Takes back an enhance, and hands its marks to the brush. Its other repairs follow the inpainting. */
export async function correctMarks(api: Api, signal: AbortSignal): Promise<void> {
  const { task, marks } = history!.open!, { file } = history!.source, options = readOptions();
  // The marks of a picture that was reduced are at the reduced size.
  const whole = options.width || options.height ? await findMarks(file, signal) : marks!;
  history!.undo();
  beginTask(api, "inpaint");
  await loadMask(whole, signal);
  afterMarks = () => {
    beginTask(api, task);
    setOption("repair", withoutMarks(`${options.repair ?? ""}`));
  };
  say("Erase what belongs to the picture, paint what was missed, then press Restore.");
}

/** Opens a user's picture. A task that finds out for itself what to do starts at once. */
export async function takePicture(api: Api, file: File, signal: AbortSignal): Promise<void> {
  await openPicture(api, file, signal);
  if (currentTaskInfo().startsAtOnce) await restorePicture(signal);
}

/** Opens a task's sample, and restores it with the sample's options. */
export async function trySample(
  api: Api,
  task: string,
  { image, mask, options = {} }: Sample,
  signal: AbortSignal,
): Promise<void> {
  const file = await fetchSample(image, signal);
  signal.throwIfAborted();
  choose("tasks", task);
  forgetOptions(task);
  await openPicture(api, file, signal);
  for (const [name, value] of Object.entries(options)) setOption(name, value);
  byId("stage").scrollIntoView({ block: "nearest" });
  if (mask) await loadMask(await fetchSample(mask, signal), signal);
  await restorePicture(signal);
}
