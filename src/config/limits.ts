/** What one request may ask for. Each is checked before the work that it bounds. */
export interface Limits {
  /** The most pixels in the picture, its mask, or the upscaled result; 64 million by default. */
  maxPixels: number;
  /** The longest side of a kernel; 201 by default. */
  maxKernel: number;
  /** The side of a square tile, overlap included, which sets the working memory. */
  maxTile: number;
  /** The most work, in billions of multiply-adds; 40,000 by default. A core does some 40 a second. */
  maxWork: number;
  /** Where memory is short: the most bytes that the surroundings of holes may take while their texture is searched. */
  maxFillBytes?: number;
  /** Where memory is short: the side of a tile under a kernel, unless the kernel's length needs more. */
  blurTile?: number;
}

export const DEFAULT_LIMITS: Limits = { maxPixels: 64_000_000, maxKernel: 201, maxTile: 2048, maxWork: 40_000 };
