export const TASKS = ["denoise", "deblur", "inpaint", "upscale"] as const;
export type Task = (typeof TASKS)[number];

export const PRESETS = ["fast", "best", "converge"] as const;
export type Preset = (typeof PRESETS)[number];

export const ANCHORS = ["start", "observed", "adjoint", "denoised", "ones"] as const;
export type Anchor = (typeof ANCHORS)[number];
