import type { Picture } from '../../../server/src/protocol/graph';
import type { Sight } from '../canvas/sight';
import { button, changeDetector, classes, html, refill } from '../dom';
import type { Model } from '../model';
import { digits, slackClass, timeText } from '../wording';

/** The critical path in words, whole however narrow the view is, and what limits the period. */
export class Explanation {
  readonly element = html('section', { class: 'explanation', 'aria-label': 'Critical path and limit', tabindex: 0 });
  private readonly hasChanged = changeDetector();

  constructor(private readonly model: Model) {}

  render(sight: Sight | undefined): void {
    const { picture, choices } = this.model;
    if (!this.hasChanged(picture, sight?.arrangement, choices.selected)) return;
    refill(this.element, ...(picture && sight ? [...this.pathOf(sight), ...this.limitOf(picture)] : []));
  }

  private pathOf({ picture, arrangement }: Sight): HTMLElement[] {
    const { model } = this;
    const { stops } = arrangement.critical;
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
    return [html('h2', {}, 'Critical path'), html('ol', { class: `path ${slack}` }, ...entries)];
  }

  private limitOf(picture: Picture): HTMLElement[] {
    const { model } = this;
    const { view } = model.choices;
    const show = button('Draw it', () => model.look({ clock: view.clock, scope: 'limit' }), {
      class: 'link',
      'data-id': 'limit',
    });
    return [
      html('h2', {}, 'Limit'),
      html(
        'p',
        { class: 'limit' },
        html('strong', {}, `${timeText(picture.leastPeriod, picture)} at best. `),
        `${picture.limit.message} `,
        picture.coverage.isLarge && view.scope !== 'limit' && show,
      ),
    ];
  }
}
