// The seconds that sharp takes to read a JPEG, reduce it to each width and write a JPEG, as JSON.
//
//   deno run -A bench/sharp.ts PHOTO.jpg THREADS WIDTH...
import sharp from "sharp";

const [path, threads, ...widths] = Deno.args, file = Deno.readFileSync(path);
sharp.cache(false);
sharp.concurrency(Number(threads));

async function leastSeconds(width: number): Promise<number> {
  let least = Infinity;
  for (let turn = 0; turn < 3; turn++) {
    const began = performance.now();
    // These are the settings with which Reanchor writes such a picture.
    await sharp(file).resize({ width }).jpeg({ quality: 92, chromaSubsampling: "4:4:4", optimiseCoding: false })
      .toBuffer();
    least = Math.min(least, performance.now() - began);
  }
  return least / 1000;
}

const seconds: Record<string, number> = {};
for (const width of widths) seconds[width] = await leastSeconds(Number(width));
console.log(JSON.stringify(seconds));
