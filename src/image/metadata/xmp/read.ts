import { parseXml, XmlElement, XmlText } from "@rgrove/parse-xml";
import type { ParsedMetadata } from "../../header.ts";
import type { XmpItem } from "../../raster.ts";
import { decodeText, withoutControls } from "../fields.ts";
import { DEFAULT_LANGUAGE, type Form, KEPT, NAMESPACES, RDF } from "./properties.ts";

/** These bound the time and memory of parsing. An editor's packet with a long history has a few thousand tags. */
export const LARGEST_PACKET = 2 ** 20;
const MOST_TAGS = 2 ** 15;

const PREFIXES = new Map(Object.entries({ ...NAMESPACES, rdf: RDF }).map(([prefix, uri]) => [uri, prefix]));
const LANGUAGE = /^[a-z]{1,8}(-[a-z\d]{1,8}){0,4}$/i;

/** The name of an element, or of one of its attributes, under our prefix. It is empty in any other namespace. */
function nameOf(element: XmlElement, name = element.name): string {
  const colon = name.indexOf(":"), declaration = colon < 0 ? "xmlns" : `xmlns:${name.slice(0, colon)}`;
  for (let scope: unknown = element; scope instanceof XmlElement; scope = scope.parent) {
    const uri = scope.attributes[declaration];
    if (uri !== undefined) return PREFIXES.has(uri) ? `${PREFIXES.get(uri)}:${name.slice(colon + 1)}` : "";
  }
  return "";
}

const elementsOf = ({ children }: XmlElement): XmlElement[] => children.filter((node) => node instanceof XmlElement);

const childrenNamed = (parent: XmlElement, ...names: string[]): XmlElement[] =>
  elementsOf(parent).filter((child) => names.includes(nameOf(child)));

/** Only the element's own text counts. A qualifier or a structure inside it could hold anything. */
function itemOf(element: XmlElement): XmpItem {
  const [value = element] = [element, ...childrenNamed(element, "rdf:Description")]
    .flatMap((parent) => childrenNamed(parent, "rdf:value"));
  const [, uri = ""] = Object.entries(value.attributes).find(([name]) => nameOf(value, name) === "rdf:resource") ?? [];
  const text = uri + value.children.map((node) => node instanceof XmlText ? node.text : "").join("");
  const language = element.attributes["xml:lang"] ?? "";
  return { text, ...LANGUAGE.test(language) && language !== DEFAULT_LANGUAGE && { language } };
}

/** Gives each kept property, whether it is written as an attribute or as an element. */
function* propertiesOf(description: XmlElement): Generator<[name: string, items: XmpItem[]]> {
  for (const [attribute, text] of Object.entries(description.attributes)) {
    const name = nameOf(description, attribute);
    if (KEPT.has(name)) yield [name, [{ text }]];
  }
  for (const element of elementsOf(description)) {
    const name = nameOf(element);
    if (!KEPT.has(name)) continue;
    const [container] = childrenNamed(element, "rdf:Alt", "rdf:Bag", "rdf:Seq");
    yield [name, (container ? childrenNamed(container, "rdf:li") : [element]).map(itemOf)];
  }
}

function validItems(items: XmpItem[], form: Form): XmpItem[] {
  const filled = items.map((item) => ({ ...item, text: item.text.trim() })).filter(({ text }) => text);
  if (form === "Alt") return filled.sort((a, b) => Number("language" in a) - Number("language" in b));
  const plain = filled.map(({ text }) => ({ text }));
  if (form === "number") return plain.slice(0, 1).filter(({ text }) => Number.isFinite(Number(text)));
  return form === "text" ? plain.slice(0, 1) : plain;
}

/** The parser expands no declared entity and opens no reference: it throws where one is used. */
function descriptionsOf(text: string): XmlElement[] {
  // Writers pad a packet with NULs, and some leave an older packet's tail behind it.
  const closing = /<\/\w+:x[am]pmeta\s*>/.exec(text);
  const end = closing ? closing.index + closing[0].length : text.lastIndexOf(">") + 1;
  const root = parseXml(text.slice(text.indexOf("<"), end)).root!;
  const graphs = nameOf(root) === "rdf:RDF" ? [root] : childrenNamed(root, "rdf:RDF");
  return graphs.flatMap((graph) => childrenNamed(graph, "rdf:Description"));
}

/** Reads the kept properties of an XMP packet. They take the place of what other blocks have said. */
export function readXmp(packet: Uint8Array, { metadata, warnings }: ParsedMetadata): void {
  const text = withoutControls(decodeText(packet.subarray(0, LARGEST_PACKET)));
  if (!text.trim()) return;
  if (packet.length > LARGEST_PACKET || text.split("<", MOST_TAGS + 1).length > MOST_TAGS) {
    warnings.push("The file's XMP data is too large to read, so any caption, keywords or credit in it were dropped.");
    return;
  }
  try {
    for (const description of descriptionsOf(text)) {
      for (const [name, found] of propertiesOf(description)) {
        const items = validItems(found, KEPT.get(name)!);
        if (items.length) (metadata.xmp ??= {})[name] = items;
      }
    }
  } catch {
    warnings.push("The file's XMP data is damaged, so any caption, keywords or credit in it were dropped.");
  }
}
