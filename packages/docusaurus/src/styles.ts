import { readFileSync } from 'node:fs';

const STYLESHEETS = ['../../markdown/styles.css', '../styles.css'];
// With cascade layers on, Docusaurus gives its theme's rules the weight of two ids.
const THREE_IDS = ':not(#_#_#_)';

type Theme = { plain?: { color?: string; backgroundColor?: string } } | undefined;

/** The card's styles as text for the page's head, because Docusaurus's PostCSS rewrites `:is()` wrongly and warns of each. */
export function renderStyles(prism: { theme?: Theme; darkTheme?: Theme } = {}): string {
  const sheets = STYLESHEETS.map((path) => readFileSync(new URL(path, import.meta.url), 'utf8'));
  return [...sheets, colourLike(prism.theme, ''), colourLike(prism.darkTheme, '[data-theme="dark"] ')]
    .join('\n')
    .replace(/^\.bash-exec(?![\w-]| \{)/gm, `$&${THREE_IDS}`)
    .replace(/\/\*.*?\*\//gs, '')
    .replace(/\s+/g, ' ');
}

/** Coloured output does not go through Prism, and so would not get its theme's background. */
function colourLike(theme: Theme, scope: string): string {
  const { color, backgroundColor } = theme?.plain ?? {};
  return color && backgroundColor
    ? `${scope}.bash-exec-output > samp { color: ${color}; background: ${backgroundColor}; }`
    : '';
}
