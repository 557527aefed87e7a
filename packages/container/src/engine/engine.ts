import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { execa, type Options } from 'execa';
import { lastWords, tidy, Unavailable } from './errors.js';

const ENGINES = ['docker', 'podman'];
const ANSWER_MS = 30_000;
const SILENCE_MINUTES = 15;
const KEPT_LINES = 20;

export interface Image {
  id: string;
  /** Such as `linux/arm64`. */
  platform: string;
  user: string;
  variables: Record<string, string>;
}

export interface Progress {
  say(line: string): void;
  signal: AbortSignal;
}

/** Docker's or Podman's command line. Every flag that we use is one that both have. */
export class Engine {
  readonly name: string;
  readonly #command: string[];

  private constructor(name: string) {
    this.name = name;
    // As in `sudo docker`, unless it is a path with a space in it.
    const isPath = /[\\/]/.test(name) && existsSync(name);
    this.#command = isPath ? [resolve(name)] : name.trim().split(/\s+/);
  }

  /** The first engine that works, and those of the named images that it has. One that has them all is asked once. */
  static async find(names: string[]): Promise<{ engine: Engine; images: Image[] }> {
    const chosen = process.env.BASH_EXEC_ENGINE;
    let trouble: string | undefined;
    for (const engine of (chosen ? [chosen] : ENGINES).map((name) => new Engine(name))) {
      const found = await engine.#inspect(names);
      if (found.images.length > 0) return { engine, images: found.images };
      if (found.isMissing) continue;
      const { failed, stderr, timedOut } = found.timedOut ? found : await engine.ask(['version']);
      if (!failed) return { engine, images: [] };
      const cause = timedOut ? ` It gave no answer in ${ANSWER_MS / 1000}s.` : lastWords(stderr, 1);
      trouble ??= `\`${engine.name}\` is installed, but does not work.${cause} Start it, or name another engine in BASH_EXEC_ENGINE.`;
    }
    throw new Unavailable(
      trouble ??
        (chosen
          ? `BASH_EXEC_ENGINE names \`${chosen}\`, which was not found. Correct it, or unset it to use Docker or Podman.`
          : 'Neither `docker` nor `podman` was found on PATH. Install one of them, or name another engine in BASH_EXEC_ENGINE.'),
    );
  }

  /** Those of the named images that it has. */
  async inspect(...names: string[]): Promise<Image[]> {
    return (await this.#inspect(names)).images;
  }

  start<More extends Options>(args: string[], options: More) {
    const [program = '', ...first] = this.#command;
    // Windows would look for the program in the working directory first, which a pull request can write to.
    const cwd = process.platform === 'win32' ? process.env.SystemRoot : undefined;
    return execa(program, [...first, ...args], { ...options, cwd, reject: false as const });
  }

  /** For a command that should answer at once. */
  ask(args: string[]) {
    return this.start(args, { stdin: 'ignore', timeout: ANSWER_MS, killSignal: 'SIGKILL' } as const);
  }

  /** Run a long command, and show what it prints. Returns its last words if it failed. */
  async follow(args: string[], { say, signal }: Progress): Promise<string | undefined> {
    const options = { stdin: 'ignore', all: true, buffer: false, cancelSignal: signal } as const;
    const command = this.start(args, options);
    const lines: string[] = [];
    const silence = setTimeout(() => {
      lines.push(`nothing for ${SILENCE_MINUTES} minutes`);
      command.kill();
    }, SILENCE_MINUTES * 60_000);
    try {
      for await (const line of command.iterable({ from: 'all' })) {
        silence.refresh();
        if (lines.push(String(line)) > KEPT_LINES) lines.shift();
        const text = tidy(String(line));
        if (text) say(text);
      }
    } finally {
      clearTimeout(silence);
    }
    return (await command).failed ? lastWords(lines.join('\n'), 3) : undefined;
  }

  async #inspect(names: string[]) {
    const format = '{{.Id}} {{.Os}}/{{.Architecture}} {{json .Config}}';
    const { stdout, stderr, failed, timedOut, code } = await this.ask([
      'image',
      'inspect',
      '--format',
      format,
      ...names,
    ]);
    const images = [...(stdout ?? '').matchAll(/^(?:sha256:)?(\w{64}) (\S+) (.*)/gm)].map(
      ([, id = '', platform = '', config = '']): Image => ({
        id,
        platform,
        ...readConfig(config),
      }),
    );
    const isMissing = code === 'ENOENT' || /is not recognized as an internal/.test(stderr ?? '');
    return { images, isMissing, failed, stderr, timedOut };
  }
}

function readConfig(json: string): Pick<Image, 'user' | 'variables'> {
  const config: { User?: string; Env?: string[] } | null = JSON.parse(json);
  const variables = {
    PATH: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
    ...Object.fromEntries((config?.Env ?? []).map((entry) => entry.split(/=(.*)/s, 2))),
  };
  return { user: config?.User ?? '', variables };
}
