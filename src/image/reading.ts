import { ReanchorError } from "../errors.ts";
import { ByteReader } from "./byte_reader.ts";
import { toRequestError } from "./errors.ts";
import type { Decoder, LoadModule } from "./format.ts";
import { type Format, FORMATS, formatTitles, sniff, SNIFF_BYTES } from "./formats/table.ts";
import type { Header, Quantisation } from "./header.ts";
import { upright, uprightLayout } from "./metadata/orientation.ts";
import { readHeader } from "./probe.ts";
import type { Layout, Metadata, Raster } from "./raster.ts";
import { type Resize, resizeFactor } from "./resize/resizer.ts";
import { resizingDecoder } from "./resize/while_decoding.ts";
import { bandsOf, joinBands, released } from "./rows.ts";
import { type FilePart, type Spread, spreadBands } from "./spread.ts";

export type Source = ReadableStream<Uint8Array> | Uint8Array;

export interface DecodeOptions {
  /** The name of the request's field, which error messages give. */
  field: string;
  maxPixels: number;
  /** Resizes and crops the upright picture while it is decoded. */
  resize?: Resize;
  /** Other threads, for a file whose tiles can be decoded apart. */
  spread?: Spread;
}

interface Description {
  metadata: Metadata;
  warnings: string[];
  /** Whether the colours were compressed with loss. */
  lossy?: boolean;
  /** The size of the coded colours of a lossy file that has no JPEG tables, and is not reduced. */
  bitsPerPixel?: number;
  /** The quantisation, if the file is a JPEG and is not reduced. */
  jpeg?: Quantisation;
}

export interface Decoded extends Description {
  raster: Raster;
}

/** Text that a PNG keeps after its pixels joins `metadata` and `warnings` just before the last band. */
export interface DecodedBands extends Description {
  layout: Layout;
  /** The bands are upright, full-width and from the top, and may be kept. Leaving the loop cancels the source. */
  bands: AsyncIterable<Raster>;
}

function checkPixels({ width, height }: Layout, { field, maxPixels }: DecodeOptions): void {
  if (width * height <= maxPixels) return;
  const message = `${field} has ${width}x${height} = ${width * height} pixels, and the limit is ${maxPixels}.`;
  throw new ReanchorError("too-many-pixels", `${message} Send a smaller picture.`, field);
}

/** What a file's compression says of the decoded picture. A crop moves a JPEG's blocks, and a reduction leaves none. */
function compressionLeft(
  resize: Resize | undefined,
  jpeg?: Quantisation,
  bitsPerPixel?: number | false,
): Pick<Description, "jpeg" | "bitsPerPixel"> {
  if (resize && resizeFactor(resize) !== 1) return {};
  if (!jpeg) return bitsPerPixel ? { bitsPerPixel } : {};
  const { x, y } = resize?.region ?? { x: 0, y: 0 }, { origin } = jpeg.grid;
  return { jpeg: { ...jpeg, grid: { ...jpeg.grid, origin: { x: origin.x - x, y: origin.y - y } } } };
}

/** Reads and checks the header. The pixels wait until `whole` or `bands` is called. */
export async function startDecoding(source: Source, options: DecodeOptions, load: LoadModule) {
  const reader = new ByteReader(source);
  let format: Format | undefined;
  const fail = async (error: unknown): Promise<never> => {
    await reader.close();
    throw toRequestError(error, options.field, formatTitles(), format);
  };
  try {
    format = sniff(await reader.peek(SNIFF_BYTES));
    // Of an unknown format, 1024 bytes are enough to name it in the refusal.
    const bytes =
      await (format ? FORMATS[format].readHeaderBytes?.(reader) ?? reader.upTo(Infinity) : reader.upTo(1024));
    const header = readHeader(bytes);
    const { metadata, warnings, orientation } = header;
    const layout = uprightLayout(header.layout, orientation);
    checkPixels(layout, options);
    const { resize, spread } = options;
    const open = (as: Header): Decoder => ({
      ...FORMATS[header.format].decoder(as, { bytes, reader, load }),
      ...as.grid && spread && { bands: spreadBands(as, spread) },
    });
    const decoder = open(header);
    const resized = resize && resizingDecoder(header, open, resize, load);
    const bitsPerPixel = 8 * (header.colourBytes ?? bytes.length) / (layout.width * layout.height);
    const description: Description = {
      metadata,
      warnings,
      ...header.lossy && { lossy: true },
      ...compressionLeft(resize, decoder.jpeg, header.lossy && bitsPerPixel),
    };
    const whole = async (): Promise<Raster> => {
      if (resized) return resized.whole();
      return header.grid ? joinBands(layout, released(decoder.bands!())) : upright(await decoder.whole(), orientation);
    };
    const part = ({ rect, orientation }: FilePart) => open({ ...header, orientation }).part!(rect).catch(fail);
    const bands = async function* (): AsyncGenerator<Raster> {
      try {
        yield* resized?.bands() ?? (header.banded ? decoder.bands!() : bandsOf(await whole()));
      } catch (error) {
        await fail(error);
      } finally {
        await reader.close();
      }
    };
    const { width, height } = resize ?? layout;
    return { layout: { ...layout, width, height }, description, whole: () => whole().catch(fail), bands, part };
  } catch (error) {
    return await fail(error);
  }
}
