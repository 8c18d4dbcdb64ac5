import type { Item, Mention, Picture } from '../../../server/src/protocol/graph';
import { signed } from '../../../server/src/protocol/graphText';
import { padlock } from '../canvas/items';
import { logicBeside } from '../canvas/neighbours';
import { barAt, type Sight } from '../canvas/sight';
import { button, changeDetector, html, icon, refill, svg } from '../dom';
import type { Model } from '../model';
import { LITTLE_SLACK, placeText, slackClass, timeText } from '../wording';

function legendOf({ picture, arrangement }: Sight): HTMLElement {
  const entry = (text: string, title: string, ...shapes: SVGElement[]): HTMLElement =>
    html(
      'li',
      { title },
      shapes.length > 0 && svg('svg', { viewBox: '-9 -8 18 16', 'aria-hidden': 'true' }, ...shapes),
      text,
    );
  const swatch = (slack: string): SVGElement =>
    svg(
      'g',
      { class: `operator ${slack}` },
      svg('rect', { class: 'shape', x: -6, y: -6, width: 12, height: 12, rx: 4 }),
    );
  const bar = (className: string): SVGElement =>
    svg('g', { class: className }, svg('rect', { class: 'slab', x: -2.5, y: -7, width: 5, height: 14, rx: 1 }));
  const line = (className: string): SVGElement => svg('path', { class: className, d: 'M-8 0H8' });
  const little = timeText(LITTLE_SLACK * picture.deadline, picture);
  const against = `Against ${timeText(picture.deadline, picture)}`;
  return html(
    'ul',
    { class: 'legend', 'aria-label': 'Legend' },
    entry(picture.required === undefined ? 'no slack' : 'too slow', against, swatch('slack-none')),
    entry(`under ${little} slack`, against, swatch('slack-little')),
    entry('more', against, swatch('slack-ample')),
    entry(
      'critical path',
      'The longest path',
      svg('g', { class: `wire critical ${slackClass(picture.deadline - arrangement.period, picture)}` }, line('line')),
    ),
    entry('register', 'Drag one across an operator', bar('bar')),
    arrangement.bars.some(({ isNew }) => isNew) && entry('moved', 'A register in a new place', bar('bar new')),
    picture.items.some(({ pin }) => pin !== undefined) && entry('pinned', 'It has to stay', padlock([0, 0])),
    picture.items.some(({ isLimit }) => isLimit) &&
      entry(
        picture.limit.kind === 'loop' ? 'limiting loop' : 'limit',
        'What stops it from going faster',
        svg('g', { class: 'limit-halo' }, line('')),
        line('line wire'),
      ),
    html(
      'li',
      { title: 'How many registers have crossed an operator, positive for backward, and how many legally can' },
      html('code', {}, '0 [−1,2]'),
      'lag [range]',
    ),
  );
}

/** The selected item and what can be done with it; the legend while there is none. */
export class Inspector {
  readonly element = html('section', { class: 'inspector', 'aria-label': 'Selection' });
  private readonly hasChanged = changeDetector();

  constructor(private readonly model: Model) {}

  /** `sights` are those on screen. Only the first is of the text as it stands. */
  render(sights: Sight[]): void {
    const { selected } = this.model.choices;
    const parts = [sights.at(0), sights.at(1)].flatMap((each) => [each?.picture, each?.arrangement, each?.values]);
    if (!this.hasChanged(selected, ...parts)) return;
    const sight = sights.find(({ picture }) => picture.items.some(({ key }) => key === selected?.key));
    const item = sight?.picture.items.find(({ key }) => key === selected?.key);
    if (sight && item) refill(this.element, ...this.describe(item, sight));
    else if (selected && this.model.picture?.coverage.isLarge) refill(this.element, ...this.offerToDraw(selected));
    else refill(this.element, sights.length > 0 && legendOf(sights[0]));
  }

  private heading({ title, place }: Mention, excerpt: string, isInText: boolean): HTMLElement[] {
    const { editor } = this.model.backend;
    const where = editor
      ? button(placeText(place), () => editor.reveal(place, true), {
          class: 'link',
          title: excerpt,
          'data-id': 'source',
        })
      : html('span', { class: 'dim', title: excerpt }, placeText(place));
    return [html('code', { class: 'subject' }, title), ...(isInText ? [where] : [])];
  }

  private offerToDraw(mention: Mention): HTMLElement[] {
    const draw = button('Draw its longest path', () => this.model.bringUp(mention), { 'data-id': 'draw' });
    return [
      html(
        'div',
        { class: 'row' },
        ...this.heading(mention, '', true),
        html('span', { class: 'spacer' }),
        this.model.backend.editor && draw,
      ),
      html('p', { class: 'dim' }, `This ${mention.kind} is not in the part that is drawn.`),
    ];
  }

  private describe(item: Item, { picture, arrangement, values }: Sight): HTMLElement[] {
    const index = picture.items.indexOf(item);
    const { delay, arrival, slack, lag } = arrangement.timing[index];
    const isInText = picture === this.model.picture;
    const time = (value: number): string => `${arrangement.isEstimate ? '≈' : ''}${timeText(value, picture)}`;
    const [earliest, latest] = item.range?.map((end) => (end === null ? 'any' : signed(end))) ?? [];
    const facts = [
      values?.[index] && `value ${values[index].text}`,
      item.kind === 'operator' && `delay ${time(delay)}`,
      arrival !== null && item.kind !== 'register' && `arrives at ${time(arrival)}`,
      slack !== null && `slack ${time(slack)}`,
      item.range && `lag ${signed(lag)}, legal from ${earliest} to ${latest}`,
      item.kind === 'register' && !barAt(arrangement, 'register', index) && 'moved away',
      ...item.facts,
      item.pin !== undefined && `pinned, as ${item.pin}`,
    ];
    const actions = isInText && this.model.backend.editor ? this.actionsOn(item, picture) : [];
    return [
      html(
        'div',
        { class: 'row' },
        ...this.heading(item, item.excerpt, isInText),
        html('span', { class: 'spacer' }),
        ...actions,
      ),
      html('p', { class: 'dim' }, facts.filter(Boolean).join(' · ')),
    ];
  }

  private actionsOn(item: Item, picture: Picture): HTMLElement[] {
    const { model } = this;
    const index = picture.items.indexOf(item);
    const moves = (['backward', 'forward'] as const).flatMap((direction) => {
      const beside = item.kind === 'register' ? logicBeside({ at: 'register', index }, direction, picture) : [index];
      const crossed = beside.map((each) => picture.items[each]).find(({ node }) => node !== undefined);
      if (!crossed) return [];
      const content = direction === 'forward' ? ['Push forward', icon('forward')] : [icon('back'), 'Push back'];
      const title = `Move a register ${direction} across '${crossed.title}' (Shift+${direction === 'forward' ? '→' : '←'})`;
      return button(content, () => model.push(crossed, direction), { title, 'data-id': direction });
    });
    const hidden = item.hidden.inputs + item.hidden.outputs;
    const isFolded = item.kind === 'instance';
    return [
      (isFolded || hidden > 0) &&
        button(isFolded ? 'Open' : 'Expand', () => model.expand(item), {
          title: isFolded ? 'Draw what is inside (E)' : `Draw more of its neighbours: ${hidden} are left out (E)`,
          'data-id': 'expand',
        }),
      !isFolded &&
        item.instance !== '' &&
        button('Fold', () => model.setInstance(item.instance, false), {
          title: `Draw '${item.instance.slice(0, -1)}' as one box`,
          'data-id': 'fold',
        }),
      ...moves,
    ].filter((action) => action !== false);
  }
}
