// `check` with nothing of the core package: no options, scratch home, dependencies, verdicts or report.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import pLimit from 'p-limit';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { runInShell } from './shell.js';

const parser = unified().use(remarkParse).use(remarkGfm);
const pages = readdirSync('.')
  .filter((name) => name.endsWith('.md'))
  .map((name) => parser.parse(readFileSync(name, 'utf8')).children.map(({ value }) => value));
const results = await pLimit(4).map(pages, runInShell);
mkdirSync('results');
for (const [index, result] of results.entries()) writeFileSync(`results/${index}`, JSON.stringify(result));
