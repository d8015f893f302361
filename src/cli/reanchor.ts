#!/usr/bin/env node
import process from "node:process";
import { CommanderError } from "commander";
import { ReanchorError } from "../errors.ts";
import { createProgram } from "./program.ts";
import { EXIT, printable } from "./usage.ts";

// A reader that goes away fails the write that meets it, and must not crash the process.
process.stdout.on("error", () => {});
// Mesa prints errors about the desktop while Deno looks for a GPU, unless this is set.
if ("Deno" in globalThis && Deno.permissions.querySync({ name: "env" }).state === "granted") {
  process.env.NODEVICE_SELECT ??= "1";
}
try {
  await createProgram((code) => process.exit(code)).parseAsync(process.argv);
} catch (error) {
  // commander has printed its own message.
  if (error instanceof CommanderError) process.exitCode = error.exitCode ? EXIT.usage : EXIT.done;
  else if (error instanceof ReanchorError || "syscall" in Object(error)) {
    console.error(`reanchor: ${printable((error as Error).message)}`);
    process.exit(EXIT.usage);
  } else throw error;
}
