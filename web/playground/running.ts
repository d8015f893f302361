import type { Progress } from "../../src/restore/report.ts";
import { type Fields, restore, type Result } from "./client.ts";
import { type Curve, listedCurves, redrawCurves, setCurves } from "./curves.ts";
import { byId } from "./dom.ts";
import { clearErrors, showError } from "./errors.ts";

/** They do not change the curve. */
const UNLABELLED = ["image", "mask", "format", "quality"];
const [run, cancel, bar] = [byId("run"), byId("cancel"), byId<HTMLProgressElement>("progress")];
let current: AbortController | undefined;

export function say(status: string): void {
  byId("status").textContent = status;
}

/** Cancel takes the place of Restore, and its focus. */
function setBusy(busy: boolean): void {
  const [leaving, coming] = busy ? [run, cancel] : [cancel, run], focused = document.activeElement === leaving;
  [leaving.hidden, coming.hidden, bar.hidden] = [true, false, !busy];
  bar.removeAttribute("value");
  // A screen reader would otherwise read out every step.
  byId("status").ariaBusy = String(busy);
  if (focused) coming.focus();
}

export function cancelWork(): void {
  current?.abort();
  current = undefined;
  setBusy(false);
}

/** Does one piece of work at a time: new work cancels the old, which must check `signal` before it shows anything. */
export async function exclusively(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  current?.abort();
  const { signal } = current = new AbortController();
  clearErrors();
  say("");
  setBusy(true);
  try {
    await work(signal);
    if (!signal.aborted) setBusy(false);
  } catch (error) {
    if (signal.aborted) return;
    setBusy(false);
    say("");
    showError(error);
  }
}

function labelOf({ solver, preset, ...others }: Fields): string {
  const options = Object.entries(others).filter(([name]) => !UNLABELLED.includes(name)).map(([name, value]) => (
    `${name}=${(typeof value === "string" ? value : value.name).replace(/^(.{24}).+/s, "$1…")}`
  ));
  return [solver ?? preset ?? (others.prior ? [] : "fast"), options].flat().join(" ");
}

const isScheduled = ({ solver, prior, preset }: Fields): boolean => !solver && !prior && preset !== "converge";

/** Restores a picture with live progress, and adds its curve in place of any that has the same options. */
export async function watched(task: string, fields: Fields, signal: AbortSignal): Promise<Result> {
  const curve: Curve = { label: labelOf(fields), residuals: [], ...isScheduled(fields) && { fit: { misfits: [] } } },
    name = fields.solver ? `${fields.solver}: ` : "";
  const others = () => listedCurves().filter(({ label }) => label !== curve.label);
  function onProgress({ fraction, tilesDone, tiles, iteration, fixedPoint, data }: Progress): void {
    bar.value = fraction;
    const tile = tiles > 1 ? ` · ${tilesDone} of ${tiles} tiles` : "", percent = `${Math.round(100 * fraction)}%`;
    say(curve.fit ? `Restoring… ${percent}` : `${name}${percent} · step ${iteration}${tile}`);
    // Until the report brings the whole picture's curve, the leading tile stands for it.
    if (iteration <= curve.residuals.length) return;
    curve.residuals[iteration - 1] = fixedPoint;
    if (curve.fit) curve.fit.misfits[iteration - 1] = data;
    if (listedCurves().includes(curve)) redrawCurves();
    else setCurves([...others(), curve]);
  }
  signal.throwIfAborted();
  // Someone who names a solver wants to watch it.
  if (!curve.fit) Object.assign(byId("solver-details"), { hidden: false, open: true });
  bar.removeAttribute("value");
  say(`${name}Reading the picture…`);
  try {
    const result = await restore(task, fields, signal, onProgress);
    const { history = [], noise } = result.report;
    const residuals = history.map(({ fixedPoint }) => fixedPoint);
    const fit = curve.fit && { misfits: history.map(({ data }) => data), noise: noise.value };
    setCurves(residuals.length ? [...others(), { ...curve, residuals, fit }] : others());
    return result;
  } catch (error) {
    setCurves(listedCurves().filter((other) => other !== curve));
    throw error;
  }
}
