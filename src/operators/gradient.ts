import type { Shape } from "../image/planes.ts";
import type { LinearOperator } from "../solvers/types.ts";
import { kernelsFor } from "../solvers/workspace.ts";

export const GRADIENT_NORM = Math.sqrt(8);

/** Forward differences, zero past the last column and row: all those across, then all those down. */
export function gradient({ width, height, channels }: Shape): LinearOperator {
  const [n, rows] = [width * height * channels, height * channels];
  return {
    inputs: n,
    outputs: 2 * n,
    norm: GRADIENT_NORM,
    apply(x, out) {
      const simd = kernelsFor(out, x);
      if (simd) return simd.gradient(out.byteOffset, x.byteOffset, width, height, channels);
      for (let row = 0; row < rows; row++) {
        const [last, down] = [(row + 1) * width - 1, row % height < height - 1 ? width : 0];
        for (let i = row * width; i < last; i++) {
          out[i] = x[i + 1] - x[i];
          out[n + i] = x[i + down] - x[i];
        }
        out[last] = 0;
        out[n + last] = x[last + down] - x[last];
      }
    },
    adjoint(y, out) {
      const simd = kernelsFor(out, y);
      if (simd) return simd.gradientAdjoint(out.byteOffset, y.byteOffset, width, height, channels);
      for (let row = 0; row < rows; row++) {
        const [last, above, below] = [(row + 1) * width - 1, row % height > 0 ? 1 : 0, (row + 1) % height > 0 ? 1 : 0];
        const up = n - above * width;
        let left = 0;
        for (let i = row * width; i < last; i++) {
          out[i] = left - y[i] + above * y[up + i] - below * y[n + i];
          left = y[i];
        }
        out[last] = left + above * y[up + last] - below * y[n + last];
      }
    },
  };
}
