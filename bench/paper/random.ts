import type { Vector } from "../../src/solvers/vector.ts";

export interface Random {
  /** In (0, 1). */
  uniform(): number;
  normal(): number;
}

/** Lehmer's generator, since Math.random takes no seed. */
export function seeded(seed: number): Random {
  let state = (seed + 1) * 1_103_515 % 2_147_483_647;
  const uniform = (): number => (state = state * 48_271 % 2_147_483_647) / 2_147_483_647;
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** Adds white noise (0–255), then rounds and clips to 8 bits as a file would. */
export function noisy(values: Vector, noise: number, { normal }: Random): Float32Array {
  return Float32Array.from(values, (v) => Math.min(255, Math.max(0, Math.round(255 * v + noise * normal()))) / 255);
}
