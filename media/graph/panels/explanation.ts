import type { PathStop, Picture } from '../../../server/src/protocol/graph';
import type { Sight } from '../canvas/sight';
import { button, changeDetector, classes, html, refill } from '../dom';
import { isSuggestion, type Model } from '../model';
import { counted, digits, slackClass, timeText } from '../wording';

const MAX_STOPS = 10;

/** A long path is told by its ends and the operators that take the most time. */
function worthNaming(stops: PathStop[]): PathStop[] {
  if (stops.length <= MAX_STOPS + 2) return stops;
  const delayAt = (index: number): number =>
    index === 0 || index === stops.length - 1 ? Number.MAX_VALUE : stops[index].arrival - stops[index - 1].arrival;
  const slowest = new Set([...stops.keys()].sort((a, b) => delayAt(b) - delayAt(a)).slice(0, MAX_STOPS));
  return stops.filter((_, index) => slowest.has(index));
}

/** The critical path in words, whole however narrow the view is, and what limits the period. */
export class Explanation {
  readonly element = html('section', { class: 'explanation', 'aria-label': 'Critical path and limit', tabindex: 0 });
  private readonly hasChanged = changeDetector();

  constructor(private readonly model: Model) {}

  render(sight: Sight | undefined): void {
    const { picture, choices, after, bestPeriod } = this.model;
    if (!this.hasChanged(picture, sight?.arrangement, choices.selected, after, bestPeriod)) return;
    refill(
      this.element,
      ...(picture && sight ? [...this.pathOf(sight), ...(this.behaviour() ?? this.limitOf(picture))] : []),
    );
  }

  private pathOf({ picture, arrangement }: Sight): HTMLElement[] {
    const { model } = this;
    const stops = worthNaming(arrangement.critical.stops);
    if (stops.length === 0) return [];
    const entries = stops.map(({ label, title, arrival, item: index }, stop) => {
      const item = index === undefined ? undefined : picture.items[index];
      const time = stop === stops.length - 1 ? timeText(arrival, picture) : digits(arrival, picture);
      const content = [html('code', {}, label), html('small', {}, time)];
      const isEnd = stop === 0 || stop === stops.length - 1;
      const attributes = {
        class: classes('stop', isEnd && 'end'),
        title: `${title}, at ${timeText(arrival, picture)}`,
      };
      if (!item) return html('li', {}, html('span', attributes, ...content));
      const go = (): void => {
        model.select(item);
        if (picture === model.picture) model.backend.editor?.reveal(item.place, false);
      };
      const isSelected = String(item.key === model.choices.selected?.key);
      return html(
        'li',
        {},
        button(content, go, { ...attributes, 'data-id': `stop ${stop}`, 'aria-pressed': isSelected }),
      );
    });
    const slack = slackClass(picture.deadline - arrangement.period, picture);
    const unnamed = arrangement.critical.stops.length - stops.length;
    const rest = unnamed > 0 && html('li', { class: 'rest dim' }, `and ${counted(unnamed, 'quicker operator')}`);
    return [html('h2', {}, 'Critical path'), html('ol', { class: `path ${slack}` }, ...entries, rest)];
  }

  /** An edit that changes what the module does has left the old limit behind. */
  private behaviour(): HTMLElement[] | undefined {
    const { edited, choices } = this.model;
    const text = choices.mode !== 'before' && edited?.edit?.kind === 'written' && edited.edit.behaviour;
    return text ? [html('h2', {}, 'Behaviour'), html('p', { class: 'behaviour' }, text)] : undefined;
  }

  private limitOf(picture: Picture): HTMLElement[] {
    const { model } = this;
    const { after } = model;
    const { view, request } = model.choices;
    // What keeps an edit from reaching the limit.
    const obstacle = isSuggestion(request) && after?.kind === 'refusal' && !after.isNeedless && after.reason;
    const show = button('Draw it', () => model.look({ clock: view.clock, scope: 'limit' }), {
      class: 'link',
      'data-id': 'limit',
    });
    return [
      html('h2', {}, 'Limit'),
      html(
        'p',
        { class: 'limit' },
        html('strong', {}, `${timeText(model.bestPeriod, picture)} at best. `),
        `${picture.limit.message} `,
        obstacle && html('span', { class: 'dim' }, `${obstacle} `),
        picture.coverage.isLarge && view.scope !== 'limit' && show,
      ),
    ];
  }
}
