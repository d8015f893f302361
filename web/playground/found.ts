import type { Report } from "../../src/restore/report.ts";
import { byId, make } from "./dom.ts";
import { repairLabel } from "./repairs.ts";

/** The measures of each repair. */
interface Measures {
  scratches: { share: number };
  exposure: { stops: number };
  colour: { kind: "cast" | "fading" };
  blur: { kind: "shake" | "defocus"; radius: number };
  noise: { level: number };
  compression: { quality: number };
}

const WORDS: { [Name in keyof Measures]: (measure: Measures[Name]) => [fault: string, detail?: string] } = {
  scratches: ({ share }) => ["Dust and cracks", `on ${+(100 * share).toPrecision(2)}% of the picture`],
  exposure: ({ stops }) => [stops > 0 ? "Too dark" : "Too bright", `by about ${Math.abs(stops).toFixed(1)} stops`],
  colour: ({ kind }) => [kind === "cast" ? "A colour cast" : "Faded colours"],
  blur: ({ kind, radius }) => [
    kind === "shake" ? "Camera shake" : "Soft focus",
    `about ${Math.round(2 * radius)} pixels across`,
  ],
  noise: ({ level }) => ["Noise", `about ${Math.round(level)} grey levels out of 255`],
  compression: ({ quality }) => ["Compression damage", `like a JPEG of quality ${quality}`],
};

function findings({ found, repaired = [] }: Report): HTMLElement[] {
  return Object.entries(WORDS).flatMap(([name, words]) => {
    const measure = (found as Record<string, object | null | undefined>)[name];
    if (!measure) return [];
    const [fault, detail] = words(measure as never), isLeft = !repaired.some((one) => one === name);
    return [make("li", {}, make("strong", {}, fault), detail ? `, ${detail}` : "", isLeft ? ": left as it is" : "")];
  });
}

/** What became of a picture in which nothing was mended. */
function outcome({ unchanged }: Report, isResized: boolean): string {
  if (unchanged) return "The picture is unchanged.";
  return isResized ? "The picture was only resized." : "The picture was only saved again.";
}

/**
 * What the service found wrong with the picture, in plain words, under the slider.
 *
 * @param sought The repairs that it looked for.
 */
export function showFound(report: Report, sought: string[], isResized: boolean): void {
  byId("found").hidden = !report.found;
  if (!report.found) return;
  const items = findings(report);
  if (!items.length) {
    const checked = new Intl.ListFormat("en-GB").format(sought.map((name) => repairLabel(name).toLowerCase()));
    const verdict = sought.length ? `Checked ${checked}, and found nothing to mend.` : "No repair was asked for.";
    const marks = sought.includes("scratches") ? "" : "For dust and cracks, choose Old print. ";
    const next = `${marks}To remove something, choose Inpaint. For more pixels, choose Upscale.`;
    items.push(make("li", {}, make("strong", {}, verdict), ` ${outcome(report, isResized)} ${next}`));
  }
  byId("found").replaceChildren(...items);
}
