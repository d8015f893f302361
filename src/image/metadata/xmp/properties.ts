// The XMP properties that a result keeps (ISO 16684-1, the IPTC Photo Metadata Standard, and Google's Photo Sphere
// XMP). No other is ever read, so a location cannot slip through under a name that we did not think of.
import type { Metadata, XmpItem } from "../../raster.ts";

export const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/** The prefixes that we write. A file may bind others to the same namespaces. */
export const NAMESPACES: Record<string, string> = {
  dc: "http://purl.org/dc/elements/1.1/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  xmpRights: "http://ns.adobe.com/xap/1.0/rights/",
  photoshop: "http://ns.adobe.com/photoshop/1.0/",
  exif: "http://ns.adobe.com/exif/1.0/",
  lr: "http://ns.adobe.com/lightroom/1.0/",
  Iptc4xmpCore: "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
  Iptc4xmpExt: "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
  GPano: "http://ns.google.com/photos/1.0/panorama/",
};

/** A property is one text or number, or an RDF container: of translations (Alt), unordered (Bag) or ordered (Seq). */
export type Form = "text" | "number" | "Alt" | "Bag" | "Seq";

/** The properties that can say when a picture was taken, the most trusted first. */
export const DATES = ["exif:DateTimeOriginal", "photoshop:DateCreated", "xmp:CreateDate"];

const NAMES: Record<Form, string[]> = {
  Alt: [
    "dc:title",
    "dc:description",
    "dc:rights",
    "xmpRights:UsageTerms",
    "Iptc4xmpCore:AltTextAccessibility",
    "Iptc4xmpCore:ExtDescrAccessibility",
  ],
  Bag: ["dc:subject", "lr:hierarchicalSubject"],
  Seq: ["dc:creator"],
  text: [
    ...DATES,
    "xmp:Label",
    "xmpRights:Marked",
    "xmpRights:WebStatement",
    "photoshop:Headline",
    "photoshop:Credit",
    "photoshop:Source",
    "photoshop:AuthorsPosition",
    "photoshop:CaptionWriter",
    "Iptc4xmpExt:DigitalSourceType",
    "GPano:ProjectionType",
    "GPano:UsePanoramaViewer",
  ],
  number: [
    "xmp:Rating",
    "GPano:FullPanoWidthPixels",
    "GPano:FullPanoHeightPixels",
    "GPano:CroppedAreaImageWidthPixels",
    "GPano:CroppedAreaImageHeightPixels",
    "GPano:CroppedAreaLeftPixels",
    "GPano:CroppedAreaTopPixels",
    "GPano:PoseHeadingDegrees",
    "GPano:PosePitchDegrees",
    "GPano:PoseRollDegrees",
    "GPano:InitialViewHeadingDegrees",
    "GPano:InitialViewPitchDegrees",
    "GPano:InitialViewRollDegrees",
    "GPano:InitialHorizontalFOVDegrees",
    "GPano:InitialVerticalFOVDegrees",
    "GPano:InitialCameraDolly",
  ],
};

export const KEPT = new Map(
  Object.entries(NAMES).flatMap(([form, names]) => names.map((name) => [name, form as Form])),
);

/** The language of the translation that a viewer shows when it has no better one. */
export const DEFAULT_LANGUAGE = "x-default";

/** Gives a property these texts, if it has none yet. This is how IPTC, EXIF and PNG text join what XMP says. */
export function addProperty(metadata: Metadata, name: string, texts: (string | undefined)[]): void {
  const items = texts.flatMap((text): XmpItem[] => text?.trim() ? [{ text: text.trim() }] : []);
  if (items.length) (metadata.xmp ??= {})[name] ??= items;
}

/** A property's value, or its first, which among translations is the default. */
export function firstText({ xmp }: Metadata, name: string): string | undefined {
  return xmp?.[name]?.[0]?.text;
}
