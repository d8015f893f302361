import type { Profile } from "../estimate/noise/profile.ts";
import type { Kernel } from "../operators/kernel.ts";
import type { PowerLaw } from "./manifest.ts";

/** The numbers that describe a request to a model and to its schedule, as in training. A missing one is 0. */
export type Features = Record<string, number>;

/** Rounding and model error never let the data be trusted without limit (0–255). */
export function effectiveNoise(noise: number): number {
  return Math.hypot(noise, 0.6);
}

export function noiseFeatures(noise: number): Features {
  return { one: 1, noise: noise / 25, logNoise: Math.log(effectiveNoise(noise) / 5) };
}

/** `spread` grows with the area blurred over; `roughness` tells a thin streak from a smooth spot. */
export function kernelFeatures({ width, height, data }: Kernel): Features {
  const at = (x: number, y: number): number => x < 0 || y < 0 || x >= width || y >= height ? 0 : data[y * width + x];
  let [energy, edges] = [0, 0];
  for (let y = 0; y <= height; y++) {
    for (let x = 0; x <= width; x++) {
      energy += at(x, y) ** 2;
      edges += (at(x, y) - at(x - 1, y)) ** 2 + (at(x, y) - at(x, y - 1)) ** 2;
    }
  }
  return { kernelGiven: 1, spread: -Math.log(energy) / 2 - 1.5, roughness: Math.log(edges / energy) / 2 };
}

export function jpegFeatures({ luma, chroma }: { luma: number; chroma: number }): Features {
  return { jpegLuma: Math.log1p(luma) / 2, jpegChroma: Math.log1p(chroma) / 2 };
}

/** The features of noise that is known only through its profile, and through a JPEG's mean quantisation steps. */
export function blindFeatures(profile: Profile, jpeg?: { luma: number; chroma: number }): Features {
  return {
    ...noiseFeatures(Math.hypot(profile.luma2, profile.chroma2)),
    ...Object.fromEntries(Object.entries(profile).map(([name, floor]) => [name, Math.log1p(2 * floor) / 2])),
    ...jpeg && jpegFeatures(jpeg),
    estimated: 1,
  };
}

export function evaluate(law: PowerLaw, features: Features): number {
  return Math.exp(Object.entries(law).reduce((sum, [name, factor]) => sum + factor * (features[name] ?? 0), 0));
}
