// Decides from a survey what to correct. models/tone.md gives the error rates.
import { correctColour, correctExposure } from "./correction.ts";
import { type Colour, meanDistance, meanLevel } from "./light.ts";
import type { Fault } from "./reading.ts";
import type { ToneSurvey } from "./survey.ts";

/** The log odds from which a fault is sure. models/training/tone_thresholds.py fits them. */
const SURE: Record<Fault, number> = { dark: 1, bright: 2, backlit: 2, cast: 2, faded: 1 };
/** A smaller change, in CIELAB, is not made: the first for someone who asks, the second for someone who does not. */
const [VISIBLE, PLAIN] = [2, 8];
/** From this flatness a picture is a drawing or a screenshot, and from this transparency a cut-out. */
const [DRAWN, CUT_OUT] = [0.75, 0.1];
/** With less contrast a picture shows one surface, whose own colour cannot be told from the light's. */
const BLANK = 0.07;
/** With less variety of colour a picture is monochrome, and with less chroma it is grey. */
const [MONOCHROME, GREY] = [0.012, 0.004];

/** The scene's light after these corrections. */
function corrected({ lights, colour, exposure }: ToneSurvey, inColour: boolean, inExposure: boolean): Colour[] {
  return lights.map((before) => {
    const light = before.slice();
    if (inColour) correctColour(light, colour);
    if (inExposure) correctExposure(light, exposure);
    return light;
  });
}

/** Whether a photograph plainly has the fault. */
function isSure(survey: ToneSurvey, fault: Fault): boolean {
  if (!(survey.odds[fault] >= SURE[fault])) return false;
  const { flatness, transparent, contrast, variety } = survey.content();
  if (flatness >= DRAWN || transparent >= CUT_OUT || contrast < BLANK) return false;
  // A monochrome print may be meant to be pale or toned.
  if (variety < MONOCHROME && fault !== "dark") return false;
  // A dark picture's cast is judged as it will look once it is brightened.
  const lit = fault === "cast" && isSure(survey, "dark");
  const after = corrected(survey, fault === "cast" || fault === "faded", fault !== "cast" || lit);
  return meanDistance(corrected(survey, false, lit), after) >= PLAIN;
}

/** @param named Whether it was asked for, so that slighter faults count. */
export function exposureFault(survey: ToneSurvey, named: boolean): { stops: number } | undefined {
  if (!named && !(["dark", "bright", "backlit", "faded"] as const).some((fault) => isSure(survey, fault))) return;
  const { lights } = survey, after = corrected(survey, false, true);
  if (meanDistance(lights, after) >= VISIBLE) return { stops: 2 * Math.log2(meanLevel(after) / meanLevel(lights)) };
}

export function colourFault(
  survey: ToneSurvey,
  named: boolean,
): { kind: "cast" | "fading"; shift: number } | undefined {
  if (!named && !isSure(survey, "faded") && !isSure(survey, "cast") || survey.content().chroma < GREY) return;
  const lit = isSure(survey, "dark"), shift = meanDistance(corrected(survey, false, lit), corrected(survey, true, lit));
  if (shift >= VISIBLE) return { kind: survey.odds.faded > 0 ? "fading" : "cast", shift };
}
