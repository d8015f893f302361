// The Worker, for the benchmarks. GET /hold stops its work at the next wait until GET /release, so that its memory can
// be read at rest, and answers with the bytes of its WebAssembly memories, which some versions of V8 leave out of their
// own figures. GET /ballast?pages=N holds a memory of that size, to find out whether this one does.
import unruly from "./unruly.js";
import worker from "./worker.js";

const { setTimeout: later } = globalThis, { instantiate } = WebAssembly, memories = [];
let holding = false, ballast;

async function released() {
  while (holding) await new Promise((resolve) => later(resolve, 5));
}

globalThis.setTimeout = (work, delay) => later(() => released().then(work), delay);
WebAssembly.instantiate = async (...args) => {
  const instance = await instantiate(...args);
  for (const value of Object.values(instance.exports)) {
    if (value instanceof WebAssembly.Memory) memories.push(new WeakRef(value));
  }
  return instance;
};

/** A bucket or an upload whose calls wait while the Worker is held. */
function holdable(object) {
  const call = (name) => async (...args) => {
    // Miniflare's R2 answers without letting a request in, so a write takes a moment here, as it does over a network.
    if (name === "put" || name === "uploadPart") await new Promise((resolve) => later(resolve, 50));
    await released();
    const result = await object[name](...args);
    return name === "createMultipartUpload" ? holdable(result) : result;
  };
  return new Proxy({}, { get: (_, name) => name === "then" ? undefined : call(name) });
}

const held = (env) => ({ ...env, JOB_STORE: holdable(env.JOB_STORE) });

export default {
  fetch(request, env, context) {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/ballast") {
      ballast = new WebAssembly.Memory({ initial: 0 });
      ballast.grow(Number(searchParams.get("pages")));
      return Response.json(ballast.buffer.byteLength);
    }
    if (pathname === "/hold" || pathname === "/release") {
      holding = pathname === "/hold";
      return Response.json(memories.reduce((sum, memory) => sum + (memory.deref()?.buffer.byteLength ?? 0), 0));
    }
    return env.JOB_STORE ? unruly.fetch(request, held(env), context) : worker.fetch(request, env, context);
  },
  queue: (batch, env) => unruly.queue(batch, held(env)),
};
