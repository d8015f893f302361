// How a HEIF picture's samples stand for colours: from its `nclx` box, or else from its bitstream.
import { hasText, viewOf } from "../../../bytes.ts";
import { unsupported } from "../../errors.ts";
import { type Cicp, UNSPECIFIED } from "../../metadata/colour_space.ts";
import { fullScale, type Raster, samplesPerPixel } from "../../raster.ts";
import { av1Colour } from "./av1_colour.ts";
import { type Box, boxData, type Item } from "./boxes.ts";
import { hevcColour } from "./hevc_colour.ts";

const IDENTITY = 0;
const YCGCO = 8;
/** The matrices that both decoders invert. With another, libavif returns memory that it never wrote. */
const MATRICES = [IDENTITY, 1, UNSPECIFIED, 4, 5, 6, 7, YCGCO, 9, 12];

function inBitstream({ type, properties, extents }: Item): Cicp | undefined {
  try {
    return type === "hvc1" ? hevcColour(boxData(properties, "hvcC")!) : av1Colour(extents[0]);
  } catch {
    // Whether such a picture can be read at all is for its decoder to say.
    return undefined;
  }
}

/** @param coded The picture's item, or that of its first tile. */
export function readColour(properties: Box[], coded: Item): Cicp | undefined {
  const stream = inBitstream(coded);
  const nclx = properties.find(({ type, data }) => type === "colr" && hasText(data, 0, "nclx"))?.data;
  if (!nclx) return stream;
  const [primaries, transfer, matrix] = [4, 6, 8].map((at) => viewOf(nclx).getUint16(at));
  const orStream = (code: number, other = UNSPECIFIED): number => code === UNSPECIFIED ? other : code;
  return {
    primaries: orStream(primaries, stream?.primaries),
    transfer: orStream(transfer, stream?.transfer),
    matrix,
    fullRange: nclx[10] >= 0x80,
  };
}

/** @throws For a matrix that the decoder would turn into wrong colours. */
export function checkMatrix({ matrix, fullRange }: Cicp, { type, properties }: Item): void {
  const config = type === "av01" ? boxData(properties, "av1C")![2] : 0;
  const isSubsampled = (config & 0x08) !== 0 && (config & 0x10) === 0;
  const kind = `a picture with the colour matrix ${matrix} of ITU-T H.273`;
  if (!MATRICES.includes(matrix)) throw unsupported(kind);
  if (matrix === YCGCO && !fullRange) throw unsupported(`${kind} in limited range`);
  if (matrix === IDENTITY && isSubsampled) throw unsupported(`${kind} and subsampled channels`);
}

/** Stretches grey from the limited range, 16 to 235 at 8 bits, to the full one. `bits` is the depth as coded. */
export function expandRange(raster: Raster, bits: number): void {
  const { data, colours } = raster, [step, white] = [samplesPerPixel(raster), fullScale(raster)];
  const level = 2 ** (bits - 8) * white / (2 ** bits - 1), gain = white / (219 * level);
  for (let at = 0; at < data.length; at += step) {
    data.fill(Math.max(0, Math.min(white, (data[at] - 16 * level) * gain + 0.5)), at, at + colours);
  }
}
