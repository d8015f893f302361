import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Display } from "../../src/cli/display.ts";
import { writeOutput } from "../../src/cli/files.ts";
import { planTargets } from "../../src/cli/targets.ts";
import { sniff } from "../../src/image/formats/table.ts";
import { codecs, fixture } from "../image/codecs/helpers.ts";
import { ROOT, temporaryFolder } from "../platform/server.ts";
import { clean, NOISY, noisy, pixelsOf, png } from "../routes/client.ts";

function folderWith(...names: string[]) {
  const folder = temporaryFolder(), at = (name: string) => `${folder.path}/${name}`;
  for (const name of names) {
    Deno.mkdirSync(dirname(at(name)), { recursive: true });
    Deno.writeFileSync(
      at(name),
      name.includes("bad") ? NOISY.slice(0, 900) : name.endsWith(".txt") ? NOISY.slice(900) : NOISY,
    );
  }
  return { ...folder, at };
}

function start(cwd: string, line: string) {
  const args = [
    "run",
    "--quiet",
    "--allow-read",
    "--allow-write",
    "--allow-env",
    `${ROOT}src/cli/reanchor.ts`,
    ...line.split(" "),
  ];
  const env = { REANCHOR_THREADS: "1", REANCHOR_BACKEND: "simd" };
  return new Deno.Command(Deno.execPath(), { args, cwd, env, stdin: "piped", stdout: "piped", stderr: "piped" })
    .spawn();
}

async function reanchor(cwd: string, line: string, input = new Uint8Array()) {
  const child = start(cwd, line);
  await ReadableStream.from(input.length ? [input] : []).pipeTo(child.stdin);
  const { code, stdout, stderr } = await child.output(), decoder = new TextDecoder();
  return { code, bytes: stdout, out: decoder.decode(stdout), err: decoder.decode(stderr) };
}

