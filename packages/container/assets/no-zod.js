// Takes the place of zod in a container. Options have been read by then, so the schemas are declared but never used.
export const z = new Proxy(() => {}, { get: () => z, apply: () => z });
