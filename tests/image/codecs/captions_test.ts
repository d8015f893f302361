import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { concat, fromLatin1, latin1 } from "../../../src/bytes.ts";
import { writeSegment } from "../../../src/image/formats/jpeg/segments.ts";
import { writableFormats } from "../../../src/image/formats/table.ts";
import { unchangedFile } from "../../../src/image/unchanged.ts";
import { CAPTIONED, codecs, fixture, ihdr, OPTIONS, picture, pngOf } from "./helpers.ts";

const read = (file: Uint8Array) => codecs.decode(file, OPTIONS);
const texts = ({ xmp }, name: string) => xmp[name]?.map(({ text }) => text);
const utf8 = (text: string) => new TextEncoder().encode(text);

const packet = (attributes: string, children = "") =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <r:Description xmlns:d="http://purl.org/dc/elements/1.1/" xmlns:xap="http://ns.adobe.com/xap/1.0/"
  xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" ${attributes}>${children}</r:Description></r:RDF></x:xmpmeta>`;
const pngWith = (xmp: string, width = 1, height = 1) =>
  pngOf(ihdr(width, height), ["IDAT", deflateSync(new Uint8Array((width + 1) * height))], [
    "iTXt",
    utf8(`XML:com.adobe.xmp\0\0\0\0\0${xmp}`),
  ]);
const jpegWith = (marker: number, data: string) =>
  concat([[0xff, 0xd8], writeSegment(marker, latin1(data)), fixture("grey.jpg").subarray(2)]);

Deno.test("caption, keywords, credit and time zone are read from every format, and no location is", async () => {
  for (const name of CAPTIONED) {
    const { metadata, warnings } = await read(fixture(name));
    assert.deepEqual(warnings, [], name);
    assert.deepEqual(
      [metadata.author, metadata.copyright, metadata.date, metadata.timeZone, texts(metadata, "dc:description")[0]],
      ["Studio", "© 2024", "2024:03:09 07:15:00", "+09:00", "A toucan & <its> branch"],
      name,
    );
    assert.deepEqual(texts(metadata, "dc:subject"), ["bird", name.includes("xmp") ? "熱帯雨林" : "café"], name);
    assert.doesNotMatch(JSON.stringify(metadata), /LOCATION/);
  }
});

Deno.test("every format writes them, and so does a copy of unchanged pixels", async () => {
  for (const name of ["xmp.jpg", "iptc.jpg", "exif.jpg"]) {
    const file = fixture(`captioned/${name}`), { raster, metadata } = await read(file);
    if (name === "xmp.jpg") {
      assert.deepEqual(metadata.xmp["dc:description"][1], { text: "Un toucan perché", language: "fr" });
      assert.deepEqual(texts(metadata, "xmp:Rating"), ["4"]);
    }
    const results = writableFormats().map((format) => codecs.encode(raster, metadata, { format }));
    for (const { bytes } of await Promise.all([...results, unchangedFile(file, metadata, { format: "jpeg" })])) {
      assert.deepEqual((await read(bytes)).metadata, metadata);
      assert.doesNotMatch(fromLatin1(bytes), /LOCATION/);
    }
  }
});

Deno.test("XMP is read by namespace, and only a kept property's own text is", async () => {
  const { metadata } = await read(pngWith(
    packet(
      'xap:Rating="3" GPano:PoseHeadingDegrees="LOCATION" xmlns:dc="urn:other" dc:title="LOCATION"',
      `<d:title><r:Alt><r:li xml:lang="a b LOCATION"><![CDATA[<b>]]><d:coverage>LOCATION</d:coverage></r:li></r:Alt></d:title>
      <xap:Label r:parseType="Resource"><r:value>Red</r:value><d:coverage>LOCATION</d:coverage></xap:Label>
      <d:relation><r:Description d:rights="LOCATION"/></d:relation>`,
    ) + "\0\0 <old>",
  ));
  assert.deepEqual(metadata, {
    xmp: { "xmp:Rating": [{ text: "3" }], "dc:title": [{ text: "<b>" }], "xmp:Label": [{ text: "Red" }] },
  });
});

