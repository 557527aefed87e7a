const logged = new Set<string>();

/** A build may compile a page several times, as for the server and the browser, but says each thing once. */
export function log(warning: string): void {
  if (!logged.has(warning)) console.warn(`[astro-bash-exec] ${warning}`);
  if (process.env.NODE_ENV === 'production') logged.add(warning);
}
