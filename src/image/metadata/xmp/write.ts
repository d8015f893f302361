import type { Bytes } from "../../../bytes.ts";
import type { Metadata, XmpItem } from "../../raster.ts";
import { withoutControls } from "../fields.ts";
import { DEFAULT_LANGUAGE, KEPT, NAMESPACES, RDF } from "./properties.ts";

/** A JPEG segment holds a packet of this many bytes. */
const LARGEST_WRITTEN = 65502;
const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#xD;" };

const escaped = (text: string): string => withoutControls(text).replace(/[&<>"\r]/g, (letter) => ESCAPES[letter]);

function element(name: string, items: XmpItem[]): string {
  const form = KEPT.get(name);
  if (form === "text" || form === "number") return `<${name}>${escaped(items[0].text)}</${name}>`;
  const list = items.map(({ text, language = DEFAULT_LANGUAGE }) =>
    `<rdf:li${form === "Alt" ? ` xml:lang="${escaped(language)}"` : ""}>${escaped(text)}</rdf:li>`
  );
  return `<${name}><rdf:${form}>${list.join("")}</rdf:${form}></${name}>`;
}

/** An XMP packet, unless there is nothing to say. */
export function writeXmp({ xmp = {} }: Metadata): Bytes | undefined {
  const names = [...KEPT.keys()].filter((name) => xmp[name]?.length);
  if (names.length === 0) return undefined;
  const prefixes = new Set(names.map((name) => name.split(":")[0]));
  const declarations = [...prefixes].map((prefix) => ` xmlns:${prefix}="${NAMESPACES[prefix]}"`);
  return new TextEncoder().encode([
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>',
    `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="${RDF}">`,
    `<rdf:Description rdf:about=""${declarations.join("")}>`,
    ...names.map((name) => element(name, xmp[name])),
    "</rdf:Description></rdf:RDF></x:xmpmeta>",
    '<?xpacket end="w"?>',
  ].join("\n"));
}

/** Leaves out the longest properties, each with a warning, until the packet fits every format. */
export function fittingXmp(properties: NonNullable<Metadata["xmp"]>, warnings: string[]): Metadata["xmp"] {
  const xmp = { ...properties };
  const size = (name: string): number => writeXmp({ xmp: { [name]: xmp[name] } })?.length ?? 0;
  for (const name of Object.keys(xmp).sort((a, b) => size(b) - size(a))) {
    if ((writeXmp({ xmp })?.length ?? 0) <= LARGEST_WRITTEN) break;
    delete xmp[name];
    warnings.push(`The XMP property ${name} was dropped: a result's XMP holds at most ${LARGEST_WRITTEN} bytes.`);
  }
  return xmp;
}