Deno.test("a caption stays text when it is written", async () => {
  const text = '</rdf:li></rdf:Alt></dc:title><xmp:Rating>5</xmp:Rating> &amp; ]]> "a"\r\n😀';
  const { bytes } = await codecs.encode(picture({}), { xmp: { "dc:title": [{ text: `\x01${text}` }] } }, {});
  assert.deepEqual((await read(bytes)).metadata, { xmp: { "dc:title": [{ text }] } });
});

Deno.test("XMP with entities, broken blocks and oversized ones cost a warning, not the picture", async () => {
  const title = packet("", "<d:title>&e;</d:title>");
  const cases: [Uint8Array, RegExp][] = [
    [pngWith(`<!DOCTYPE x [<!ENTITY e "inside">]>${title}`), /XMP data is damaged/],
    [pngWith(`<!DOCTYPE x [<!ENTITY e SYSTEM "caption.txt">]>${title}`), /XMP data is damaged/],
    [pngWith(packet("", "<d:title>")), /XMP data is damaged/],
    [pngWith(packet("", "<a>".repeat(30_000))), /XMP data is damaged/],
    [pngWith(packet("", "<a/>".repeat(40_000))), /XMP data is too large/],
    [pngWith(packet(`d:title="${"a".repeat(2 ** 20)}"`)), /XMP data is too large/],
    [jpegWith(0xed, "Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x09\x1c\x02\x78\x10\0half"), /IPTC data is damaged/],
  ];
  for (const [file, pattern] of cases) {
    const { metadata, warnings } = await read(file);
    assert.deepEqual(metadata, {});
    assert.match(warnings.join(), pattern);
  }
});

Deno.test("a property too long for a JPEG segment goes with a warning, and the others stay", async () => {
  const xmp = { "dc:description": [{ text: "&".repeat(20_000) }], "xmp:Rating": [{ text: "4" }] };
  const { bytes, warnings } = await codecs.encode(picture({}), { xmp }, { format: "jpeg" });
  assert.deepEqual((await read(bytes)).metadata.xmp, { "xmp:Rating": [{ text: "4" }] });
  assert.match(warnings.join(), /dc:description was dropped/);
});

Deno.test("a panorama's place on the sphere follows the result's size and crop", async () => {
  const names = ["CroppedAreaImageWidth", "CroppedAreaImageHeight", "FullPanoWidth", "FullPanoHeight"]
    .concat("CroppedAreaLeft", "CroppedAreaTop").map((name) => `GPano:${name}Pixels`);
  const part = [90, 30, 120, 60, 10, 15];
  const cases = [
    [part, part],
    [part, [180, 60, 240, 120, 20, 30]],
    [part, [40, 13, 53, 26, 4, 7]],
    [part, [60, 60, 240, 120, 80, 30]],
    [[], [30, 15, 30, 15, 0, 0]],
    [[], [60, 10, 60, 30, 0, 10]],
  ];
  for (const [stated, expected] of cases) {
    const sizes = stated.map((value, i) => `${names[i]}="${value}"`).join(" ");
    const { metadata } = await read(
      pngWith(packet(`GPano:ProjectionType="equirectangular" ${sizes}`), 90, stated[1] ?? 45),
    );
    const result = picture({ width: expected[0], height: expected[1] });
    const written = (await read((await codecs.encode(result, metadata, { format: "jpeg" })).bytes)).metadata;
    assert.deepEqual(names.map((name) => Number(texts(written, name))), expected);
    assert.deepEqual(texts(written, "GPano:ProjectionType"), ["equirectangular"]);
  }
});

Deno.test("a second eye or a depth map inside XMP is told as lost", async () => {
  const stereo = packet('xmlns:GImage="http://ns.google.com/photos/1.0/image/" GImage:Mime="image/jpeg"');
  assert.match(
    (await read(jpegWith(0xe1, `http://ns.adobe.com/xap/1.0/\0${stereo}`))).warnings.join(),
    /further pictures/,
  );
});
