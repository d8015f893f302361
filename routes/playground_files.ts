export const PLAYGROUND_PAGE = "./web/playground.html";
export const DOCS_PAGE = "./web/docs.html";

/** What the pages load, by its name under `/web/`. */
export const LINKED_FILES = {
  "icon.svg": "./web/icon.svg",
  "playground.js": "./web/built/playground.js",
  "playground.css": "./web/built/playground.css",
  "docs.js": "./web/built/docs.js",
  "docs.css": "./web/built/docs.css",
  "slider.js": "img-comparison-slider/dist/index.js",
  "uplot.js": "uplot/dist/uPlot.iife.min.js",
  "uplot.css": "uplot/dist/uPlot.min.css",
  "swagger-ui.js": "swagger-ui-dist/swagger-ui-bundle.js",
  "swagger-ui.css": "swagger-ui-dist/swagger-ui.css",
  "noisy.jpg": "./samples/noisy.jpg",
  "shaken.png": "./samples/shaken.png",
  "scratched.png": "./samples/scratched.png",
  "scratches.png": "./samples/scratches.png",
  "small.png": "./samples/small.png",
} as const;
