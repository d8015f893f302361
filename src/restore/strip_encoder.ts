import { release } from "../buffers.ts";
import { encoderOf } from "../image/formats/table.ts";
import { crop, type Metadata, type Raster } from "../image/raster.ts";
import { type Encoded, type EncodeOptions, joinStrips } from "../image/writing.ts";
import type { Engine } from "./engine.ts";

/** A smaller result is encoded in one call. */
const LEAST_PIXELS = 500_000;

/**
 * Encodes a result in strips where its format can join them: on every thread, and each as soon as its rows are final, so
 * that no thread idles while the last tiles are solved.
 */
export class StripEncoder {
  #picture?: Raster;
  #strips: Promise<Encoded>[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly metadata: Metadata,
    private readonly options: EncodeOptions,
    private readonly signal?: AbortSignal,
  ) {}

  /** Starts on the strips within the first `rows`. Another picture than the last starts afresh. */
  advance(picture: Raster, rows: number): void {
    const { engine, options, signal } = this, { width, height } = picture;
    const step = encoderOf(options.format).strips?.rows(picture);
    if (!step || engine.parallelism === 1 || width * height < LEAST_PIXELS) return;
    if (picture !== this.#picture) [this.#picture, this.#strips] = [picture, []];
    for (let y = step * this.#strips.length; y < rows && Math.min(y + step, height) <= rows; y += step) {
      const strip = crop(picture, { x: 0, y, width, height: Math.min(step, height - y) });
      this.#strips.push(engine.encode(strip, {}, options, signal));
      // If solving fails, nothing awaits it.
      this.#strips.at(-1)!.catch(() => {});
    }
  }

  /** May move `picture.data` to another thread, so the caller must not use it again. */
  async finish(picture: Raster): Promise<Encoded> {
    const { engine, metadata, options, signal } = this;
    this.advance(picture, picture.height);
    if (picture !== this.#picture) return await engine.encode(picture, metadata, options, signal);
    release(picture.data);
    return joinStrips(picture, metadata, options, (await Promise.all(this.#strips)).map(({ bytes }) => bytes));
  }
}
