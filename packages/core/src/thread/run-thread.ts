import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import type { Listener, Plan, Project } from '#page';
import type { Reply, Request, Results } from './messages.js';

type Pending = Map<number, { resolve(results: Results): void; reject(error: Error): void }>;

/** Runs pages in a second thread. A build keeps its own busy, and a shell would wait for it after each command. */
export class RunThread {
  readonly #project: Project;
  readonly #listener: Listener;
  #thread: { worker: Worker; pending: Pending } | undefined;
  #count = 0;

  constructor(project: Project, listener: Listener) {
    // This option can be a URL, which cannot be sent.
    this.#project = { ...project, options: { ...project.options, root: project.root } };
    this.#listener = listener;
  }

  /** Call when a page will soon run. */
  expect(): void {
    this.#thread ??= this.#start();
  }

  run(plan: Plan, signal: AbortSignal): Promise<Results> {
    this.#thread ??= this.#start();
    const { worker, pending } = this.#thread;
    const send = (request: Request): void => worker.postMessage(request);
    const id = this.#count++;
    const abort = (): void => send({ type: 'abort', id });
    return new Promise<Results>((resolve, reject) => {
      const { wantsOutput } = this.#listener;
      send({
        type: 'run',
        id,
        project: this.#project,
        plan: withoutPage(plan),
        wantsOutput,
        isAborted: signal.aborted,
      });
      signal.addEventListener('abort', abort);
      pending.set(id, { resolve, reject });
      worker.ref();
    }).finally(() => {
      signal.removeEventListener('abort', abort);
      pending.delete(id);
      if (pending.size === 0) worker.unref();
    });
  }

  /** Let the thread remove its temporary folder and end, unless it is at work. The next page starts another. */
  async endIfIdle(): Promise<void> {
    if (this.#thread?.pending.size !== 0) return;
    const { worker } = this.#thread;
    this.#thread = undefined;
    worker.ref();
    worker.postMessage({ type: 'end' } satisfies Request);
    await new Promise((resolve) => worker.once('exit', resolve));
  }

  #start(): { worker: Worker; pending: Pending } {
    const pending: Pending = new Map();
    // Not at the top, where every command would wait for it.
    const threads: typeof import('node:worker_threads') = createRequire(import.meta.url)(
      'node:worker_threads',
    );
    const worker = new threads.Worker(new URL('./main.js', import.meta.url), {
      env: threads.SHARE_ENV,
      // The build's own flags, such as `--eval`, may not suit a thread.
      execArgv: [],
      // Sockets close the descriptors that we open for them.
      trackUnmanagedFds: false,
    });
    const lose = (cause: string): void => {
      if (this.#thread?.worker === worker) this.#thread = undefined;
      for (const { reject } of pending.values())
        reject(
          new Error(
            `The thread that runs pages has ended (${cause}). Try \`astro-bash-exec check\` on this page.`,
          ),
        );
    };
    worker.on('error', (error: Error) => lose(error.message)).on('exit', (code) => lose(`exit ${code}`));
    worker.on('message', (reply: Reply) => {
      if (reply.type === 'event') this.#listener(reply.event);
      else if (reply.type === 'done') pending.get(reply.id)?.resolve(reply.results);
      else pending.get(reply.id)?.reject(new Error(reply.message));
    });
    worker.unref();
    return { worker, pending };
  }
}

/** Running needs none of the file, and another plugin may have put anything in its frontmatter. */
function withoutPage(plan: Plan): Plan {
  const page = { path: plan.page.path, text: '', frontmatter: undefined, fences: [] };
  return { ...plan, page, earlier: plan.earlier?.map(withoutPage) };
}
