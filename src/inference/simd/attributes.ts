import type { GraphNode } from "../onnx.ts";
import { Unsupported } from "./program.ts";

/** Reads a node's attributes. One that nothing read might change the result, so it is refused. */
export class Attributes {
  readonly #unread: GraphNode["attributes"];

  constructor(private readonly node: GraphNode) {
    this.#unread = new Map(node.attributes);
  }

  take(name: string): ReturnType<GraphNode["attributes"]["get"]> {
    this.#unread.delete(name);
    return this.node.attributes.get(name);
  }

  number(name: string, fallback: number): number {
    const value = this.take(name);
    return Array.isArray(value) ? value[0] ?? 0 : fallback;
  }

  /** The attribute as text, or its default, which must be one of `allowed`. */
  among(name: string, fallback: string, ...allowed: string[]): string {
    const value = String(this.take(name) ?? fallback);
    if (!allowed.includes(value)) throw new Unsupported(`${this.node.operator} with ${name} = ${value}`);
    return value;
  }

  finish(): void {
    for (const name of this.#unread.keys()) throw new Unsupported(`${this.node.operator} with the attribute ${name}`);
  }
}
