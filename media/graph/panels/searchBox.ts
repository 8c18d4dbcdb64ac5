import type { Mention } from '../../../server/src/protocol/graph';
import { ask } from '../backend';
import { html, refill } from '../dom';
import type { Model } from '../model';
import { placeText } from '../wording';

const MAX_MATCHES = 12;

/** Finds a signal or an expression anywhere in the module; in a report, among those that are drawn. */
export class SearchBox {
  readonly element: HTMLElement;
  private readonly input = html('input', {
    type: 'text',
    placeholder: 'Find a signal',
    spellcheck: 'false',
    autocomplete: 'off',
    role: 'combobox',
    'aria-label': 'Find a signal',
    'aria-autocomplete': 'list',
    'aria-controls': 'matches',
    'aria-expanded': 'false',
  });
  private readonly list = html('ul', { id: 'matches', role: 'listbox', 'aria-label': 'Matches', hidden: true });
  private matches: Mention[] | undefined;
  private active = 0;
  private searching: Promise<void> = Promise.resolve();

  constructor(
    private readonly model: Model,
    private readonly onLeave: () => void,
  ) {
    this.element = html('div', { class: 'search' }, this.input, this.list);
    this.input.addEventListener('input', () => void (this.searching = this.search(this.input.value)));
    this.input.addEventListener('keydown', (event) => this.onKey(event));
    this.input.addEventListener('blur', () => this.show(undefined));
  }

  focus(): void {
    this.input.focus();
    this.input.select();
  }

  private async search(text: string): Promise<void> {
    const wanted = text.trim().toLowerCase();
    if (wanted === '') return this.show(undefined);
    const answer = await ask(this.model.backend, { kind: 'search', text });
    if (text !== this.input.value || document.activeElement !== this.input) return;
    const drawn = (this.model.picture?.items ?? []).filter(({ title, name }) =>
      `${title} ${name}`.toLowerCase().includes(wanted),
    );
    drawn.sort((a, b) => a.title.length - b.title.length);
    this.show(answer.kind === 'mentions' ? answer.mentions : drawn.slice(0, MAX_MATCHES));
  }

  private show(matches: Mention[] | undefined, active = 0): void {
    [this.matches, this.active] = [matches, active];
    this.list.hidden = !matches;
    this.input.setAttribute('aria-expanded', String(!!matches));
    if (matches?.length) this.input.setAttribute('aria-activedescendant', `match-${active}`);
    else this.input.removeAttribute('aria-activedescendant');
    const options = (matches ?? []).map((mention, index) => {
      const option = html(
        'li',
        { id: `match-${index}`, role: 'option', 'aria-selected': String(index === active) },
        html('code', {}, mention.title),
        html('span', {}, `${mention.kind}, ${placeText(mention.place)}`),
      );
      option.addEventListener('mousedown', (event) => {
        event.preventDefault();
        void this.take(mention);
      });
      return option;
    });
    refill(
      this.list,
      ...options,
      matches?.length === 0 && html('li', { role: 'option', 'aria-disabled': 'true' }, 'No match'),
    );
  }

  private async take(mention: Mention | undefined): Promise<void> {
    if (!mention) return;
    this.show(undefined);
    this.model.backend.editor?.reveal(mention.place, false);
    await this.model.bringUp(mention);
    if (document.activeElement === this.input && !this.matches) this.onLeave();
  }

  private onKey(event: KeyboardEvent): void {
    const count = this.matches?.length ?? 0;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (step !== undefined && count > 0) this.show(this.matches, (this.active + step) % count);
    else if (event.key === 'Enter') void this.searching.then(() => this.take(this.matches?.at(this.active)));
    else if (event.key === 'Escape') this.onLeave();
    else return;
    event.preventDefault();
  }
}
