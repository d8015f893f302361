export const TAG = {
  description: 270,
  orientation: 274,
  xResolution: 282,
  yResolution: 283,
  resolutionUnit: 296,
  dateChanged: 306,
  artist: 315,
  whitePoint: 318,
  primaries: 319,
  xmp: 700,
  rating: 18246,
  copyright: 33432,
  iptc: 33723,
  photoshop: 34377,
  exifDirectory: 34665,
  exifVersion: 36864,
  dateTaken: 36867,
  zoneChanged: 36880,
  zoneTaken: 36881,
  colourSpace: 40961,
  interoperability: 40965,
  gamma: 42240,
} as const;

/** Scientific TIFFs describe their own layout in the caption's tag, which would be untrue of a result. */
export const MACHINE_DESCRIPTION = /^([{<]|ImageJ=|shape=)/;
