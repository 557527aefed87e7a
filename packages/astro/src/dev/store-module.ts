import type { DevServer } from '../context.js';
import type { VitePlugin } from '../vite-plugin.js';

const STORE = '\0astro:data-layer-content';

type Server = DevServer['server'];
type Environment = Server['environments'][string];
type Module = NonNullable<ReturnType<Environment['moduleGraph']['getModuleById']>>;

interface Runner {
  evaluatedModules: { getModuleById(id: string): unknown; invalidateModule(module: unknown): void };
}

/**
 * Astro invalidates the module of its content store after each write. A request that is under way can undo that,
 * and then the old content is served until the next write. We invite this: new output reloads the browser, and
 * more can follow at once.
 */
export function storeModulePlugin(): VitePlugin {
  /** For each environment, the version of the store that its module runner is known to be no older than. */
  const evaluated = new Map<Environment, string>();
  let server: Server | undefined;

  /** A request that collects styles compiles invalidated modules, and the runner then takes its own for current. */
  function dropEvaluated(environment: Environment): void {
    const store = environment.moduleGraph.getModuleById(STORE);
    if (!store || evaluated.get(environment) === versionOf(store)) return;
    evaluated.set(environment, versionOf(store));
    const modules = (environment as { runner?: Runner }).runner?.evaluatedModules;
    for (const { id } of withImporters(store)) {
      const module = id && modules?.getModuleById(id);
      if (module) modules?.invalidateModule(module);
    }
  }

  /** Vite keeps what a load read, even if the store was written meanwhile. */
  function dropLoaded(environment: Environment, store: Module): void {
    for (const module of withImporters(store))
      environment.moduleGraph.updateModuleTransformResult(module, null);
    evaluated.set(environment, '');
    server?.ws.send({ type: 'full-reload', path: '*' });
  }

  return {
    name: 'astro-bash-exec:store-module',
    configureServer(started) {
      server = started;
      // Astro 5 evaluates modules in a runner of its own, and asking for the environment's would start a second.
      if (!('astro' in started.environments)) return;
      started.middlewares.use((_request, _response, next) => {
        for (const environment of evaluated.keys()) dropEvaluated(environment);
        next();
      });
    },
    load: {
      order: 'pre',
      filter: { id: /astro:data-layer-content$/ },
      handler(id) {
        const { environment } = this;
        if (id !== STORE || environment.mode !== 'dev') return;
        const store = environment.moduleGraph.getModuleById(id);
        if (!store) return;
        const version = versionOf(store);
        if (!evaluated.has(environment)) evaluated.set(environment, version);
        // This joins the load under way, whose own request reports any error.
        environment.transformRequest(store.url).then(
          () => versionOf(store) !== version && dropLoaded(environment, store),
          () => {},
        );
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
