// Compiles the AssemblyScript sources to assembly/built/. With --check, fails if a committed module differs instead.
// Naming modules, such as net.wasm, builds only those.
import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import process from "node:process";

const HERE = import.meta.dirname!;
// Binaryen's -O levels move arithmetic away from its loads, and V8 then spills registers in the inner loops. These
// passes fold constants and tidy up, but leave the order of the source.
const PASSES = "precompute-propagate,remove-unused-brs,vacuum,coalesce-locals,vacuum,reorder-locals";
const COMMON = ["--runPasses", PASSES, "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort="];
const MODULES: Record<string, string[]> = {
  "fft.wasm": ["fft/kernels.ts"],
  "vectors.wasm": ["vectors/kernels.ts"],
  "jpeg.wasm": ["jpeg/scan.ts"],
  "jpeg_decoder.wasm": ["jpeg/decode/kernels.ts"],
  "resize.wasm": ["resize/kernels.ts"],
  "tone.wasm": ["tone/kernels.ts"],
  "net.wasm": ["net/kernels.ts"],
  "net_relaxed.wasm": ["net/kernels.ts", "--enable", "relaxed-simd"],
};

/** A loop from 0 to a number that follows the tag `unroll`, up to the brace that has its indentation. */
const UNROLLED = /\/\*\* @unroll \*\/\n( *)for \(let (\w+) = 0; \2 < (\d+); \2\+\+\) \{(.*?)\n\1\}/gs;

/** Writes out each pass of such loops with its counter as a constant. `break` still leaves the loop. */
function unrolled(text: string): string {
  return text.replace(UNROLLED, (_loop, _indent, counter: string, count: string, body: string) => {
    const passes = Array.from({ length: Number(count) }, (_, i) => `{ const ${counter}: i32 = ${i}; ${body}\n}`);
    return `do { ${passes.join("\n")} } while (false);`;
  });
}

/** For Deno's tools the sources ask for inlining with a JSDoc tag, not a decorator, and import with extensions. */
async function source(name: string, folder: string): Promise<string | null> {
  const text = await readFile(resolve(folder, name), "utf8").catch(() => null);
  return text && unrolled(text).replace(/@inline\s*\*\//g, "$& @inline").replaceAll('.ts";', '";');
}

async function compile(options: string[]): Promise<Uint8Array> {
  let built: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([...options, ...COMMON, "--baseDir", HERE, "--outFile", "out.wasm"], {
    readFile: source,
    writeFile: (_name, contents) => void (built = contents as Uint8Array),
  });
  if (error) throw new Error(stderr.toString(), { cause: error });
  return built;
}

const named = process.argv.filter((argument) => argument in MODULES);
for (const [name, options] of Object.entries(MODULES)) {
  if (named.length > 0 && !named.includes(name)) continue;
  const [path, built] = [resolve(HERE, "built", name), await compile(options)];
  if (!process.argv.includes("--check")) {
    await writeFile(path, built);
  } else if (!(await readFile(path).catch(() => Buffer.alloc(0))).equals(built)) {
    console.error(`assembly/built/${name} does not match its source: run "deno task build:wasm"`);
    process.exitCode = 1;
  }
}
