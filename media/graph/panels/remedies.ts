import type { Picture } from '../../../server/src/protocol/graph';
import type { Remedy } from '../../../server/src/protocol/report';
import { button, changeDetector, html, refill } from '../dom';
import { isSameEdit, type Model } from '../model';
import { counted, timeText } from '../wording';

const HEADINGS = ['Change', 'Period', 'Register bits', 'Latency'];

function latencyOf({ latency, streams }: Remedy): string {
  const changes = [latency > 0 && `${counted(latency, 'cycle')} later`, streams > 1 && `${streams} streams`];
  return changes.filter(Boolean).join(', ');
}

/** The table of what would help. In the editor, each row can be drawn. */
export class RemedyTable {
  readonly element = html('div', { class: 'report remedies' });
  private readonly hasChanged = changeDetector();

  constructor(private readonly model: Model) {}

  render(): void {
    const { picture, remedies, choices } = this.model;
    if (!this.hasChanged(remedies, choices.request, choices.mode)) return;
    if (!picture || !remedies) return refill(this.element);
    refill(
      this.element,
      html(
        'table',
        {},
        html('thead', {}, html('tr', {}, ...HEADINGS.map((heading) => html('th', { scope: 'col' }, heading)))),
        html('tbody', {}, ...remedies.rows.map((row) => this.rowOf(row, picture))),
      ),
      ...remedies.ruledOut.map((reason) => html('p', { class: 'dim' }, reason)),
    );
  }

  private rowOf(remedy: Remedy, picture: Picture): HTMLElement {
    const { model } = this;
    const { title, period, registerBits, request } = remedy;
    const isShown = model.choices.mode !== 'before' && isSameEdit(request, model.choices.request);
    const attributes = { class: 'link', title: 'Write this edit, and draw its circuit', 'data-id': title };
    const name = model.backend.editor ? button(title, () => model.showEdit(request), attributes) : title;
    const cells = [`≈${timeText(period, picture)}`, String(registerBits), latencyOf(remedy)];
    return html('tr', { 'aria-current': isShown && 'true' }, ...[name, ...cells].map((cell) => html('td', {}, cell)));
  }
}
