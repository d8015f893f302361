import { type Format, FORMATS } from "../../src/image/formats/table.ts";
import { asCurl, type RequestSketch } from "../curl.ts";
import { address, type Api, FORM, type Operation } from "../openapi.ts";

const exampleFields = (operation: Operation) => operation.requestBody?.content[FORM]?.example ?? {};

/** The file that an example's picture goes to, with its format's extension. A job's is that of the example job. */
function outputName(api: Api, operation: Operation): string {
  const { task, format, image } = exampleFields(operation.requestBody ? operation : api.paths["/v1/jobs"].post);
  const { defaultFormat } = (task ? api.paths[`/v1/${task}`].post : operation)["x-playground"]!;
  return `restored.${FORMATS[(format ?? defaultFormat) as Format]?.extensions[0] ?? `${image}`.split(".").at(-1)}`;
}

/** A curl command from the operation's own example, in which `@name` is a file. */
function exampleOf(api: Api, path: string, method: string, operation: Operation): string {
  const fields = Object.entries(exampleFields(operation));
  return asCurl({
    method: method.toUpperCase(),
    url: address(path.replace(/\{(\w+)\}/g, (_, name: string) => name.toUpperCase())),
    fields: fields.map((
      [name, value],
    ): RequestSketch["fields"][number] => [
      name,
      `${value}`.startsWith("@") ? { name: `${value}`.slice(1) } : `${value}`,
    ]),
    needsKey: Boolean((operation.security ?? api.security)?.length),
    output: operation.responses[200]?.content?.["image/png"] ? outputName(api, operation) : undefined,
  });
}

/**
 * Swagger UI fills every form field, and each parameter that has examples, with a value of its own choosing. The
 * service refuses options that are given twice or would be ignored, so each option is offered once, and empty.
 */
function offerOptionsOnce({ parameters = [], requestBody }: Operation): void {
  const form = requestBody?.content[FORM];
  for (const { name, schema } of parameters) {
    delete form?.schema.properties?.[name];
    delete schema?.examples;
  }
  delete form?.example;
}

/** Every error has the same body, which the list of schemas shows once. */
function shortenErrors({ responses }: Operation): void {
  for (const reply of Object.values(responses).filter(({ content }) => content?.["application/problem+json"])) {
    reply.description += " (a `Problem`)";
    delete reply.content;
  }
}

/** Changes the document into the one that the page shows. */
export function prepareReference(api: Api): Api {
  const original = structuredClone(api);
  for (const [path, methods] of Object.entries(api.paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      const example = exampleOf(original, path, method, operation);
      operation.description = `${operation.description ?? ""}\n\n\`\`\`sh\n${example}\n\`\`\``;
      offerOptionsOnce(operation);
      shortenErrors(operation);
    }
  }
  return api;
}
