/** The models in models/, by id. Only these can be certified: a test computes the bound from their weights. */
export const SHIPPED = [
  { id: "fast", certified: false },
  { id: "best", certified: false },
  { id: "certified", certified: true },
] as const;
