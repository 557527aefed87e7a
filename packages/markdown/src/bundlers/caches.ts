// Bundlers that keep compiled pages between builds, and give a remark plugin no way to say that one is out of date.

const TURBOPACK =
  'Turbopack may keep this page between builds, and would not run its blocks again. Set `experimental.turbopackFileSystemCacheForBuild: false` in the Next.js config.';
const RSPRESS =
  'Rspress keeps this page between builds, and would not run its blocks again. Set RSPRESS_PERSISTENT_CACHE=false.';

/** Rspress looks at this variable once it has loaded its config, which imports us. */
export function turnOffRspressCache(): void {
  if (/[\\/]@?rspress[\\/.]|[\\/]rspress$/.test(process.argv[1] ?? ''))
    process.env.RSPRESS_PERSISTENT_CACHE ??= 'false';
}

/** Call while a page with blocks is compiled. Has the next build compile it again, or returns a warning. */
export function expireCompiledPage(isRspress: boolean): string | undefined {
  if (isRspress) return process.env.RSPRESS_PERSISTENT_CACHE === 'false' ? undefined : RSPRESS;
  // Turbopack makes a page depend on each variable that is read meanwhile, and this one differs in every build.
  return process.env.TURBOPACK && !process.env.NEXT_PRIVATE_START_TIME ? TURBOPACK : undefined;
}
