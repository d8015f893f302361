// Writes the boxes of an AVIF file. The encoder's own have no place for a profile, EXIF or XMP.
import { bigEndian16, bigEndian32, type Bytes, concat, latin1 } from "../../../bytes.ts";
import { UNSPECIFIED } from "../../metadata/colour_space.ts";
import { writeExif } from "../../metadata/write_exif.ts";
import { writeXmp } from "../../metadata/xmp/write.ts";
import type { Metadata } from "../../raster.ts";
import { type Box, box, fullBox, type Item, readItems } from "./boxes.ts";

/** The code points of ITU-T H.273 for primaries and transfer function. */
const SRGB = [1, 13];
/** Marks a property without which a reader must refuse the picture. */
const ESSENTIAL = 0x80;

/** The encoder's `nclx` box keeps its matrix and range. An HDR picture gets no profile, since viewers would prefer it. */
function colourBoxes(nclx: Box, { icc, hdr }: Metadata): Box[] {
  const data = nclx.data.slice();
  data.set((hdr ?? (icc ? [UNSPECIFIED, UNSPECIFIED] : SRGB)).flatMap(bigEndian16), 4);
  return [...icc && !hdr ? [concat([latin1("prof"), icc])] : [], data].map((data) => ({ type: "colr", data }));
}

function metaBox(items: [number, Item][], primary: number, dataOffset: number): Bytes {
  const count = bigEndian16(items.length);
  let [offset, index] = [dataOffset, 0];
  const locations = items.map((
    [id, { extents: [{ length }] }],
  ) => [...[id, 0, 1].flatMap(bigEndian16), ...bigEndian32((offset += length) - length), ...bigEndian32(length)]);
  const entries = items.map(([id, { type }]) =>
    fullBox("infe", 2, bigEndian16(id), [0, 0], latin1(type.includes("/") ? `mime\0${type}\0` : `${type}\0`))
  );
  const references = items.flatMap(([id, { references }]) =>
    [...references].map(([type, to]) => box(type, [id, to.length, ...to].flatMap(bigEndian16)))
  );
  const described = items.filter(([, { properties }]) => properties.length > 0);
  const associations = described.map(([id, { properties }]) => [
    ...bigEndian16(id),
    properties.length,
    ...properties.map(({ type }) => ++index | (type === "av1C" ? ESSENTIAL : 0)),
  ]);
  return fullBox(
    "meta",
    0,
    fullBox("hdlr", 0, [0, 0, 0, 0], latin1("pict"), new Uint8Array(13)),
    fullBox("pitm", 0, bigEndian16(primary)),
    fullBox("iloc", 0, [0x44, 0], count, ...locations),
    fullBox("iinf", 0, count, ...entries),
    references.length > 0 ? fullBox("iref", 0, ...references) : [],
    box(
      "iprp",
      box("ipco", ...described.flatMap(([, { properties }]) => properties.map(({ type, data }) => box(type, data)))),
      fullBox("ipma", 0, bigEndian32(described.length), ...associations),
    ),
  );
}

/** The picture and alpha of a file that libavif wrote, in a new container with this metadata. */
export function withMetadata(file: Uint8Array, metadata: Metadata): Bytes {
  const { items, primary } = readItems(file), picture = items.get(primary)!;
  picture.properties = picture.properties.flatMap((one) => one.type === "colr" ? colourBoxes(one, metadata) : [one]);
  const exif = writeExif(metadata);
  const blocks = { Exif: exif && concat([[0, 0, 0, 0], exif]), "application/rdf+xml": writeXmp(metadata) };
  for (const [type, data] of Object.entries(blocks)) {
    const references = new Map([["cdsc", [primary]]]);
    if (data) items.set(Math.max(...items.keys()) + 1, { type, properties: [], references, extents: [data] });
  }
  const all = [...items], brands = file.subarray(0, file[3]);
  const start = brands.length + metaBox(all, primary, 0).length + 8;
  return concat([brands, metaBox(all, primary, start), box("mdat", ...all.map(([, item]) => item.extents[0]))]);
}
