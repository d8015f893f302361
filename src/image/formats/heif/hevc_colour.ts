// Reads an HEVC sequence parameter set as far as its colour description (ITU-T H.265, 7.3.2.2 and E.2.1).
import { type Cicp, UNSPECIFIED } from "../../metadata/colour_space.ts";
import { Bits } from "./bits.ts";
import { Cursor } from "./boxes.ts";

const SEQUENCE_PARAMETER_SET = 33;
const PROFILE_BITS = 88;
const LEVEL_BITS = 8;
const EXTENDED_ASPECT_RATIO = 255;

/** The set's payload, without the bytes that keep it from imitating a start code. */
function parameterSetOf(hvcC: Uint8Array): Uint8Array | undefined {
  const cursor = new Cursor(hvcC, 22);
  for (let arrays = cursor.number(1); arrays > 0; arrays--) {
    const type = cursor.number(1) & 63;
    for (let units = cursor.count(2); units > 0; units--) {
      const unit = cursor.take(cursor.number(2));
      if (type === SEQUENCE_PARAMETER_SET) {
        return unit.filter((byte, at) => at >= 2 && !(byte === 3 && unit[at - 1] === 0 && unit[at - 2] === 0));
      }
    }
  }
}

function skipProfiles(bits: Bits, subLayers: number): void {
  bits.skip(PROFILE_BITS + LEVEL_BITS);
  if (subLayers === 0) return;
  const sizes = Array.from({ length: 8 }, () => PROFILE_BITS * bits.number(1) + LEVEL_BITS * bits.number(1));
  for (const size of sizes.slice(0, subLayers)) bits.skip(size);
}

function skipScalingLists(bits: Bits): void {
  // The lists for blocks of 4, 8, 16 and 32 pixels. The last two have a DC value too.
  for (const [lists, values] of [[6, 16], [6, 64], [6, 65], [2, 65]]) {
    for (let list = 0; list < lists; list++) bits.skipGolombs(bits.flag() ? values : 1);
  }
}

function skipShortTermReferences(bits: Bits): void {
  for (let set = 0, sets = bits.golomb(), pictures = 0; set < sets; set++) {
    if (set > 0 && bits.flag()) {
      // The set is predicted from the one before it.
      bits.skip(1);
      bits.golomb();
      const candidates = pictures + 1;
      pictures = 0;
      for (let i = 0; i < candidates; i++) if (bits.flag() || bits.flag()) pictures++;
    } else {
      pictures = bits.golomb() + bits.golomb();
      for (let i = 0; i < pictures; i++) {
        bits.golomb();
        bits.skip(1);
      }
    }
  }
}

function skipToUsabilityInformation(bits: Bits): void {
  bits.skip(4); // sps_video_parameter_set_id
  const subLayers = bits.number(3);
  bits.skip(1); // sps_temporal_id_nesting_flag
  skipProfiles(bits, subLayers);
  bits.golomb(); // sps_seq_parameter_set_id
  if (bits.golomb() === 3) bits.skip(1); // chroma_format_idc, separate_colour_plane_flag
  bits.skipGolombs(2); // width and height
  if (bits.flag()) bits.skipGolombs(4); // conformance window
  bits.skipGolombs(2); // bit depths
  const orderCountBits = bits.golomb() + 4;
  bits.skipGolombs(3 * (bits.flag() ? subLayers + 1 : 1)); // sub-layer ordering
  bits.skipGolombs(6); // block sizes and transform depths
  if (bits.flag() && bits.flag()) skipScalingLists(bits);
  bits.skip(2); // amp_enabled_flag, sample_adaptive_offset_enabled_flag
  if (bits.flag()) { // pcm_enabled_flag
    bits.skip(8);
    bits.skipGolombs(2);
    bits.skip(1);
  }
  skipShortTermReferences(bits);
  if (bits.flag()) bits.skip(bits.golomb() * (orderCountBits + 1)); // long-term references
  bits.skip(2); // sps_temporal_mvp_enabled_flag, strong_intra_smoothing_enabled_flag
}

/** What the bitstream of an `hvcC` box says of its colour, if anything. @throws If the box is cut off. */
export function hevcColour(hvcC: Uint8Array): Cicp | undefined {
  const payload = parameterSetOf(hvcC);
  if (!payload) return undefined;
  const bits = new Bits(payload);
  skipToUsabilityInformation(bits);
  if (!bits.flag()) return undefined;
  if (bits.flag() && bits.number(8) === EXTENDED_ASPECT_RATIO) bits.skip(32);
  if (bits.flag()) bits.skip(1); // overscan
  if (!bits.flag()) return undefined;
  bits.skip(3); // video_format
  const fullRange = bits.flag(), described = bits.flag();
  const [primaries, transfer, matrix] = [0, 1, 2].map(() => described ? bits.number(8) : UNSPECIFIED);
  return { primaries, transfer, matrix, fullRange };
}
