import { ReanchorError } from "../errors.ts";
import { openSession, type SessionOptions } from "../inference/open.ts";
import type { Session } from "../inference/session.ts";
import { modelDenoiser } from "./denoiser.ts";
import { type Manifest, type ManifestInput, parseManifest } from "./manifest.ts";
import { SHIPPED } from "./shipped.ts";

/** A denoiser of your own: its manifest, and the bytes of the files that the manifest names. */
export interface ModelSource {
  manifest: Omit<ManifestInput, "file"> & { file?: string };
  onnx: Uint8Array;
  greyOnnx?: Uint8Array;
  /** What to call it in an error, such as the manifest's path. */
  name?: string;
}

export interface Model {
  manifest: Manifest;
  /** Whether it is firmly nonexpansive by construction. */
  certified: boolean;
  /** The network for pictures of so many channels, with the manifest that describes it. It is opened on first use. */
  open(channels: number): Promise<{ session: Session; manifest: Manifest }>;
}

export interface Catalogue {
  models: ReadonlyMap<string, Model>;
  dispose(): Promise<void>;
}

/** Runs a model once, on odd and unequal sides, so that a misfit shows at start. */
async function tryOut(model: Model, channels: number): Promise<void> {
  const { session, manifest } = await model.open(channels);
  const wanted = { input: 2, condition: 5 }[manifest.noise as string] ?? 1;
  if (session.inputs.length !== wanted) {
    throw new Error(`noise "${manifest.noise}" needs ${wanted} inputs, and it has ${session.inputs.join(", ")}`);
  }
  const shape = { width: 41, height: 27, channels };
  const ramp = Float32Array.from({ length: 41 * 27 * channels }, (_, i) => i % 41 / 41), out = ramp.slice();
  await modelDenoiser(session, manifest, shape)(ramp, 15, out).catch((cause) => {
    const told = `channels ${channels}, noise "${manifest.noise}" and multiple ${manifest.multiple}`;
    throw new Error(`it does not run on 41x27 pixels with ${told}: ${cause.message}`, { cause });
  });
  if (!out.every(Number.isFinite)) throw new Error("its output is not finite");
}

/** @throws `invalid-model`, saying why, when one of `own` has a bad manifest or does not run as that describes. */
export async function loadCatalogue(options: SessionOptions, own: ModelSource[] = []): Promise<Catalogue> {
  const [models, sessions] = [new Map<string, Model>(), new Map<string, Promise<Session>>()];
  function add(manifest: Manifest, certified: boolean, read: (grey: boolean) => Promise<Uint8Array>): Model {
    async function open(channels: number): ReturnType<Model["open"]> {
      const grey = channels === 1 && manifest.greyFile !== undefined, key = `${manifest.id} ${grey}`;
      const opening = sessions.get(key) ?? read(grey).then((bytes) => openSession(bytes, options));
      sessions.set(key, opening);
      opening.catch(() => sessions.delete(key));
      return { session: await opening, manifest: grey ? { ...manifest, channels: 1 } : manifest };
    }
    models.set(manifest.id, { manifest, certified, open });
    return { manifest, certified, open };
  }
  async function dispose(): Promise<void> {
    await Promise.allSettled([...sessions.values()].map(async (session) => (await session).dispose()));
    sessions.clear();
  }

  for (const { id, certified } of SHIPPED) {
    const text = new TextDecoder().decode(await options.assets.bytes(`./models/${id}.json`));
    const manifest = parseManifest(JSON.parse(text), id);
    add(manifest, certified, (grey) => options.assets.bytes(`./models/${grey ? manifest.greyFile : manifest.file}`));
  }
  for (const [index, { onnx, greyOnnx, name = `models[${index}]`, ...source }] of own.entries()) {
    try {
      const manifest = parseManifest({ file: name, ...greyOnnx && { greyFile: name }, ...source.manifest }, name);
      if (models.has(manifest.id)) throw new Error(`its id "${manifest.id}" is taken`);
      if (!(onnx instanceof Uint8Array)) throw new Error("onnx must be the file's bytes, as a Uint8Array");
      if (manifest.greyFile && !greyOnnx) throw new Error("its manifest has a greyFile, but greyOnnx is missing");
      const model = add(manifest, false, (grey) => Promise.resolve(grey && greyOnnx || onnx));
      await tryOut(model, manifest.channels);
      if (greyOnnx) await tryOut(model, 1);
    } catch (cause) {
      await dispose();
      if (cause instanceof ReanchorError && cause.field === "models") throw cause;
      const message = `The model ${name} cannot be used: ${(cause as Error).message}`;
      throw new ReanchorError("invalid-model", message, "models", { cause });
    }
  }
  return { models, dispose };
}
