import assert from "node:assert/strict";
import { concat, latin1 } from "../../../src/bytes.ts";
import { unchangedFile } from "../../../src/image/unchanged.ts";
import { restore } from "../../../src/restore/restore.ts";
import { PHOTOGRAPH } from "../../restore/photograph.ts";
import { engine } from "../../restore/support.ts";
import { codecs, decodeInBands, fixture, OPTIONS, picture } from "./helpers.ts";

const VIDEO = latin1("\0\0\0\x18ftypmp42\xa9xyz+48.8584+002.2945");
const END = [0xff, 0xd9];
const TRAILERS = {
  "a short video": VIDEO,
  "a video with bytes that look like markers": concat([VIDEO, picture({}, 1).data, [0xff, 0xda, 0, 1, 0xff, 2]]),
  "a video before the end marker": concat([VIDEO, END]),
  "a video after the end marker": concat([END, VIDEO]),
};

async function copied(file: Uint8Array) {
  const { metadata, warnings } = await codecs.decode(file, OPTIONS);
  return { image: (await unchangedFile(file, metadata, { format: "jpeg" }))!.bytes, warnings };
}

Deno.test("nothing after a JPEG's last scan is read or copied, and a lost video is told", async () => {
  for (const name of ["camera", "grey", "progressive", "large_restarts", "large_separate_scans"]) {
    const file = fixture(`${name}.jpg`), { raster } = await codecs.decode(file, OPTIONS);
    const expected = await copied(file);
    assert.deepEqual(expected.image.subarray(-100), file.subarray(-100), name);
    assert.doesNotMatch(expected.warnings.join(), /video/);
    for (const [kind, trailer] of Object.entries(TRAILERS)) {
      const longer = concat([file.subarray(0, -2), trailer]), { image, warnings } = await copied(longer);
      assert.deepEqual(image, expected.image, `${name}: ${kind}`);
      assert.match(warnings.join(), /video/);
      assert.deepEqual((await decodeInBands(longer)).raster, raster);
    }
  }
});

Deno.test("enhance returns a sound JPEG's own scan, without the video that follows it", async () => {
  const { bytes } = await codecs.encode(PHOTOGRAPH, {}, { format: "jpeg", quality: 97 });
  for (const trailer of Object.values(TRAILERS)) {
    const image = concat([bytes.subarray(0, -2), trailer]);
    assert.deepEqual((await restore(engine, { task: "enhance", image, options: { noise: 0 } })).image, bytes);
  }
});

Deno.test("a HEIC motion photo's video is told", async () => {
  const file = concat([fixture("read_only/grey.heic"), [0, 0, 0, VIDEO.length + 8], latin1("mpvd"), VIDEO]);
  assert.match((await codecs.decode(file, OPTIONS)).warnings.join(), /video/);
});
