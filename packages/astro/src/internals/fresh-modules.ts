import type { DevServer } from '../astro-setup.js';
import { PAGE, pageOf, STORE, type VitePlugin } from './module-ids.js';

type Server = DevServer['server'];
type Environment = Server['environments'][string];
type Module = NonNullable<ReturnType<Environment['moduleGraph']['getModuleById']>>;

interface Runner {
  evaluatedModules: { getModuleById(id: string): unknown; invalidateModule(module: unknown): void };
}

/**
 * A request that is under way can undo the invalidation of a page or of Astro's content store, and then the old
 * one is served until the next change. We invite this, by making pages slow and by reloading the browser.
 */
export function freshModulesPlugin(pagesWithCards: Set<string>): VitePlugin {
  /** The version that the module runner's copy is known to be no older than. */
  const evaluated = new Map<Module, { environment: Environment; version?: string }>();
  let server: Server | undefined;

  /** A request that collects styles compiles invalidated modules, and the runner then takes its own for current. */
  function dropOutdatedCopies(): void {
    for (const [module, copy] of evaluated) {
      if (copy.version === versionOf(module)) continue;
      copy.version = versionOf(module);
      const copies = (copy.environment as { runner?: Runner }).runner?.evaluatedModules;
      for (const { id } of withImporters(module)) {
        const outdated = id && copies?.getModuleById(id);
        if (outdated) copies?.invalidateModule(outdated);
      }
    }
  }

  /** Vite hands on what a load read, even if it changed meanwhile. */
  function dropOvertakenLoad(environment: Environment, module: Module): void {
    for (const each of withImporters(module)) environment.moduleGraph.updateModuleTransformResult(each, null);
    evaluated.set(module, { environment });
    server?.ws.send({ type: 'full-reload', path: '*' });
  }

  return {
    name: 'astro-bash-exec:fresh-modules',
    configureServer(started) {
      server = started;
      // Astro 5 evaluates modules in a runner of its own, and asking for the environment's would start a second.
      if (!('astro' in started.environments)) return;
      started.middlewares.use((_request, _response, next) => {
        dropOutdatedCopies();
        next();
      });
    },
    load: {
      order: 'pre',
      filter: { id: [STORE, PAGE] },
      handler(id) {
        const { environment } = this;
        const isStore = STORE.test(id);
        const path = pageOf(id);
        if (environment.mode !== 'dev' || !(isStore || path)) return;
        const module = environment.moduleGraph.getModuleById(id);
        if (!module) return;
        const version = versionOf(module);
        if (isStore && !evaluated.has(module)) evaluated.set(module, { environment, version });
        const onLoaded = (): void => {
          const mayHaveCards = isStore || pagesWithCards.has(path ?? '');
          if (mayHaveCards && versionOf(module) !== version) dropOvertakenLoad(environment, module);
        };
        // This joins the load under way, whose own request reports any error.
        environment.transformRequest(module.url).then(onLoaded, () => {});
      },
    },
  };
}

function versionOf({ lastHMRTimestamp, lastInvalidationTimestamp }: Module): string {
  return `${lastHMRTimestamp} ${lastInvalidationTimestamp}`;
}

function withImporters(module: Module): Set<Module> {
  const found = new Set([module]);
  for (const { importers } of found) for (const importer of importers) found.add(importer);
  return found;
}
