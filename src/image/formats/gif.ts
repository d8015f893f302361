// GIF89a. Written here because omggif fills a file that lacks pixels with black, and tells only the console.
import { concat, hasText, viewOf } from "../../bytes.ts";
import { broken, truncated, unsupported } from "../errors.ts";
import type { ImageFormat } from "../format.ts";
import { emptyMetadata, type Header } from "../header.ts";
import { readXmp } from "../metadata/xmp/read.ts";
import { createRaster, type Raster, type Rect, samplesPerPixel } from "../raster.ts";

export interface GifHeader extends Header {
  frame: Rect;
  interlaced: boolean;
  palette: Uint8Array;
  transparent?: number;
  codeSize: number;
  blocks: Uint8Array[];
}

const BLOCK = { extension: 0x21, image: 0x2c, trailer: 0x3b, control: 0xf9, application: 0xff } as const;
const CODES = 4096;
/** The first row and the step of each pass of an interlaced picture. */
const PASSES = [[0, 8], [4, 8], [2, 4], [1, 2]];

function readGifHeader(bytes: Uint8Array): GifHeader {
  const view = viewOf(bytes);
  const parsed = emptyMetadata();
  let at = 13;
  const take = (count: number): Uint8Array => bytes.subarray(at, at += count);
  const paletteIf = (flags: number): Uint8Array | undefined => flags & 0x80 ? take(6 << (flags & 7)) : undefined;
  function subBlocks(): Uint8Array[] {
    const blocks: Uint8Array[] = [];
    while (at < bytes.length && bytes[at++]) blocks.push(take(bytes[at - 1]));
    return blocks;
  }

  const global = paletteIf(view.getUint8(10));
  let transparent: number | undefined;
  let xmp: Uint8Array | undefined;
  let image: Omit<GifHeader, keyof Header> | undefined;
  while (at < bytes.length && bytes[at] !== BLOCK.trailer) {
    if (bytes[at] !== BLOCK.extension && bytes[at] !== BLOCK.image) {
      // Some writers leave stray bytes between blocks. After the frame, only zeros can be told from another file's data.
      if (image && bytes[at] !== 0) break;
      at++;
      continue;
    }
    if (bytes[at++] === BLOCK.extension) {
      const label = bytes[at++];
      const start = at, [first, ...rest] = subBlocks();
      if (label === BLOCK.control && first) transparent = first[0] & 1 ? first[3] : undefined;
      if (label === BLOCK.application && first && hasText(first, 0, "ICCRGBG1012")) parsed.metadata.icc = concat(rest);
      // XMP is not cut into sub-blocks. A trailer of 258 bytes leads a reader that thinks so to the end.
      if (label === BLOCK.application && first && hasText(first, 0, "XMP DataXMP")) {
        xmp ??= bytes.subarray(start + 12, at - 258);
      }
      continue;
    }
    if (image) throw unsupported("an animation (animated GIF)");
    const [x, y, width, height] = [0, 2, 4, 6].map((offset) => view.getUint16(at + offset, true));
    const flags = take(9)[8];
    const palette = paletteIf(flags) ?? global;
    const codeSize = view.getUint8(at++);
    if (!palette || codeSize < 1 || codeSize > 11) throw broken("it has no palette, or an impossible code size");
    image = {
      frame: { x, y, width, height },
      interlaced: (flags & 0x40) !== 0,
      palette,
      transparent,
      codeSize,
      blocks: subBlocks(),
    };
  }
  if (!image) throw at >= bytes.length ? truncated() : broken("it has no pixels");
  if (xmp) readXmp(xmp, parsed);
  const { frame } = image;
  const width = Math.max(view.getUint16(6, true), frame.x + frame.width);
  const height = Math.max(view.getUint16(8, true), frame.y + frame.height);
  const alpha = image.transparent !== undefined || frame.width < width || frame.height < height;
  return { ...parsed, ...image, layout: { width, height, colours: 3, alpha, depth: 8 } };
}

/** Every string in LZW's table has been written before, so an entry is a place in the output. */
function lzw(input: Uint8Array, codeSize: number, out: Uint8Array): void {
  const [starts, lengths] = [new Uint32Array(CODES), new Uint16Array(CODES)];
  const clear = 1 << codeSize;
  for (let at = 0, read = 0, buffer = 0, count = 0, size = codeSize + 1, next = clear + 2; at < out.length;) {
    for (; count < size && read < input.length; count += 8) buffer |= input[read++] << count;
    const [code, start] = [buffer & (1 << size) - 1, at];
    if (count < size || code === clear + 1) throw broken("it holds fewer pixels than its header says");
    buffer >>= size;
    count -= size;
    if (code === clear) {
      [size, next] = [codeSize + 1, clear + 2];
      continue;
    }
    if (code >= next) throw broken("its compressed data is corrupt");
    if (code < clear) out[at++] = code;
    else for (let i = 0; i < lengths[code] && at < out.length; i++) out[at++] = out[starts[code] + i];
    if (next === CODES) continue;
    starts[next] = start;
    lengths[next++] = at - start + 1;
    if (next > 1 << size) size++;
  }
}

function decodeGif({ layout, frame, interlaced, palette, transparent, codeSize, blocks }: GifHeader): Raster {
  const indices = new Uint8Array(frame.width * frame.height);
  lzw(concat(blocks), codeSize, indices);
  const raster = createRaster(layout);
  const n = samplesPerPixel(layout);
  let i = 0;
  for (const [first, step] of interlaced ? PASSES : [[0, 1]]) {
    for (let y = first; y < frame.height; y += step) {
      for (let x = 0, at = ((frame.y + y) * layout.width + frame.x) * n; x < frame.width; x++, i++, at += n) {
        for (let c = 0; c < 3; c++) raster.data[at + c] = palette[3 * indices[i] + c] ?? 0;
        if (layout.alpha && indices[i] !== transparent) raster.data[at + 3] = 255;
      }
    }
  }
  return raster;
}

export const gif: ImageFormat<GifHeader> = {
  title: "GIF",
  mediaType: "image/gif",
  extensions: ["gif"],
  sniff: (start) => hasText(start, 0, "GIF87a") || hasText(start, 0, "GIF89a"),
  readHeader: readGifHeader,
  decoder: (header) => ({ whole: () => decodeGif(header) }),
};
