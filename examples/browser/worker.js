// Bundle this beside index.html, and serve that folder with its node_modules:
//   npx esbuild worker.js --bundle --format=esm --outfile=worker.bundle.js
import { createRestorer } from "reanchor/browser";

const opening = createRestorer({ modules: "node_modules" });

self.onmessage = async ({ data: file }) => {
  try {
    const onProgress = ({ fraction }) => self.postMessage({ fraction });
    const { image, mediaType, report } = await (await opening).denoise(file, { onProgress });
    self.postMessage({ picture: new Blob([image], { type: mediaType }), report });
  } catch (error) {
    self.postMessage({ error: error.message });
  }
};
