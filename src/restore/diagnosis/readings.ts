import { cellFeatures } from "../../estimate/cells.ts";
import { DIAGNOSER, type Diagnoser, readCells, type Readings } from "../../estimate/diagnoser.ts";
import { lumaOf } from "../../image/samples.ts";
import { jpegFeatures } from "../../priors/features.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";
import { sampleOf } from "./sample.ts";

/** What the learned diagnosis reads in the picture, after the gain. */
export const readingsOf = measurement(async (diagnosis): Promise<Readings> => {
  const { windows, usable } = await sampleOf(diagnosis), { jpeg, beforeTone, toolkit } = diagnosis;
  const net = await toolkit.catalogue.readShippedJson<Diagnoser>(DIAGNOSER);
  return readCells(net, cellFeatures(windows, usable), jpeg && !beforeTone ? jpegFeatures(jpeg).jpegLuma : 0);
});

/** Whether the picture is a code, a dithering, a printer's screen or sharp text, whose fine detail is meant. */
export async function isPattern(diagnosis: Diagnosis): Promise<boolean> {
  const { pattern, noisy } = await readingsOf(diagnosis);
  return pattern > Math.max(0.5, noisy);
}

/** Whether nearly all luma lies within an eighth of its range from either end. */
export async function hasTwoTones(diagnosis: Diagnosis): Promise<boolean> {
  return (await sampleOf(diagnosis)).windows.map(lumaOf).every(({ data }) => {
    const [low, high] = [Math.min, Math.max].map((extreme) => data.reduce((a, b) => extreme(a, b)));
    const between = data.reduce((count, value) => count + +(Math.min(value - low, high - value) > (high - low) / 8), 0);
    return between <= 0.01 * data.length;
  });
}