Deno.test("a batch keeps its tree, goes on past a bad file, and can be resumed", async () => {
  using folder = folderWith("in/a\x1b.png", "in/bad.png", "in/deep/b.unknown", "in/notes.txt", "in/.hidden.png");
  const line = "denoise in -o in/out --noise 0 --format tiff", first = await reanchor(folder.path, `${line} --json`);
  const outcomes = first.out.trim().split("\n").map((text) => JSON.parse(text));
  assert.deepEqual(outcomes.map(({ output, report, error }) => [output, report?.width, error?.code]), [
    ["in/out/a\x1b.tif", 48, undefined],
    ["in/out/bad.tif", undefined, "broken-file"],
    ["in/out/deep/b.tif", 48, undefined],
  ]);
  assert.equal(first.code, 1);
  assert.match(
    first.err,
    /^in\/notes\.txt: left out.*\nreanchor: in\/bad\.png: .*\nreanchor: 1 of 3 pictures failed\.\n$/,
  );
  assert.deepEqual(readdirSync(folder.at("in/out")).sort(), ["a\x1b.tif", "deep"]);
  assert.deepEqual(await pixelsOf(Deno.readFileSync(folder.at("in/out/deep/b.tif"))), noisy);

  Deno.writeFileSync(folder.at("in/bad.png"), NOISY);
  const second = await reanchor(folder.path, `${line} --skip-existing`);
  assert.equal(second.code, 0);
  assert.match(
    second.err,
    /^.*left out.*\nin\/a\\x1b\.png: skipped.*\nin\/bad\.png -> in\/out\/bad\.tif \(48x40.*\n.*skipped.*\n$/,
  );
});

Deno.test("enhance says what it mended, or that a picture is unchanged", async () => {
  using folder = folderWith("in/a.png");
  Deno.writeFileSync(folder.at("in/b.png"), await png(clean));
  Deno.writeFileSync(folder.at("in/c.tif"), (await codecs.encode(clean, {}, { format: "tiff" })).bytes);
  const { err } = await reanchor(folder.path, "enhance in -o out --repair noise");
  assert.match(err, /^in\/a\.png -> out\/a\.png \(48x40, mended noise, /m);
  assert.match(err, /^in\/b\.png -> out\/b\.png \(48x40, unchanged, /m);
  assert.match(err, /^in\/c\.tif -> out\/c\.tif \(48x40, nothing mended, written anew, /m);
});

Deno.test("a picture goes through pipes, with a kernel from a file", async () => {
  using folder = folderWith();
  Deno.writeTextFileSync(folder.at("k.csv"), "1,2,1");
  const { code, bytes, err } = await reanchor(folder.path, "deblur - -o - --kernel k.csv --format webp -q", NOISY);
  assert.deepEqual([code, err, sniff(bytes), (await pixelsOf(bytes)).width], [0, "", "webp", 48]);
});

Deno.test("a bad command line exits with 2 and writes nothing", async () => {
  using folder = folderWith("a.png");
  for (
    const [line, message] of [
      ["denoise a.png", /--output/],
      ["denoise a.png -o b.png --noize 3", /Did you mean --noise/],
      ["denoise a.png -o b.png --color=1", /unknown option '--color=1'\n$/],
      ["denoise a.png -o b.png --scale 2", /scale is for enhance and upscale/],
      ["deblur a.png -o b.png --kernel lost.png", /kernel lost\.png cannot be read/],
      ["deblur a.png -o b.png --kernel lost.npy", /kernel lost\.npy cannot be read/],
      ["inpaint a.png -o b.png --mask a.png --invert true", /inputs are \["a.png","true"\]/],
      ["denoise a.png -o - --json", /cannot share/],
    ] as const
  ) {
    const { code, err } = await reanchor(folder.path, line);
    assert.deepEqual([code, readdirSync(folder.path)], [2, ["a.png"]], line);
    assert.match(err, message);
  }
});

Deno.test("an interrupt keeps what is done, and exits with 130", async () => {
  using folder = folderWith("a.png");
  const child = start(
    folder.path,
    "denoise lost.png a.png -o out --solver red --prior best --iterations 9999 --tolerance 0",
  );
  const errors = child.stderr.getReader();
  assert.match(new TextDecoder().decode((await errors.read()).value), /lost\.png/);
  child.kill("SIGINT");
  assert.deepEqual([(await child.status).code, existsSync(folder.at("out"))], [130, false]);
  await Promise.all([errors.cancel(), child.stdout.cancel(), child.stdin.close()]);
});

Deno.test("no result takes the place of an input or of another result", () => {
  using folder = folderWith("a.png", "mask.png", "two/x.png", "two/x.jpg", "other/x.png");
  const { at } = folder;
  const plan = (inputs: string[], output: string, format?: "jpeg") =>
    planTargets(inputs.map(at), at(output), format, [at("mask.png")]);
  Deno.symlinkSync(at("a.png"), at("soft.png"));
  Deno.linkSync(at("a.png"), at("hard.png"));
  for (const output of ["a.png", "two/../a.png", "new/../a.png", "soft.png", "hard.png", "mask.png", "."]) {
    assert.throws(() => plan(["a.png"], output), /never overwritten/, output);
  }
  assert.throws(() => plan(["other"], "other"), /never overwritten/);
  assert.throws(() => plan(["two/x.png", "other/x.png"], "out"), /Both .* would be written/);
  assert.throws(() => plan(["two"], "one.png"), /must be a folder/);
  assert.throws(() => plan(["a.png"], "b.png", "jpeg"), /--format is jpeg/);
  assert.throws(() => plan(["a.png"], "b.gif"), /must end in/);
  assert.deepEqual(plan(["two"], "out").targets.map(({ output }) => output), [
    at("out/x.jpg.png"),
    at("out/x.png"),
  ]);
  assert.equal(plan(["a.png"], "b.JPG").format, "jpeg");
});

Deno.test("in a folder, a picture that keeps its format keeps its exact name", () => {
  using folder = folderWith("in/logo.png", "in/B.PNG", "in/misnamed.jpg");
  const files = { "a.JPG": "camera.jpg", "c.jpeg": "camera.jpg", "logo.jpg": "camera.jpg", "d.tiff": "camera.tif" };
  const phone = { "c.heic": "read_only/grey.heic", "logo.heic": "read_only/grey.heic" };
  for (const [name, source] of Object.entries({ ...files, ...phone })) {
    Deno.writeFileSync(folder.at(`in/${name}`), fixture(source));
  }
  const names = (format: "same" | "png") =>
    planTargets([folder.at("in")], folder.at("out"), format, []).targets.map(({ output }) => basename(output)).join(
      " ",
    );
  assert.equal(names("same"), "B.PNG a.JPG c.jpg c.jpeg d.tiff logo.heic.jpg logo.jpg logo.png misnamed.jpg");
  assert.equal(
    names("png"),
    "B.PNG a.png c.heic.png c.jpeg.png d.png logo.heic.png logo.jpg.png logo.png misnamed.png",
  );
});

Deno.test("an output is replaced whole, through its link and with its mode", async () => {
  using folder = folderWith("private.png");
  const { at } = folder, bytes = Uint8Array.of(1, 2, 3);
  Deno.chmodSync(at("private.png"), 0o600);
  Deno.symlinkSync(at("private.png"), at("link.png"));
  using reader = Deno.openSync(at("private.png"));
  await writeOutput(at("link.png"), bytes);
  assert.deepEqual([Deno.readFileSync(at("private.png")), Deno.statSync(at("private.png")).mode! & 0o777], [
    bytes,
    0o600,
  ]);
  assert.equal(reader.statSync().size, NOISY.length);
  assert.deepEqual(readdirSync(folder.path).sort(), ["link.png", "private.png"]);
});

Deno.test("the bar shows on a terminal only, and gives way to a line", () => {
  const written = (isTTY: boolean) => {
    let text = "";
    const display = new Display({ isTTY, write: (more) => text += more }, 2, true);
    display.advance({}, 0.5);
    display.say("done");
    return text;
  };
  assert.equal(written(true), "\r\x1b[K[######..................] 25% 0/2\r\x1b[Kdone\n");
  assert.equal(written(false), "done\n");
});
