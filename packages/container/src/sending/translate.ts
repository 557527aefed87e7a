// Turns what a page says about this machine into what it means in a container.
import { homedir } from 'node:os';
import { basename, posix, resolve, sep } from 'node:path';
import { escapeRegex, isInside, type Plan, type Project, projectPath, realPath, statOf } from '#page';
import { passedVariables } from '#run/lookup';
import type { Image } from '../engine/engine.js';
import { HOME, PROJECT, type Setting } from '../protocol.js';
import { limitOf } from './confine.js';
import type { Copy } from './entries.js';
import { walkCopied, walkProject } from './walk.js';

// With `passEnv: '*'` these would name places that the container does not have.
const OF_THIS_MACHINE = /^(?:PATH|HOME|TMPDIR|SHELL|PWD)$/i;

export function translatePlan(plan: Plan, project: Project, image: Image): Plan {
  const { settings } = plan;
  const env = Object.entries({ ...passed(plan), ...settings.env }).map(([name, value]) => [
    name,
    translateText(value, project),
  ]);
  const withoutHost = (page: Plan): Plan => ({
    ...page,
    page: { ...page.page, path: undefined, frontmatter: undefined },
    settings: {
      ...page.settings,
      cwd: settings.cwd && translatePath('cwd', settings.cwd, project),
      path: settings.path.map((folder) => translatePath('path', folder, project)),
      files: settings.files.map((entry, index) => stagedPath(entry, index, project)),
      setup: settings.setup.map((script) => translateText(script, project)),
      teardown: page.settings.teardown.map((script) => translateText(script, project)),
      env: { PATH: image.variables.PATH, ...Object.fromEntries(env) },
      passEnv: [],
    },
  });
  return { ...withoutHost(plan), earlier: plan.earlier?.map(withoutHost) };
}

export function describeSetting(plan: Plan, project: Project, image: Image): Setting {
  const { tty, types } = plan.settings;
  // What the site's `env` copies from the build's environment may be a secret.
  const copied = Object.entries(project.options.env ?? {}).filter(
    ([name, value]) => process.env[name] === value && plan.settings.env[name] === value,
  );
  return {
    imageVariables: image.variables,
    buildVariables: {
      ...passed(plan),
      ...Object.fromEntries(copied),
    },
    needsTerminal: tty || types === true,
  };
}

export function listCopies({ settings }: Plan, project: Project, reachesProject: boolean): Copy[] {
  const copies = settings.files.flatMap((entry, index): Copy[] => {
    const target = stagedPath(entry, index, project);
    const tree = [...walkCopied(resolve(project.root, entry), project, limitOf('files', entry, project))];
    return [
      { tree: [{ source: '', name: '', kind: 'folder' }], target: posix.dirname(target) },
      { tree, target },
    ];
  });
  if (!reachesProject) return copies;
  if (isInside(realPath(homedir()), project.root))
    throw new Error(
      `This page reaches into the project, but ${project.root} holds your home folder, which a container never gets. Set \`root\` to a folder of its own.`,
    );
  return [...copies, { tree: [...walkProject(project.root, project)], target: PROJECT }];
}

function passed({ settings }: Plan): Record<string, string> {
  return Object.fromEntries(
    Object.entries(passedVariables(settings)).filter(([name]) => !OF_THIS_MACHINE.test(name)),
  );
}

function stagedPath(entry: string, index: number, { root }: Project): string {
  const source = resolve(root, entry);
  if (!statOf(source))
    throw new Error(`\`files\` names "${entry}", which does not exist. Give a path from the project root.`);
  return `${HOME}/files/${index}/${basename(source) || 'top'}`;
}

/** An absolute path outside the project is one of the image's. */
function translatePath(option: string, path: string, project: Project): string {
  const fromRoot = projectPath(project, path);
  if (isInside(resolve(project.root, fromRoot), project.root)) return fromRoot;
  if (posix.isAbsolute(path)) return path;
  throw new Error(
    `\`${option}\` names "${path}", which is outside the project, and a container gets only that. Set \`root\` to a folder that holds both.`,
  );
}

/** A config can build a value from the project's path. */
function translateText(text: string, { root, givenRoot }: Project): string {
  const roots = [root, givenRoot].map(escapeRegex).join('|');
  const pattern = new RegExp(`(?<![\\w./-])(?:${roots})(?![\\w.-])([^\\s"';]*)`, 'g');
  return text.replace(pattern, (_, rest: string) => PROJECT + rest.replaceAll(sep, '/'));
}
