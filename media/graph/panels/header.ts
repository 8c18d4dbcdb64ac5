import type { Arrangement, GraphView, Picture } from '../../../server/src/protocol/graph';
import { signed } from '../../../server/src/protocol/graphText';
import { button, changeDetector, html, iconButton, refill } from '../dom';
import { isSameEdit, isSuggestion, type Mode, type Model } from '../model';
import { counted, digits, frequencyText, slackClass, timeText } from '../wording';
import { SearchBox } from './searchBox';

const MODES: [Mode, string, string][] = [
  ['before', 'Before', 'The registers as they are written'],
  ['after', 'After', 'The registers in their new places'],
  ['both', 'Both', 'The old circuit and the new one'],
];

/** `7.9 ns, 112 register bits` */
export const summaryOf = ({ period, registerBits, isEstimate }: Arrangement, picture: Picture): string =>
  `${isEstimate ? '≈' : ''}${timeText(period, picture)}, ${counted(registerBits, 'register bit')}`;

function select(
  label: string,
  options: [value: string, text: string][],
  chosen: string,
  onChange: (value: string) => unknown,
): HTMLElement {
  const made = html(
    'select',
    { 'aria-label': label, title: label, 'data-id': label },
    ...options.map(([value, text]) => html('option', { value, selected: value === chosen }, text)),
  );
  made.addEventListener('change', () => void onChange(made.value));
  return made;
}

/** The module's figures, and the controls that act on the whole picture. */
export class Header {
  readonly element: HTMLElement;
  readonly search: SearchBox;
  private readonly title = html('h1');
  private readonly figures = html('div', { class: 'figures', role: 'status' });
  private readonly pickers = html('div', { class: 'cluster' });
  private readonly modeButtons: HTMLButtonElement[];
  private readonly slider = html('input', { type: 'range', min: 0, max: 0, value: 0, 'aria-label': 'Clock period' });
  private readonly undo: HTMLButtonElement;
  private readonly reset: HTMLButtonElement;
  private readonly preview: HTMLButtonElement;
  private readonly havePickersChanged = changeDetector();
  private readonly haveFiguresChanged = changeDetector();
  /** One pull of the slider is one step to undo. */
  private isSliding = false;

  constructor(
    private readonly model: Model,
    actions: { exportSvg(): void; focusGraph(): void },
  ) {
    const { editor } = model.backend;
    this.search = new SearchBox(model, () => actions.focusGraph());
    this.modeButtons = MODES.map(([mode, text, title]) => button(text, () => model.setMode(mode), { title }));
    this.undo = iconButton('undo', 'Undo the last move', () => model.undo());
    this.reset = iconButton('reset', 'Put the registers back as written', () => model.reset());
    this.preview = button('Preview edit', () => editor?.preview(model.choices.request), { class: 'primary' });
    this.slider.addEventListener('input', () => this.slide());
    this.slider.addEventListener('change', () => (this.isSliding = false));
    this.element = html(
      'header',
      {},
      html('div', { class: 'row' }, this.title, this.figures, editor && this.preview),
      html(
        'div',
        { class: 'row tools' },
        html('div', { class: 'segments', role: 'group', 'aria-label': 'What to show' }, ...this.modeButtons),
        html('label', { class: 'slider', title: 'The periods that moving registers can reach' }, 'Faster', this.slider),
        html('div', { class: 'cluster' }, this.undo, this.reset),
        html('span', { class: 'spacer' }),
        this.pickers,
        this.search.element,
        iconButton('save', 'Export SVG', () => actions.exportSvg()),
      ),
    );
  }

