// Decides from a survey what to correct. models/tone.md gives the error rates.
import { correctColour, correctExposure, stopsAdded } from "./correction.ts";
import { type Colour, meanColour, meanDistance } from "./light.ts";
import type { Fault } from "./reading.ts";
import type { ToneSurvey } from "./survey.ts";

/** The log odds from which a fault is sure. models/training/tone_thresholds.py fits them. */
const SURE: Record<Fault, number> = { dark: 2.0, bright: 3.9, backlit: 2.9, cast: 3.4, faded: 5.1 };
/** A smaller change, in CIELAB, is not made: the first for someone who asks, the second for someone who does not. */
const [VISIBLE, PLAIN] = [2, 8];
/** A cast of this size is likelier the colour of the subject, or a light that is meant. */
const VIVID = 35;
/** A blue whose removal leaves less mean chroma than this, in CIELAB, is likelier that of sky or water. */
const COLOURLESS = 8;
/** From this flatness a picture is a drawing or a screenshot, and from this transparency a cut-out. */
const [DRAWN, CUT_OUT] = [0.75, 0.1];
/** With less contrast a picture shows one surface, whose own colour cannot be told from the light's. */
const BLANK = 0.07;
/** With so much white around it, a picture shows a thing on a backdrop that is meant to be blown out. */
const ON_WHITE = 0.6;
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

/** Whether what would be removed is the scene's own colour. Balancing a sunset, unlike a cast, adds colour on the whole. */
function isOwnColour(before: Colour[], after: Colour[]): boolean {
  const [{ chroma, yellowness }, { chroma: left }] = [meanColour(before), meanColour(after)];
  return left >= chroma || yellowness < 0 && left < COLOURLESS;
}

/** Whether a photograph plainly has the fault. */
function isSure(survey: ToneSurvey, fault: Fault): boolean {
  if (!(survey.odds[fault] >= SURE[fault])) return false;
  const { flatness, transparent, contrast, backdrop, variety } = survey.content();
  if (flatness >= DRAWN || transparent >= CUT_OUT || contrast < BLANK || backdrop >= ON_WHITE) return false;
  // A monochrome print may be meant to be pale or toned.
  if (variety < MONOCHROME && fault !== "dark") return false;
  // A dark picture's cast is judged as it will look once it is brightened.
  const lit = fault === "cast" && isSure(survey, "dark");
  const after = corrected(survey, fault === "cast" || fault === "faded", fault !== "cast" || lit);
  const before = corrected(survey, false, lit), change = meanDistance(before, after);
  return change >= PLAIN && (fault !== "cast" || change < VIVID && !isOwnColour(before, after));
}

/** @param named Whether it was asked for, so that slighter faults count. */
export function exposureFault(survey: ToneSurvey, named: boolean): { stops: number } | undefined {
  if (!named && !(["dark", "bright", "backlit", "faded"] as const).some((fault) => isSure(survey, fault))) return;
  const { lights } = survey, after = corrected(survey, false, true);
  if (meanDistance(lights, after) >= VISIBLE) return { stops: stopsAdded(lights, survey.exposure) };
}

export function colourFault(
  survey: ToneSurvey,
  named: boolean,
): { kind: "cast" | "fading"; shift: number } | undefined {
  if (!named && !isSure(survey, "faded") && !isSure(survey, "cast") || survey.content().chroma < GREY) return;
  const lit = isSure(survey, "dark"), shift = meanDistance(corrected(survey, false, lit), corrected(survey, true, lit));
  if (shift >= VISIBLE) return { kind: survey.odds.faded > 0 ? "fading" : "cast", shift };
}
