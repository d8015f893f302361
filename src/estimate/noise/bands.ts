import { forwardDct } from "../../operators/dct.ts";

/**
 * Splits a block into orthogonal bands. White noise puts its variance in every coefficient, independently, while a
 * scene fades with frequency: so the middle band can choose quiet blocks without biasing the high one.
 */
export interface BandEnergies {
  /** Mean squared coefficients. */
  middle: number;
  high: number;
}

export const BLOCK = 8;

/** The bands of a whole 8x8 block, which is overwritten: the 37 cosines with 2 < u + v < 9, and the 21 above. */
export function cosineBands(samples: Float64Array): BandEnergies {
  forwardDct(samples);
  let middle = 0, high = 0;
  for (let u = 0; u < BLOCK; u++) {
    for (let v = Math.max(0, 3 - u); v < BLOCK; v++) {
      const value = samples[v * BLOCK + u];
      if (u + v < 9) middle += value * value;
      else high += value * value;
    }
  }
  return { middle: middle / 37, high: high / 21 };
}

/** Takes the part along the unit vector `axis` out of `vector`, and returns its length. */
function remove(vector: Float64Array, axis: Float64Array): number {
  let dot = 0;
  for (let i = 0; i < axis.length; i++) dot += vector[i] * axis[i];
  for (let i = 0; i < axis.length; i++) vector[i] -= dot * axis[i];
  return dot;
}

function energy(vector: Float64Array, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += vector[i] * vector[i];
  return sum;
}

/**
 * The same split for four or more scattered samples at (`xs`, `ys`) in -1..1. Polynomials are made orthonormal on
 * those points in order of degree; the high band is what the first two thirds of them leave unexplained.
 */
export function scatteredBands(xs: number[], ys: number[]): (samples: Float64Array) => BandEnergies {
  const count = xs.length, size = Math.max(2, Math.floor(count * 2 / 3)), smooth = Math.min(3, size - 1);
  const store = new Float64Array(count * size);
  const basis: Float64Array[] = [];
  for (let degree = 0; basis.length < size && degree < count; degree++) {
    for (let p = 0; p <= degree && basis.length < size; p++) {
      const vector = store.subarray(basis.length * count, (basis.length + 1) * count);
      for (let i = 0; i < count; i++) {
        let term = 1;
        for (let k = 0; k < degree; k++) term *= k < p ? xs[i] : ys[i];
        vector[i] = term;
      }
      for (const axis of basis) remove(vector, axis);
      const norm = Math.sqrt(energy(vector, count));
      if (norm < 1e-7) continue;
      for (let i = 0; i < count; i++) vector[i] /= norm;
      basis.push(vector);
    }
  }
  return (samples) => {
    let middle = 0;
    basis.forEach((axis, k) => {
      const dot = remove(samples, axis);
      if (k >= smooth) middle += dot * dot;
    });
    return {
      middle: middle / Math.max(1, basis.length - smooth),
      high: energy(samples, count) / (count - basis.length),
    };
  };
}