  render(): void {
    const { picture, after, edited, curve, choices, canPreview } = this.model;
    const name = picture?.module ?? choices.subject?.module ?? 'Timing graph';
    this.title.textContent = this.title.title = name;
    if (this.haveFiguresChanged(picture, after)) refill(this.figures, ...(picture ? this.figuresOf(picture) : []));
    if (this.havePickersChanged(picture)) refill(this.pickers, ...(picture ? this.pickersOf(picture) : []));
    MODES.forEach(([mode], index) =>
      this.modeButtons[index].setAttribute('aria-pressed', String(mode === choices.mode)),
    );
    this.undo.disabled = choices.history.length === 0;
    this.reset.disabled = isSuggestion(choices.request);
    this.preview.disabled = !canPreview;
    this.preview.title = edited?.edit?.kind === 'written' ? edited.edit.title : 'Show this as a change of the text';

    const points = curve?.points ?? [];
    const shown = choices.mode === 'before' ? picture?.written : (edited ?? picture?.written);
    const exact = points.findIndex(({ request }) =>
      isSameEdit(request, shown === edited ? choices.request : undefined),
    );
    const passed = points.findLastIndex(({ period }) => period >= (shown?.period ?? 0) - 0.05);
    this.slider.max = String(Math.max(1, points.length - 1));
    this.slider.disabled = points.length < 2;
    if (!this.isSliding) this.slider.value = String(exact >= 0 ? exact : Math.max(0, passed));
    if (picture && shown) this.slider.setAttribute('aria-valuetext', summaryOf(shown, picture));
  }

  private slide(): void {
    const point = this.model.curve?.points.at(this.slider.valueAsNumber);
    if (point) void this.model.showEdit(point.request, !this.isSliding);
    this.isSliding = true;
  }

  private figuresOf(picture: Picture): HTMLElement[] {
    const { written, required, unit } = picture;
    const { edited } = this.model;
    const after = edited?.pushes?.length === 0 ? undefined : edited;
    const period = (arrangement: Arrangement, text: string): HTMLElement =>
      html('strong', { class: slackClass(picture.deadline - arrangement.period, picture) }, text);
    const last = after ?? written;
    const bits = last.registerBits - written.registerBits;
    return [
      html(
        'span',
        { class: 'period', title: last.isEstimate && 'An estimate, until the edit has been written and timed' },
        after && period(written, digits(written.period, picture)),
        after && ' → ',
        period(last, `${last.isEstimate ? '≈' : ''}${timeText(last.period, picture)}`),
      ),
      unit === 'ns' && last.period > 0 && html('span', {}, frequencyText(last.period)),
      required !== undefined &&
        html('span', {}, `${last.period <= required ? 'meets' : 'misses'} ${timeText(required, picture)}`),
      html('span', {}, counted(last.registerBits, 'register bit'), after && ` (${bits === 0 ? 'same' : signed(bits)})`),
    ].filter((part) => part !== false);
  }

  private pickersOf(picture: Picture): HTMLElement[] {
    const { model } = this;
    const { clocks, coverage } = picture;
    const { scope, clock } = model.choices.view;
    const scopes: [string, string][] = [
      ['critical', 'Critical path'],
      ['limit', 'The limit'],
      ['slowest', 'Slowest paths'],
    ];
    if (coverage.fitsWhole) scopes.push(['whole', 'Whole module']);
    if (typeof scope === 'object') scopes.push(['through', 'Chosen path']);
    const lookAt = (view: GraphView): Promise<void> => {
      model.select(undefined);
      return model.look(view);
    };
    return [
      clocks.length > 1 &&
        select(
          'Clock',
          clocks.map(({ name, period }) => [name, `${name}, ${timeText(period, picture)}`]),
          picture.clock,
          (name) => lookAt(name === clocks[0].name ? {} : { clock: name }),
        ),
      coverage.isLarge &&
        select(
          'What to draw',
          scopes,
          typeof scope === 'object' ? 'through' : (scope ?? 'critical'),
          (value) =>
            value !== 'through' &&
            lookAt({ clock, scope: (['limit', 'slowest', 'whole'] as const).find((each) => each === value) }),
        ),
    ].filter((part) => part !== false);
  }
}
