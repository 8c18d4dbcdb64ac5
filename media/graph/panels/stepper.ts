import { range } from 'd3';
import type { Trace, TracedPort } from '../../../server/src/protocol/graph';
import { button, changeDetector, classes, html, icon, iconButton, refill } from '../dom';
import type { Model } from '../model';
import { counted, valueText } from '../wording';

/** How many of the latest cycles the table holds. */
const WINDOW = 24;

/** Steps the clock, with the inputs and both circuits' outputs in a table. */
export class Stepper {
  readonly element: HTMLElement;
  private readonly verdict = html('span', { class: 'verdict', role: 'status' });
  private readonly radix: HTMLButtonElement;
  private readonly waves = html('div', { class: 'waves', tabindex: 0, role: 'group', 'aria-label': 'Values by cycle' });
  private readonly hasChanged = changeDetector();

  constructor(private readonly model: Model) {
    const step = (cycles: number): Promise<void> => model.goToCycle(model.choices.cycle + cycles);
    this.radix = button('Hex', () => model.choose({ radix: model.choices.radix === 'hex' ? 'decimal' : 'hex' }));
    const controls = html(
      'div',
      { class: 'row' },
      iconButton('reset', 'Start again from power-up', () => model.restartClock()),
      iconButton('back', 'Back one cycle', () => step(-1)),
      button(['Step', icon('forward')], () => step(1), { class: 'primary', title: 'One clock edge' }),
      this.verdict,
      html('span', { class: 'spacer' }),
      this.radix,
    );
    this.element = html('div', { class: 'stepper' }, controls, this.waves);
  }

  render(): void {
    const { trace, notice, choices } = this.model;
    const { cycle, radix } = choices;
    if (!this.hasChanged(trace, cycle, radix, notice)) return;
    this.radix.setAttribute('aria-pressed', String(radix === 'hex'));
    if (!trace || cycle >= trace.items.before.length) return void (this.verdict.textContent = `Cycle ${cycle}`);
    const cycles = range(Math.max(0, cycle + 1 - WINDOW), cycle + 1);
    this.verdict.textContent = `Cycle ${cycle}${verdictOn(trace, cycle)}`;
    refill(
      this.waves,
      html(
        'table',
        {},
        html(
          'thead',
          {},
          html(
            'tr',
            {},
            html('th', { scope: 'col' }, 'cycle'),
            ...cycles.map((each) => html('th', { scope: 'col' }, String(each))),
          ),
        ),
        html(
          'tbody',
          {},
          ...trace.outputs.flatMap((port) => this.outputRows(port, cycles)),
          ...trace.inputs.map((port) => this.inputRow(port, cycles)),
        ),
      ),
    );
    this.waves.scrollLeft = this.waves.scrollWidth;
  }

  private cells(port: TracedPort, values: string[], cycles: number[]): HTMLElement[] {
    return cycles.map((cycle) =>
      html(
        'td',
        {
          class: classes(
            values[cycle] !== values[cycle - 1] && 'changed',
            values[cycle] !== port.values[cycle] && 'differs',
          ),
        },
        values[cycle] !== port.values[cycle] && '≠ ',
        valueText(values[cycle], port.bits, this.model.choices.radix),
      ),
    );
  }

  private outputRows(port: Trace['outputs'][number], cycles: number[]): HTMLElement[] {
    const row = (values: string[], side: string): HTMLElement =>
      html(
        'tr',
        { class: classes('output-row', side) },
        html('th', { scope: 'row' }, port.name, ' ', html('small', {}, side)),
        ...this.cells(port, values, cycles),
      );
    return port.after ? [row(port.values, 'before'), row(port.after, 'after')] : [row(port.values, 'output')];
  }

  private inputRow(port: TracedPort, cycles: number[]): HTMLElement {
    const { model } = this;
    const cells = this.cells(port, port.values, cycles);
    const last = cells[cells.length - 1];
    if (model.backend.editor) {
      const value = last.textContent;
      const field = html('input', {
        type: 'text',
        value,
        size: Math.max(4, value.length),
        spellcheck: 'false',
        title: 'Its value from this cycle on',
        'aria-label': `${port.name} in cycle ${model.choices.cycle}`,
        'data-id': `input ${port.name}`,
      });
      field.addEventListener('change', () => {
        const isBareHex = model.choices.radix === 'hex' && /^[\da-f_]+$/i.test(field.value.trim());
        void model.setInput(port.name, isBareHex ? `0x${field.value.trim()}` : field.value);
      });
      last.replaceChildren(field);
    }
    return html(
      'tr',
      { class: 'input-row' },
      html('th', { scope: 'row' }, port.name, ' ', html('small', {}, 'input')),
      ...cells,
    );
  }
}

function verdictOn({ outputs, items }: Trace, cycle: number): string {
  if (!items.after) return '';
  const first = range(cycle + 1).find((each) => outputs.some(({ values, after }) => after?.[each] !== values[each]));
  return first === undefined
    ? ` · same outputs in ${cycle > 0 ? 'all ' : ''}${counted(cycle + 1, 'cycle')}`
    : ` · the outputs differ in cycle ${first}`;
}
