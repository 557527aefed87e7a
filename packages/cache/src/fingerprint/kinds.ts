import { isInside, type Project } from '#page';

/** What a file manager or an editor leaves beside the real files. */
export const LITTER =
  /(?:^|[\\/])(?:\.DS_Store|Thumbs\.db|[dD]esktop\.ini|\.(?:_|#)[^\\/]+|\.[^\\/]+\.(?:sw[a-px]|kate-swp)|#[^\\/]+#|[^\\/]+(?:~|___jb_(?:tmp|old)___))$/;

/** What running or building a program leaves behind, and the program itself does not depend on. */
export const BY_PRODUCT =
  /(?:^|\/)(?:node_modules|\.git|\.astro|\.docusaurus|\.next|\.cache|\.turbo|\.idea|\.vscode|__pycache__|CMakeFiles|coverage|logs)$|\.(?:log|pid|o|d|rlib|rmeta|tsbuildinfo)$/;

export const CODE =
  /\.(?:[cm]?[jt]s|node|wasm|py|rb|pl|pm|php|lua|sh|bash|jar|class|beam|dll|dylib|so(?:\.\d+)*)$/;

const LOOKS = /\.(?:css|s[ac]ss|less|styl|astro|vue|svelte|png|jpe?g|gif|webp|avif|svg|ico|woff2?|[ot]tf)$/i;
const COMPONENT = /^\/(?:components|layouts|pages|theme)\/.*\.[jt]sx$/;

/** The site's own styles, components, images and public files. */
export function isSiteAsset(path: string, { root, sourceFolder, publicFolder }: Project): boolean {
  if (publicFolder && publicFolder !== root && isInside(path, publicFolder)) return true;
  if (!sourceFolder || !isInside(path, sourceFolder)) return false;
  return LOOKS.test(path) || COMPONENT.test(path.slice(sourceFolder.length));
}
