// Reads an AV1 sequence header as far as its colour description (AV1 Bitstream Specification, 5.3 and 5.5).
import { type Cicp, UNSPECIFIED } from "../../metadata/colour_space.ts";
import { Bits } from "./bits.ts";

const SEQUENCE_HEADER = 1;
/** The sequence header comes first, or after a temporal delimiter and some metadata. */
const MOST_UNITS_BEFORE = 16;

/** Leaves `bits` at the sequence header's payload, if there is one. */
function findSequenceHeader(bits: Bits): boolean {
  for (let unit = 0; unit < MOST_UNITS_BEFORE; unit++) {
    const header = bits.number(8), [extended, sized] = [header & 4, header & 2];
    if (extended) bits.skip(8);
    let size = 0;
    for (let unit = 1, more = sized !== 0; more; unit *= 128) {
      more = bits.flag();
      size += unit * bits.number(7);
    }
    if (header >> 3 === SEQUENCE_HEADER) return true;
    if (!sized) break;
    bits.skip(8 * size);
  }
  return false;
}

function skipOperatingPoints(bits: Bits): void {
  let delayBits = 0;
  if (bits.flag()) { // timing_info_present_flag
    bits.skip(64);
    if (bits.flag()) bits.golomb();
    if (bits.flag()) { // decoder_model_info_present_flag
      delayBits = bits.number(5) + 1;
      bits.skip(42);
    }
  }
  const hasDisplayDelays = bits.flag();
  for (let points = bits.number(5) + 1; points > 0; points--) {
    bits.skip(12); // operating_point_idc
    if (bits.number(5) > 7) bits.skip(1); // seq_level_idx, seq_tier
    if (delayBits && bits.flag()) bits.skip(2 * delayBits + 1);
    if (hasDisplayDelays && bits.flag()) bits.skip(4);
  }
}

function skipInterFrameTools(bits: Bits): void {
  bits.skip(4);
  const hasOrderHints = bits.flag();
  if (hasOrderHints) bits.skip(2);
  // Screen content tools are chosen by each frame or forced on, and then so are integer motion vectors.
  if ((bits.flag() || bits.flag()) && !bits.flag()) bits.skip(1);
  if (hasOrderHints) bits.skip(3);
}

/** What an AV1 picture's coded data says of its colour, if anything. @throws If the data is cut off. */
export function av1Colour(data: Uint8Array): Cicp | undefined {
  const bits = new Bits(data);
  if (!findSequenceHeader(bits)) return undefined;
  const profile = bits.number(3);
  bits.skip(1); // still_picture
  const reduced = bits.flag();
  if (reduced) bits.skip(5); // seq_level_idx
  else skipOperatingPoints(bits);
  bits.skip(bits.number(4) + bits.number(4) + 2); // width and height
  if (!reduced && bits.flag()) bits.skip(7); // frame ids
  bits.skip(3); // superblock size and intra filters
  if (!reduced) skipInterFrameTools(bits);
  bits.skip(3); // super-resolution and loop filters
  if (bits.flag() && profile === 2) bits.skip(1); // high_bitdepth, twelve_bit
  const grey = profile !== 1 && bits.flag(), described = bits.flag();
  const [primaries, transfer, matrix] = [0, 1, 2].map(() => described ? bits.number(8) : UNSPECIFIED);
  const isPlainSrgb = !grey && primaries === 1 && transfer === 13 && matrix === 0;
  return { primaries, transfer, matrix, fullRange: isPlainSrgb || bits.flag() };
}
