import { fence, ms, race, range, report, times, uncached } from './measure.js';

const pages = (count, page) => Object.fromEntries(range(count, (index) => [`${index}.md`, page(index)]));
const wildcards = range(100, (index) => `...\nline ...${index * 100 + 7} ...`).join('\n');

const WORKLOADS = {
  '200 to 2,000 pages, with 256 descriptors': {
    files: (scale) => pages(200 * scale, (page) => fence('bash exec', `echo ${page}`)),
  },
  '1,000 to 10,000 blocks': {
    files: (scale) =>
      pages(1, () => range(1000 * scale, (block) => fence('bash exec', `echo ${block}`)).join('')),
  },
  '1 to 10 MB of coloured output': {
    files: (scale) =>
      pages(1, () =>
        fence('bash exec', `yes $'\\e[32mok\\e[0m and a line of ordinary text' | head -c ${scale}000000`),
      ),
    mostMemory: 250,
  },
  '1 to 10 MiB of output, matched against 100 wildcard lines': {
    files: (scale) =>
      pages(1, () =>
        fence(
          'console exec match',
          `$ seq -f 'line %09.0f of ordinary text' ${scale * 32_760}\n${wildcards}\n...`,
        ),
      ),
  },
  '100 to 1,000 pages that `update` rewrites': {
    files: (scale) => pages(100 * scale, (page) => fence('console exec match', `$ echo ${page}\nold`)),
    command: 'update',
  },
};

export async function scale() {
  for (const [name, { files, command, mostMemory }] of Object.entries(WORKLOADS)) {
    const memory = {};
    const contender = (size) => {
      const run = uncached(`scale-${size}`, files(size), command);
      const measured = async () => {
        memory[size] = await run();
      };
      return Object.assign(measured, { prepare: run.prepare });
    };
    const { small, large } = await race({ small: contender(1), large: contender(10) }, 1);
    report(
      `From ${name}`,
      `${ms(small)} to ${ms(large)}, ${times(large / small)}; ${memory[1]} to ${memory[10]} MB`,
      `at most 12×${mostMemory ? ` and ${mostMemory} MB` : ''}`,
      large / small <= 12 && memory[10] <= (mostMemory ?? 12 * memory[1]),
    );
  }
}
