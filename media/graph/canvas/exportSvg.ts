import { svg } from '../dom';
import type { Canvas } from './canvas';

const PAINTED = ['fill', 'stroke', 'stroke-width', 'stroke-dasharray', 'stroke-linecap', 'stroke-linejoin', 'opacity'];
const WRITTEN = ['font-family', 'font-weight', 'text-anchor', 'text-decoration-line', 'paint-order'];
/** What is there only for the mouse and the keyboard. */
const INTERACTIVE = '.ring, .grip, .forward, .backward, .leaving';
const HEADING = 30;

/** Mixed colours are computed in a notation that only browsers read. */
const plainColour = (value: string): string =>
  value.replace(/color\(srgb ([^ ]+) ([^ ]+) ([^ )]+)(?: \/ ([^)]+))?\)/, (_, ...parts: (string | undefined)[]) => {
    const [red, green, blue] = parts.slice(0, 3).map((part) => Math.round(255 * Number(part)));
    return parts[3] === undefined ? `rgb(${red}, ${green}, ${blue})` : `rgba(${red}, ${green}, ${blue}, ${parts[3]})`;
  });

/** A copy that looks the same without the style sheet. */
function frozen(element: Element): Element {
  const copy = element.cloneNode(false) as Element;
  for (const name of copy.getAttributeNames())
    if (/^(data-|aria-|role$|tabindex$|class$)/.test(name)) copy.removeAttribute(name);
  const style = getComputedStyle(element);
  const properties = { g: ['opacity'], title: [], text: [...PAINTED, ...WRITTEN] }[element.localName] ?? PAINTED;
  for (const property of properties)
    copy.setAttribute(
      property.replace('-decoration-line', '-decoration'),
      plainColour(style.getPropertyValue(property)),
    );
  for (const child of element.childNodes)
    if (!(child instanceof Element)) copy.append(child.cloneNode());
    else if (!child.matches(INTERACTIVE)) copy.append(frozen(child));
  return copy;
}

/** Whole pictures, one below the other and each under its heading, in the present theme's colours. */
export function svgOf(parts: { canvas: Canvas; heading: string }[]): string {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.body);
  const drawn: Element[] = [];
  let [width, height] = [0, 0];
  for (const { canvas, heading } of parts) {
    if (!canvas.sight) continue;
    const world = frozen(canvas.world);
    world.setAttribute('transform', `translate(0 ${height + HEADING})`);
    drawn.push(
      svg('text', { x: 12, y: height + 20, fill: color, 'font-family': fontFamily, 'font-size': 13 }, heading),
      world,
    );
    width = Math.max(width, canvas.sight.picture.width, 8 * heading.length);
    height += HEADING + canvas.sight.picture.height;
  }
  const background = svg('rect', { width, height, fill: plainColour(backgroundColor) });
  const image = svg('svg', { width, height, viewBox: `0 0 ${width} ${height}` }, background, ...drawn);
  // XML has no way to write most control characters.
  return new XMLSerializer().serializeToString(image).replace(/(?![\n\t])\p{Cc}|[\ufffe\uffff]/gu, '\ufffd');
}
