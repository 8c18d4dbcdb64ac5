// Users' text reaches the page only as text nodes and attribute values, never as markup.

type Child = Node | string | false | undefined | null;
type Attributes = Record<string, string | number | boolean | undefined>;

function fill<Made extends Element>(element: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  element.append(...present(children));
  return element;
}

const present = (children: Child[]): (Node | string)[] => children.filter((child): child is Node | string => !!child);

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(' ');

export function button(
  content: Child | Child[],
  onClick: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  const made = html('button', { type: 'button', ...attributes }, ...[content].flat());
  made.addEventListener('click', () => void onClick());
  return made;
}

const ICONS = {
  undo: 'M6 3 3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H6',
  reset: 'M3 2.5V6h3.5M3.4 6A5 5 0 1 1 3 8.5',
  zoomIn: 'M3 8h10M8 3v10',
  zoomOut: 'M3 8h10',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  save: 'M8 2v8M5 7l3 3 3-3M3 11v2.5h10V11',
  back: 'M12.5 8h-9M7 4.5 3.5 8 7 11.5',
  forward: 'M3.5 8h9M9 4.5 12.5 8 9 11.5',
  down: 'M4 6l4 4 4-4',
  close: 'M4 4l8 8M12 4l-8 8',
};

export const icon = (name: keyof typeof ICONS): SVGSVGElement =>
  svg('svg', { class: 'icon', viewBox: '0 0 16 16', 'aria-hidden': 'true' }, svg('path', { d: ICONS[name] }));

export const iconButton = (name: keyof typeof ICONS, label: string, onClick: () => unknown): HTMLButtonElement =>
  button(icon(name), onClick, { class: 'quiet', title: label, 'aria-label': label });

/** Replaces an element's content. The keyboard stays with the control that has the same `data-id`. */
export function refill(element: Element, ...children: Child[]): void {
  const focused = document.hasFocus() && element.contains(document.activeElement) ? document.activeElement : null;
  const id = focused?.getAttribute('data-id');
  element.replaceChildren(...present(children));
  if (id) element.querySelector<HTMLElement>(`[data-id="${CSS.escape(id)}"]`)?.focus({ preventScroll: true });
}

/** Makes a test of whether any of its arguments differs from the last call's. */
export function changeDetector(): (...values: unknown[]) => boolean {
  let last: unknown[] | undefined;
  return (...values) => {
    const hasChanged = !last || values.some((value, index) => value !== last?.[index]);
    last = values;
    return hasChanged;
  };
}

/** By the system's setting, or by VS Code's own. */
export const motionMs = (ms: number): number =>
  matchMedia('(prefers-reduced-motion: reduce)').matches || document.body.classList.contains('vscode-reduce-motion')
    ? 0
    : ms;
