/** Solvers keep the precision of the vector that they start from. */
export type Vector = Float32Array | Float64Array;

/** Zeros of the same precision as `model`. */
export function zerosLike(model: Vector, length: number = model.length): Vector {
  return model instanceof Float64Array ? new Float64Array(length) : new Float32Array(length);
}

/** out = a·x + b·y. `out` may be `x` or `y`. */
export function combine(out: Vector, a: number, x: Vector, b: number, y: Vector): Vector {
  for (let i = 0, n = out.length; i < n; i++) out[i] = a * x[i] + b * y[i];
  return out;
}

export function dot(x: Vector, y: Vector): number {
  let sum = 0;
  for (let i = 0, n = x.length; i < n; i++) sum += x[i] * y[i];
  return sum;
}

export function distance(x: Vector, y: Vector): number {
  let sum = 0;
  for (let i = 0, n = x.length; i < n; i++) sum += (x[i] - y[i]) * (x[i] - y[i]);
  return Math.sqrt(sum);
}
