import { createHash, randomUUID } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

export const MARKDOWN_FILE = /\.(?:mdx?|markdown|mdown|mkdn?|mdwn)$/i;

/** 128 bits of SHA-256. */
export function digest(value: unknown): string {
  const text = JSON.stringify(value, (_, item) => (item instanceof RegExp ? { regex: String(item) } : item));
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** None if the folder cannot be read. */
export function readNames(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** `folder` and each one above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

export function readText(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** Nothing if the file is missing or damaged. */
export function readJson(path: string): unknown {
  try {
    return JSON.parse(readText(path) ?? '');
  } catch {
    return undefined;
  }
}

/** A reader sees the old file or the new one, never a part. */
export function writeAtomically(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    writeFileSync(temporary, text);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** For notes that only save time or work: a failure to write one changes no result. */
export function writeNote(path: string, value: unknown): boolean {
  try {
    writeAtomically(path, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** The files under `folder`, without installed packages and hidden folders. */
export function listFiles(folder: string): string[] {
  const entries = statOf(folder)?.isDirectory() ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return path;
    return /^(?:\.|node_modules$)/.test(entry.name) ? [] : listFiles(path);
  });
}
