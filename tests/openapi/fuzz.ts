// Holds a server of its own to its OpenAPI document: deno run -A tests/openapi/fuzz.ts PATH/TO/schemathesis
// It needs the Python packages schemathesis and pillow.
import { resolve } from "node:path";
import { ROOT, startServer, temporaryFolder } from "../platform/server.ts";

const CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance," +
  "response_schema_conformance";

using folder = temporaryFolder();
const limits = { REANCHOR_MAX_WORK: "1", REANCHOR_MAX_JOB_WORK: "1", REANCHOR_DATA: folder.path };
await using server = await startServer(limits);
const { code } = await new Deno.Command(resolve(Deno.args[0]), {
  args: ["run", `${server.url}/openapi.json`, "--checks", CHECKS, "--max-examples", "30", "--seed", "1"],
  env: { SCHEMATHESIS_HOOKS: `${ROOT}tests/openapi/hooks.py`, PYTHONDONTWRITEBYTECODE: "1" },
  cwd: folder.path,
}).spawn().status;
const restored = (await (await server.fetch("/metrics")).text()).match(/^reanchor_restorations.*"ok".*$/gm) ?? [];
console.log(restored.join("\n"), server.errors());
// Every task must have been reached.
Deno.exitCode = code || Number(restored.length < 4);
