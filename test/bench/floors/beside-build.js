// A process that takes the turns of a site's pages, four at a time, while Astro builds.
import { takeTurns } from './turns.js';

const pages = Array.from({ length: Number(process.argv[2]) / 4 }, () =>
  Array(10).fill('echo "page 1 step 1"'),
);
await Promise.all([pages, pages, pages, pages].map(takeTurns));
