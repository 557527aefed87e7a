import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { OptionsError, statOf } from '#core';

interface Vite {
  createServer(
    config: object,
  ): Promise<{ ssrLoadModule(path: string): Promise<Module>; close(): Promise<void> }>;
}

interface Module {
  default?: unknown;
}

/** A config file's default export. By default it is loaded as Astro would: by Node if it can, and else by the project's Vite. */
export async function importConfig(
  path: string,
  load = (): Promise<Module> =>
    import(`${pathToFileURL(path).href}?t=${statOf(path)?.mtimeMs}`).catch((error) =>
      importWithVite(path, error),
    ),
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

function findPackage(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}

async function importWithVite(path: string, nodeError: unknown): Promise<Module> {
  let vite: Vite;
  try {
    const entry = createRequire(findPackage('astro', path) ?? path)
      .resolve('vite/package.json')
      .replace(/package\.json$/, 'dist/node/index.js');
    vite = await import(pathToFileURL(entry).href);
  } catch {
    if ((nodeError as NodeJS.ErrnoException).code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw nodeError;
    throw new Error(
      `Node ${process.versions.node} does not read TypeScript, and the project has no Vite that could. Use Node 22.18 or later, or write this file as .mjs.`,
    );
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
