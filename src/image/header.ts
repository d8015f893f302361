import type { Layout, Metadata } from "./raster.ts";
import type { ColourSpace } from "./metadata/colour_space.ts";

/** How a JPEG's blocks lie on the upright picture, and how they were quantised. */
export interface JpegGrid {
  /** The 64 quantisation steps, row by row. A grey file has none for chroma. */
  luma: number[];
  chroma?: number[];
  /** The rows and columns of pixels that share one sample of chroma. */
  subsampling: [rows: number, columns: number];
  /** The corner of one minimum coded unit. */
  origin: { x: number; y: number };
}

/** How coarsely a JPEG was quantised: the mean of the top-left 4x4 steps of each table. A grey file's chroma is 0. */
export interface Quantisation {
  luma: number;
  chroma: number;
  grid: JpegGrid;
}

export function quantisationOf(grid: JpegGrid): Quantisation {
  const cornerMean = (steps: number[] = []) =>
    steps.reduce((sum, step, i) => i < 32 && i % 8 < 4 ? sum + step : sum, 0) / 16;
  return { luma: cornerMean(grid.luma), chroma: cornerMean(grid.chroma), grid };
}

/** The part of a header that comes from metadata blocks such as EXIF. */
export interface ParsedMetadata {
  /** The EXIF orientation, 1 to 8. */
  orientation: number;
  metadata: Metadata;
  /** What the samples mean, where the file says so without an ICC profile. */
  colourSpace?: ColourSpace;
  /** When the file was last edited, which stands in for a missing date of taking. */
  dateChanged?: string;
  warnings: string[];
}

/** What can be known of a file without decoding its pixels. */
export interface Header extends ParsedMetadata {
  /** The layout as stored, before `orientation` is applied. */
  layout: Layout;
  /** Whether the colours were compressed with loss. */
  lossy?: boolean;
  /** The size of the coded colours of a lossy file, where the format tells it apart from alpha and metadata. */
  colourBytes?: number;
  /** The quality at which `format=same` writes this format, if it takes one. */
  quality?: number;
  /** Whether the file can be decoded in bands, without ever holding all its pixels. */
  banded?: boolean;
  /** Whether those bands can come 2, 4 or 8 times smaller, for less work. */
  shrinks?: boolean;
  /** The size of its tiles, if it is banded and any of them can be decoded alone. */
  grid?: { width: number; height: number };
  /** The memory that its largest strip or tile takes to decode. */
  pieceBytes?: number;
}

export function emptyMetadata(): ParsedMetadata {
  return { orientation: 1, metadata: {}, warnings: [] };
}

export const CMYK_WARNING = "CMYK was converted to RGB without a colour profile, so colours may shift.";
export const VIDEO_WARNING = "The file also holds a video, as a motion photo does. Only the still picture was kept.";
export const GAIN_MAP_WARNING = "The file's HDR gain map was dropped, so highlights will look dimmer on an HDR screen.";
