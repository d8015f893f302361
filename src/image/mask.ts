import { createRaster, fullScale, type Raster, samplesPerPixel } from "./raster.ts";
import { fainterThan } from "./samples.ts";

/** The least and the most opacity and brightness in a mask, 0..1. How the mask is read follows from them. */
export interface MaskRange {
  opacity: [number, number];
  brightness: [number, number];
}

export interface MaskReading {
  range: MaskRange;
  invert: boolean;
  /** Whether it was saved with loss, which leaves ripples beside each stroke. */
  lossy: boolean;
}

/** The brightest channel, so that a red stroke counts as much as a white one. */
function brightness({ data, colours }: Raster, at: number): number {
  return colours === 1 ? data[at] : Math.max(data[at], data[at + 1], data[at + 2]);
}

/** Pass the last band's range to go through a mask in bands. */
export function maskRange(mask: Raster, before?: MaskRange): MaskRange {
  const [n, full] = [samplesPerPixel(mask), fullScale(mask)];
  let [faintest, densest] = (before?.opacity ?? [1, 0]).map((value) => Math.round(value * full));
  let [darkest, brightest] = (before?.brightness ?? [1, 0]).map((value) => Math.round(value * full));
  for (let at = 0; at < mask.data.length; at += n) {
    const opacity = mask.alpha ? mask.data[at + n - 1] : full, light = brightness(mask, at);
    faintest = Math.min(faintest, opacity);
    densest = Math.max(densest, opacity);
    darkest = Math.min(darkest, light);
    brightest = Math.max(brightest, light);
  }
  return { opacity: [faintest / full, densest / full], brightness: [darkest / full, brightest / full] };
}

function holesLike({ width, height }: Raster): Raster {
  return createRaster({ width, height, colours: 1, alpha: false, depth: 8 });
}

/**
 * 1 where a pixel is to be filled. An antialiased stroke's rim is partly damaged, so a quarter's cover is enough.
 * Cover is relative to the strongest stroke, which admits translucent brushes and masks of zeros and ones.
 */
export function holesOf(mask: Raster, { range, invert, lossy }: MaskReading): Raster {
  const painted = range.opacity[0] < 0.5;
  const [least, most] = painted ? range.opacity : range.brightness;
  const relative = most > 0 && least <= most / 4 && (!lossy || most > 0.25);
  const full = fullScale(mask) * (relative ? most : 1), enough = lossy ? 0.5 : 0.25;
  const [holes, n] = [holesLike(mask), samplesPerPixel(mask)];
  for (let i = 0; i < holes.data.length; i++) {
    const cover = (painted ? mask.data[i * n + n - 1] : brightness(mask, i * n)) / full;
    holes.data[i] = (invert ? 1 - cover : cover) > enough ? 1 : 0;
  }
  return holes;
}

/** The holes of a picture that came without a mask: every pixel that is not opaque. */
export function transparentHoles(picture: Raster): Raster {
  const holes = holesLike(picture);
  holes.data.set(fainterThan(picture, 0.99) ?? []);
  return holes;
}
