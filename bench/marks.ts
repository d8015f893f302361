// Fits the weights of src/estimate/marks/select.ts on the even cases of a folder, and prints error rates on the odd ones.
//
//   python models/training/marks_samples.py PICTURES FOLDER
//   deno run --allow-read --allow-env bench/marks.ts FOLDER
import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { candidatesOf } from "../src/estimate/marks/candidates.ts";
import { describer, FEATURES, type Features } from "../src/estimate/marks/features.ts";
import { MARKS_DETECTOR, oddsOf } from "../src/estimate/marks/odds.ts";
import { scoreOf, WEIGHTS, type Weights } from "../src/estimate/marks/select.ts";
import type { Raster } from "../src/image/raster.ts";
import { diskAssets } from "../src/platform/disk_assets.ts";
import { createLocalEngine } from "../src/restore/local_engine.ts";

/** A candidate, with its numbers of pixels: in all, on plain marks, and away from every mark. */
interface Sample {
  features: Features;
  area: number;
  plain: number;
  wrong: number;
}
interface Case {
  samples: Sample[];
  pixels: number;
  plain: number;
}

const [STEPS, RATE, DECAY] = [600, 1, 0.002];
const sum = <T>(list: T[], value: (item: T) => number): number => list.reduce((total, item) => total + value(item), 0);
const folder = process.argv[2],
  { codecs, catalogue } = (await createLocalEngine({ assets: diskAssets, backend: "simd" })).toolkit;
const read = async (name: string): Promise<Raster> =>
  (await codecs.decode(readFileSync(`${folder}/${name}`), { field: "image", maxPixels: Infinity })).raster;

async function caseOf(name: string): Promise<Case> {
  const [picture, label] = [await read(name), (await read(name.replace(".png", ".label.png"))).data];
  const odds = await oddsOf(picture, await catalogue.openShipped(MARKS_DETECTOR), () => {});
  const describe = describer({ picture, odds });
  const samples = Array.from(candidatesOf(odds), (candidate) => {
    const count = (value: number): number => candidate.pixels.filter((i) => label[i] === value).length;
    return { features: describe(candidate), area: candidate.pixels.length, plain: count(255), wrong: count(0) };
  });
  return { samples, pixels: label.length, plain: label.filter((value) => value === 255).length };
}

/** Logistic regression by gradient descent, on standardised features. A candidate counts by the root of its area. */
function fitted(samples: Sample[]): Weights {
  const mean = (value: (sample: Sample) => number): number => sum(samples, value) / samples.length;
  const centres = FEATURES.map((name) => mean(({ features }) => features[name]));
  const spreads = FEATURES.map((name, k) => Math.sqrt(mean(({ features }) => (features[name] - centres[k]) ** 2)) || 1);
  const rows = samples.map((
    { features },
  ) => [...FEATURES.map((name, k) => (features[name] - centres[k]) / spreads[k]), 1]);
  const total = sum(samples, ({ area }) => Math.sqrt(area));
  let weights = rows[0].map(() => 0);
  for (let step = 0; step < STEPS; step++) {
    const next = weights.map((weight) => weight * (1 - RATE * DECAY));
    samples.forEach(({ area, wrong }, i) => {
      let score = 0;
      for (let k = 0; k < next.length; k++) score += weights[k] * rows[i][k];
      const error = (1 / (1 + Math.exp(-score)) - (1 - wrong / area)) * Math.sqrt(area) / total;
      for (let k = 0; k < next.length; k++) next[k] -= RATE * error * rows[i][k];
    });
    weights = next;
  }
  const bias = FEATURES.reduce((rest, _, k) => rest - weights[k] * centres[k] / spreads[k], weights.at(-1)!);
  const entries = [...FEATURES.map((name, k) => [name, weights[k] / spreads[k]] as const), ["bias", bias] as const];
  return Object.fromEntries(entries.map(([name, value]) => [name, +value.toFixed(3)])) as Weights;
}

const cases: Case[] = [];
for (const name of readdirSync(folder).filter((name) => /^\d+\.png$/.test(name)).sort()) cases.push(await caseOf(name));
const weights = fitted(cases.filter((_, i) => i % 2 === 0).flatMap(({ samples }) => samples));
const held = cases.filter((_, i) => i % 2),
  clean = held.filter(({ plain }) => !plain),
  marked = held.filter(({ plain }) => plain);
console.log(JSON.stringify(weights));
console.log(JSON.stringify(weights) === JSON.stringify(WEIGHTS) ? "These are shipped." : "Others are shipped.");
console.log(`\n${marked.length} marked and ${clean.length} clean cases\n`);
console.log("| threshold | marks found | other pixels taken | pixels taken of clean cases |\n| - | - | - | - |");
function percent(threshold: number, part: Case[], taken: "plain" | "wrong", of: "plain" | "pixels"): number {
  const chosen = part.flatMap(({ samples }) => samples).filter(({ features }) =>
    scoreOf(features, weights) > threshold
  );
  return 100 * sum(chosen, (sample) => sample[taken]) / sum(part, (one) => one[of]);
}
for (const threshold of [-0.5, 0, 0.5, 1, 1.5]) {
  const wrong = [marked, clean].map((part) => `${percent(threshold, part, "wrong", "pixels").toFixed(3)}%`);
  console.log(`| ${threshold} | ${percent(threshold, marked, "plain", "plain").toFixed(0)}% | ${wrong.join(" | ")} |`);
}
