import { address, loadApi } from "../openapi.ts";
import { labelControls } from "./labels.ts";
import { prepareReference } from "./reference.ts";

declare function SwaggerUIBundle(options: object): void;

const host = document.getElementById("reference")!, dark = matchMedia("(prefers-color-scheme: dark)");

function followTheme(): void {
  document.documentElement.classList.toggle("dark-mode", dark.matches);
}

/** Swagger UI sends a file input that was left empty as an empty text. */
function withoutBlanks<Request extends { body?: unknown }>(request: Request): Request {
  const { body } = request;
  if (body instanceof FormData) { for (const [name, value] of [...body]) if (value === "") body.delete(name); }
  return request;
}

followTheme();
dark.addEventListener("change", followTheme);
new MutationObserver(() => labelControls(host)).observe(host, { childList: true, subtree: true });
loadApi().then((api) =>
  SwaggerUIBundle({
    domNode: host,
    spec: { ...prepareReference(api), servers: [{ url: address("/").slice(0, -1) }] },
    tryItOutEnabled: true,
    requestInterceptor: withoutBlanks,
    syntaxHighlight: false,
    // By default it sends the document's address to another host to be checked.
    validatorUrl: null,
  })
).catch((error: Error) => host.textContent = `The reference cannot be shown: ${error.message}`);
