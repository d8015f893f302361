import type { Quantisation } from "../../image/header.ts";
import type { Metadata } from "../../image/raster.ts";
import type { RasterSource } from "../../image/source.ts";
import { Budget } from "../budget.ts";
import type { Toolkit } from "../toolkit.ts";

/** The decoded input, which is read a part at a time. */
export interface DecodedInput {
  picture: RasterSource;
  /** An 8-bit grey picture that is 1 where a pixel is to be filled, and 0 elsewhere. */
  holes?: RasterSource;
  metadata: Metadata;
  /** Whether the file was compressed with loss. */
  lossy?: boolean;
  /** The size of the coded colours of a lossy file that has no JPEG tables. */
  bitsPerPixel?: number;
  jpeg?: Quantisation;
}

/** A picture to measure. A copy with another picture or other holes is measured afresh. */
export interface Diagnosis extends Readonly<DecodedInput> {
  /** What the samples and the noise are multiplied by while they are measured and solved. */
  readonly gain: number;
  /** For a picture whose tones were mapped: the picture before that, and the factor by which small errors grew. */
  readonly beforeTone?: { diagnosis: Diagnosis; slope: number };
  readonly toolkit: Toolkit;
  readonly budget: Budget;
}

/** Makes a measurement that is taken once for each diagnosis, when it is first asked for. */
export function measurement<T>(take: (diagnosis: Diagnosis) => Promise<T>): (diagnosis: Diagnosis) => Promise<T> {
  const taken = new WeakMap<Diagnosis, Promise<T>>();
  return (diagnosis) => taken.get(diagnosis) ?? taken.set(diagnosis, take(diagnosis)).get(diagnosis)!;
}
