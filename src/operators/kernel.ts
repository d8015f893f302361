/** The picture of a point of light: rows from the top, centre at floor(size / 2), summing to 1. */
export interface Kernel {
  width: number;
  height: number;
  data: Float32Array;
}
