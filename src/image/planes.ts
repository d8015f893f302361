/** A picture as floats in 0..1, one whole channel after another. */
export interface Planes {
  width: number;
  height: number;
  channels: number;
  data: Float32Array;
}

export function createPlanes(width: number, height: number, channels: number): Planes {
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}

/** One channel, as a view. */
export function plane({ width, height, data }: Planes, channel: number): Float32Array {
  return data.subarray(channel * width * height, (channel + 1) * width * height);
}
