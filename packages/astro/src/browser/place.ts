import { memory } from './dom.js';

/** Where the reader was. A browser keeps the offset alone, and loses even that over a page that is shorter. */
interface Place {
  address: string;
  scrollY: number;
  /** The last text that began above the window, which of its twins it is, and where it was. */
  mark?: { text: string; twin: number; top: number };
  /** The card whose control had the focus, and that control. */
  focus?: { card: string; action: string };
}

function landmarks(): Element[] {
  const all = (document.querySelector('main') ?? document.body).querySelectorAll('p, h1, h2, h3, h4, h5, h6');
  return [...all].filter((node) => !node.closest('.bash-exec') && node.getClientRects().length > 0);
}

function withText(text: string): Element[] {
  return landmarks().filter((node) => node.textContent === text);
}

export function savePlace(): void {
  const above = landmarks().findLast((node) => node.getBoundingClientRect().top < 0);
  const text = above?.textContent ?? '';
  const control = document.activeElement?.closest<HTMLElement>('.bash-exec-controls button');
  const place: Place = {
    address: location.href,
    scrollY,
    mark: above && { text, twin: withText(text).indexOf(above), top: above.getBoundingClientRect().top },
    focus: control
      ? { card: control.closest('.bash-exec')?.id ?? '', action: control.dataset.action ?? '' }
      : undefined,
  };
  memory.set('place', place);
}

/** Call once the controls are drawn, since they take room. */
export function restorePlace(): void {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  if (navigation?.type !== 'reload') return;
  const place = memory.get<Place>('place');
  if (place?.address !== location.href) {
    // The first visit got the waiting page.
    document.querySelector(':target')?.scrollIntoView({ behavior: 'instant' });
    return;
  }
  const { mark, focus } = place;
  const top = mark && withText(mark.text)[mark.twin]?.getBoundingClientRect().top;
  scrollTo({
    top: mark && top !== undefined ? scrollY + top - mark.top : place.scrollY,
    behavior: 'instant',
  });
  if (!focus) return;
  const card = document.getElementById(focus.card);
  // Accept is gone once it has done its work.
  const control = [focus.action, 'rerun'].map((action) =>
    card?.querySelector<HTMLElement>(`[data-action="${action}"]`),
  );
  control.find(Boolean)?.focus({ preventScroll: true });
}
