import { ReanchorError, shown } from "../errors.ts";
import { openSession, type SessionOptions } from "../inference/open.ts";
import type { Session } from "../inference/session.ts";
import { withGraphDefaults } from "./graph_defaults.ts";
import {
  type AnyManifest,
  type InpainterManifest,
  type Manifest,
  type ManifestInput,
  type ModelKind,
  parseManifest,
  type UpscalerManifest,
} from "./manifest.ts";
import { checkModel } from "./model_check.ts";

/** The manifests in models/. */
export const SHIPPED = [
  "fast",
  "best",
  "certified",
  "instant",
  "faithful",
  "faithful_clean",
  "faithful_narrow",
  "natural",
];
/** The model of `preset=instant` is no prior of its own. No user's id has a colon, so theirs may still be "instant". */
export const INSTANT_MODEL = "preset:instant";
/** Users may have models with these ids, so the shipped ones go by others. */
const RENAMED: Partial<Record<string, string>> = { instant: INSTANT_MODEL, faithful_narrow: "faithful:narrow" };

type WithOptionalFile<M> = M extends unknown ? Omit<M, "file"> & { file?: string } : never;

/** A model of your own: its manifest, and the bytes of the files that the manifest names. */
export interface ModelSource {
  manifest: WithOptionalFile<ManifestInput>;
  onnx: Uint8Array;
  greyOnnx?: Uint8Array;
  /** What to call it in an error, such as the manifest's path. */
  name?: string;
}

export interface Model<M extends AnyManifest = Manifest> {
  manifest: M;
  /** Whether it is firmly nonexpansive by construction. */
  certified: boolean;
  /**
   * The network for pictures of so many channels, with the manifest that describes it. It is opened on first use.
   *
   * @param file The `file` of the shipped schedule that will run it, if that has one.
   */
  open(channels: number, file?: string): Promise<{ session: Session; manifest: M }>;
}

export interface Catalogue {
  /** The denoisers, by id. */
  models: ReadonlyMap<string, Model>;
  upscalers: ReadonlyMap<string, Model<UpscalerManifest>>;
  inpainters: ReadonlyMap<string, Model<InpainterManifest>>;
  /** Opens a net in models/ that has no manifest. */
  openShipped(file: string): Promise<Session>;
  /** Reads a JSON file in models/, once. */
  readShippedJson<T>(file: string): Promise<T>;
  /** Runs work whose nets all stay open, even with `oneNet`, so that the next tile finds them. */
  together<T>(work: () => Promise<T>): Promise<T>;
  dispose(): Promise<void>;
}

export interface CatalogueOptions extends SessionOptions {
  /** Whether opening a net closes the others. Only for a caller that solves one tile at a time. */
  oneNet?: boolean;
  /** Whether to skip the test run of each user's model, since another thread has made it. */
  untested?: boolean;
}

const greyFileOf = (manifest: AnyManifest): string | undefined =>
  "greyFile" in manifest ? manifest.greyFile : undefined;

/** @throws Unless the source has the bytes of each file that its manifest names. */
function manifestOf(source: ModelSource, name: string): AnyManifest {
  const manifest = parseManifest({ file: name, ...source.greyOnnx && { greyFile: name }, ...source.manifest }, name);
  for (const [field, bytes] of [["file", "onnx"], ["greyFile", "greyOnnx"]] as const) {
    if (field === "greyFile" && !greyFileOf(manifest)) continue;
    if (!source[bytes]) throw new Error(`${bytes} is missing: it holds the bytes of the manifest's ${field}`);
    if (!(source[bytes] instanceof Uint8Array)) throw new Error(`${bytes} must be the file's bytes, as a Uint8Array`);
  }
  return withGraphDefaults(manifest, source.manifest, source.onnx);
}

