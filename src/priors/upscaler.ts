import { plainZeros } from "../solvers/vector.ts";
import { allocatorOf } from "../solvers/workspace.ts";
import type { Quantisation } from "../image/header.ts";
import type { Planes } from "../image/planes.ts";
import type { Session } from "../inference/session.ts";
import { type Features, jpegFeatures } from "./features.ts";
import type { UpscalerManifest } from "./manifest.ts";
import { tensorPacker, type View } from "./tensor_packer.ts";

/** What the shipped upscalers are told of a picture, as in training. */
export interface UpscalerInput {
  lossy: boolean;
  jpeg?: Quantisation;
  /** The width of the picture's Gaussian blur, in its own pixels. */
  softness: number;
  /** The noise level (0–255), if it was given or is strong. The nets find faint noise themselves. */
  noise?: number;
}

/** The feature `softness` is this many times the width of the blur. */
export const SOFTNESS_SCALE = 1.5;

export function upscalerFeatures({ lossy, jpeg, softness, noise }: UpscalerInput): Features {
  const [rows, columns] = jpeg?.grid.subsampling ?? [2, 2];
  return {
    ...lossy && { lossy: 1, subsampled: Math.min(1, Math.log2(rows * columns) / 2) },
    ...jpeg && jpegFeatures({ luma: jpeg.luma, chroma: jpeg.chroma || jpeg.luma }),
    ...noise && { noise: noise / 12, noiseGiven: 1 },
    softness: SOFTNESS_SCALE * softness,
  };
}

/** The scale at which a model runs for a result of the scale `wanted`. */
export const modelScale = ({ condition, scale }: UpscalerManifest, wanted: number): number =>
  condition ? wanted : scale;

/**
 * Gives a function that runs an upscaler on one view of a picture and writes the result to `large`, which is `scale`
 * times the size. A grey picture goes in as three equal planes, and comes out as their mean.
 */
export function upscalerOf(
  { session, manifest }: { session: Session; manifest: UpscalerManifest },
  small: Planes,
  scale: number,
  features: Features,
): (view: View, large: Planes) => Promise<void> {
  const { range: [black, white], outputRange: [least, most] = [black, white], condition: names, multiple } = manifest;
  const zeros = allocatorOf(small.data) ?? plainZeros;
  const image = tensorPacker(small, multiple, {}, zeros).tensor(3);
  const result = { shape: image.shape, data: zeros(image.data.length * scale ** 2) };
  const values = names && Float32Array.from(names, (name) => name === `scale${scale}` ? 1 : features[name] ?? 0);
  const inputs = {
    [session.inputs[0]]: image,
    ...values && { condition: { shape: [1, values.length, 1, 1], data: values } },
  };
  return async (view, large) => {
    const [packer, unpacker] = [tensorPacker(small, multiple, view), tensorPacker(large, multiple * scale, view)];
    [image.shape, result.shape] = [packer.shape(3), unpacker.shape(3)];
    for (let c = 0; c < 3; c++) packer.put(image, c, small.data, c % small.channels, white - black, black);
    await session.run(inputs, { [names ? `x${scale}` : session.outputs[0]]: result });
    unpacker.readColours(large.data, result, 1 / (most - least), -least / (most - least));
  };
}
