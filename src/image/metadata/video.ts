import { hasText } from "../../bytes.ts";

const F = "f".charCodeAt(0);

/**
 * Whether an MP4 or QuickTime file lies inside this one, as in a motion photo. Each maker indexes it differently, but it
 * always opens with a short `ftyp` box. The box that opens a HEIF file itself does not count.
 */
export function holdsVideo(file: Uint8Array): boolean {
  for (let at = file.indexOf(F, 8); at >= 0; at = file.indexOf(F, at + 1)) {
    if (hasText(file, at, "ftyp") && hasText(file, at - 4, "\0\0\0")) return true;
  }
  return false;
}