/** @throws `invalid-model`, saying why, when one of `own` has a bad manifest or does not run as that describes. */
export async function loadCatalogue(options: CatalogueOptions, own: ModelSource[] = []): Promise<Catalogue> {
  const all = new Map<string, Model<AnyManifest>>();
  const sessions = new Map<string, Promise<Session>>();
  let memory: SessionOptions["memory"] = {};
  let group: { hasNet: boolean } | undefined;
  const readShipped = (file: string): Promise<Uint8Array> => options.assets.bytes(`./models/${file}`);

  const parsed = new Map<string, unknown>();

  async function readShippedJson<T>(file: string): Promise<T> {
    if (!parsed.has(file)) parsed.set(file, JSON.parse(new TextDecoder().decode(await readShipped(file))));
    return parsed.get(file) as T;
  }
  async function dispose(): Promise<void> {
    await Promise.allSettled([...sessions.values()].map(async (session) => (await session).dispose()));
    sessions.clear();
    memory = {};
  }
  async function sessionFor(key: string, read: () => Promise<Uint8Array>): Promise<Session> {
    if (options.oneNet && !sessions.has(key) && !group?.hasNet) await dispose();
    if (group) group.hasNet = true;
    const opening = sessions.get(key) ?? read().then((bytes) => openSession(bytes, { ...options, memory }));
    sessions.set(key, opening);
    opening.catch(() => sessions.delete(key));
    return await opening;
  }
  function add(manifest: AnyManifest, source?: ModelSource): Model<AnyManifest> {
    async function open(channels: number, scheduled?: string): ReturnType<Model<AnyManifest>["open"]> {
      const greyFile = channels === 1 && !scheduled ? greyFileOf(manifest) : undefined;
      const file = scheduled ?? greyFile ?? manifest.file;
      const session = source
        ? await sessionFor(
          `${manifest.id} ${!!greyFile}`,
          () => Promise.resolve(greyFile ? source.greyOnnx! : source.onnx),
        )
        : await sessionFor(file, () => readShipped(file));
      return { session, manifest: greyFile ? { ...manifest as Manifest, channels: 1 } : manifest };
    }
    const model = { manifest, certified: !source && "certified" in manifest && manifest.certified, open };
    all.set(`${manifest.kind ?? "denoiser"} ${manifest.id}`, model);
    return model;
  }

  for (const id of SHIPPED) {
    const manifest = parseManifest(await readShippedJson(`${id}.json`), id);
    add({ ...manifest, id: RENAMED[id] ?? id });
  }
  for (const [index, { name = `models[${index}]`, ...source }] of own.entries()) {
    try {
      const manifest = manifestOf(source, name);
      if (all.has(`${manifest.kind ?? "denoiser"} ${manifest.id}`)) throw new Error(`its id "${manifest.id}" is taken`);
      const model = add(manifest, source);
      if (options.untested) continue;
      await checkModel(await model.open(3));
      if (greyFileOf(manifest)) await checkModel(await model.open(1));
    } catch (cause) {
      await dispose();
      if (cause instanceof ReanchorError && cause.field === "models") throw cause;
      const message = `The model ${name} cannot be used: ${(cause as Error).message}`;
      throw new ReanchorError("invalid-model", message, "models", { cause });
    }
  }
  function ofKind<M extends AnyManifest>(kind: ModelKind): Map<string, Model<M>> {
    const found = [...all].filter(([key]) => key.startsWith(`${kind} `));
    return new Map(found.map(([, model]) => [model.manifest.id, model as Model<M>]));
  }
  return {
    models: ofKind("denoiser"),
    upscalers: ofKind("upscaler"),
    inpainters: ofKind("inpainter"),
    openShipped: (file) => sessionFor(file, () => readShipped(file)),
    readShippedJson,
    together(work) {
      group = { hasNet: false };
      return work().finally(() => group = undefined);
    },
    dispose,
  };
}

/** @throws {ReanchorError} `invalid-option` when the option `model` names none of these. */
export function namedModel<M>(models: ReadonlyMap<string, M>, id: string, kind: ModelKind): M {
  const model = models.get(id);
  if (model) return model;
  const known = models.size ? [...models.keys()].join(", ") : "there is none; docs/own-model.md says how to add one";
  throw new ReanchorError(
    "invalid-option",
    `model must be the id of an ${kind} (${known}); got ${shown(id)}.`,
    "model",
  );
}
