import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { OptionsError } from '#core';

interface Vite {
  createServer(
    config: object,
  ): Promise<{ ssrLoadModule(path: string): Promise<Module>; close(): Promise<void> }>;
}

interface Module {
  default?: unknown;
}

/** A config file's default export. By default it is loaded as Astro would: by Node if it can, and else by Astro's Vite. */
export async function importConfig(
  path: string,
  load = (): Promise<Module> =>
    import(pathToFileURL(path).href).catch((error) => importWithVite(path, error)),
): Promise<unknown> {
  // What the config prints must not end up in a JSON or JUnit report.
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await (await load()).default;
  } catch (error) {
    throw new OptionsError(`Could not load ${path}: ${(error as Error).message}`);
  } finally {
    process.stdout.write = write;
  }
}

async function importWithVite(path: string, nodeError: unknown): Promise<Module> {
  let vite: Vite;
  try {
    const astro = createRequire(path).resolve('astro/package.json');
    const entry = createRequire(astro)
      .resolve('vite/package.json')
      .replace(/package\.json$/, 'dist/node/index.js');
    vite = await import(pathToFileURL(entry).href);
  } catch {
    throw nodeError;
  }
  const server = await vite.createServer({
    root: dirname(path),
    configFile: false,
    appType: 'custom',
    logLevel: 'silent',
    server: { middlewareMode: true, hmr: false, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
  });
  try {
    return await server.ssrLoadModule(path);
  } finally {
    await server.close();
  }
}
