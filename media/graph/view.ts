import type { GraphView, Item, Picture } from '../../server/src/protocol/graph';
import type { Backend } from './backend';
import { Canvas, type CanvasActions } from './canvas/canvas';
import { svgOf } from './canvas/exportSvg';
import type { Sight, Value } from './canvas/sight';
import { changeDetector, html, iconButton, refill } from './dom';
import { Model, type Choices } from './model';
import { Charts } from './panels/charts';
import { Dock, type Page } from './panels/dock';
import { Explanation } from './panels/explanation';
import { Header, summaryOf } from './panels/header';
import { Inspector } from './panels/inspector';
import { RemedyTable } from './panels/remedies';
import { Stepper } from './panels/stepper';
import { placeText, valueText } from './wording';

type Side = 'before' | 'after';

/** The whole page. It draws what the model holds, and hands the model what the user does. */
export class View {
  readonly model: Model;
  private readonly canvases: Record<Side, Canvas>;
  private readonly header: Header;
  private readonly inspector: Inspector;
  private readonly explanation: Explanation;
  private readonly charts: Charts;
  private readonly remedies: RemedyTable;
  private readonly stepper: Stepper;
  private readonly dock: Dock;
  private readonly stage = html('div', { class: 'canvases' });
  private readonly notice = html('div', { class: 'notice', role: 'status' });
  private readonly hasNoticeChanged = changeDetector();
  private readonly haveValuesChanged = changeDetector();
  private values: Partial<Record<Side, (Value | undefined)[]>> = {};
  /** What the pictures on screen are of. Another subject or scope is framed afresh. */
  private drawn: { picture: Picture; outlook: string } | undefined;

  constructor(backend: Backend, choices: Choices, morePages: Page[] = []) {
    const model = (this.model = new Model(backend, choices, () => this.render()));
    this.canvases = {
      before: new Canvas('Circuit', this.actionsInText()),
      after: new Canvas('Circuit after the edit', { select: (item) => model.select(item) }),
    };
    if (choices.camera) {
      this.canvases.before.camera.isManual = true;
      this.canvases.before.camera.moveTo(choices.camera);
    }
    this.header = new Header(model, {
      exportSvg: () => this.exportSvg(),
      focusGraph: () => this.canvases.before.focus(),
    });
    this.inspector = new Inspector(model);
    this.explanation = new Explanation(model);
    this.charts = new Charts(model, (stage) => this.onScreen().at(-1)?.highlightStage(stage));
    this.remedies = new RemedyTable(model);
    this.stepper = new Stepper(model);
    this.dock = new Dock(model, [
      { tab: 'charts', title: 'Timing', element: this.charts.element },
      { tab: 'remedies', title: 'What would help', element: this.remedies.element },
      { tab: 'clock', title: 'Step the clock', element: this.stepper.element },
      ...morePages,
    ]);
    this.stage.append(this.canvases.before.element, this.canvases.after.element);
    const parts = [this.notice, this.stage, this.inspector.element, this.explanation.element, this.dock.element];
    document.body.append(this.header.element, html('main', {}, ...parts));
    document.addEventListener('keydown', (event) => this.onKey(event));
    this.render();
  }

  private actionsInText(): CanvasActions {
    const { model } = this;
    const { editor } = model.backend;
    const select = (item: Item | undefined): void => {
      model.select(item);
      if (item) editor?.reveal(item.place, false);
    };
    if (!editor) return { select };
    return {
      select,
      open: ({ place }) => editor.reveal(place, true),
      expand: (item) => void model.expand(item),
      push: (item, direction) => void model.push(item, direction),
      cameraRested: (camera) => model.backend.remember(Object.assign(model.choices, { camera })),
    };
  }

  private onScreen(): Canvas[] {
    return Object.values(this.canvases).filter(({ element }) => !element.hidden);
  }

  private render(): void {
    const { model } = this;
    document.body.setAttribute('aria-busy', String(model.isBusy));
    this.header.render();
    this.dock.render();
    this.renderNotice();
    const sights = this.sights();
    this.inspector.render(Object.values(sights));
    this.explanation.render(sights.after ?? sights.before);
    this.charts.render();
    this.remedies.render();
    this.stepper.render();
    this.renderCanvases(sights);
  }

  private sights(): Partial<Record<Side, Sight>> {
    const { picture, shown, redrawn, edited, trace, choices } = this.model;
    const { mode, tab, cycle, radix } = choices;
    if (!picture || !shown) return {};
    if (this.haveValuesChanged(trace, tab, cycle, radix, picture, redrawn)) {
      const valuesOf = (
        cycles: (string | null)[][] | undefined,
        of: Picture | undefined,
      ): (Value | undefined)[] | undefined =>
        tab === 'clock' && of
          ? cycles?.at(cycle)?.map((value, index) => {
              const hasChanged = cycle > 0 && value !== cycles[cycle - 1][index];
              return value === null ? undefined : { text: valueText(value, of.items[index].bits, radix), hasChanged };
            })
          : undefined;
      this.values = { before: valuesOf(trace?.items.before, picture), after: valuesOf(trace?.items.after, redrawn) };
    }
    const before = { picture, arrangement: shown, values: this.values.before };
    const after = redrawn && { picture: redrawn, arrangement: redrawn.written, values: this.values.after };
    // Values in moved logic come in other cycles than they did, so they are shown on the new circuit itself.
    if (after && mode === 'after' && (edited?.needsRedrawing || tab === 'clock')) return { after };
    if (after && mode === 'both') return { before, after };
    return { before: shown === picture.written ? before : { ...before, values: undefined } };
  }

  private renderCanvases(sights: Partial<Record<Side, Sight>>): void {
    const { picture, choices } = this.model;
    const outlookOf = ({ scope, clock }: GraphView): string => JSON.stringify([choices.subject, scope, clock]);
    if (picture !== this.drawn?.picture) {
      const outlook = outlookOf(choices.view);
      if (this.drawn && (!picture || outlook !== this.drawn.outlook))
        for (const each of Object.values(this.canvases)) each.clear();
      this.drawn = picture && { picture, outlook };
    }
    const isPair = Object.keys(sights).length > 1;
    for (const side of ['before', 'after'] as const) this.canvases[side].element.hidden = !sights[side];
    if (picture) this.stage.classList.toggle('side-by-side', this.fitsSideBySide(picture));
    for (const side of ['before', 'after'] as const) {
      const sight = sights[side];
      if (!sight) continue;
      const { drawn, total } = sight.picture.coverage;
      const caption = [
        isPair && (side === 'before' ? 'Before' : 'After'),
        drawn < total && `${drawn} of ${total} parts`,
      ];
      this.canvases[side].show(sight, caption.filter(Boolean).join(' · '));
      this.canvases[side].select(choices.selected?.key);
    }
  }

  /** Whether two of them would be larger beside each other than one above the other. */
  private fitsSideBySide({ width, height }: Picture): boolean {
    const { clientWidth: across, clientHeight: down } = this.stage;
    return Math.min(across / 2 / width, down / height) > Math.min(across / width, down / 2 / height);
  }

  private renderNotice(): void {
    const { model } = this;
    const { picture, trouble, notice, after, edited, choices } = model;
    const fault = picture?.fault;
    const isAboutEdit = choices.mode !== 'before';
    const text =
      notice ??
      (trouble && (picture ? `${trouble} This is the last picture.` : trouble)) ??
      (fault && `This picture may be incomplete. ${placeText(fault.place)}: ${fault.message}`) ??
      (isAboutEdit && after?.kind === 'refusal' ? `There is no edit to show. ${after.reason}` : undefined) ??
      (isAboutEdit && edited?.edit?.kind === 'refusal'
        ? `This cannot be written as an edit. ${edited.edit.reason}`
        : undefined) ??
      (picture?.items.length === 0 ? 'This module has no logic to draw.' : undefined);
    if (!this.hasNoticeChanged(text)) return;
    const dismiss = iconButton('close', 'Dismiss', () => (notice ? model.tell(undefined) : refill(this.notice)));
    refill(this.notice, text && html('div', {}, html('p', {}, text), dismiss));
  }

  private exportSvg(): void {
    const { picture, backend } = this.model;
    if (!picture) return;
    const parts = this.onScreen().flatMap((canvas) => {
      if (!canvas.sight) return [];
      const { arrangement } = canvas.sight;
      const which = arrangement === picture.written ? '' : ', retimed';
      return { canvas, heading: `${picture.module}${which}: ${summaryOf(arrangement, picture)} (${picture.target})` };
    });
    backend.saveSvg(`${picture.module.replace(/[^\w-]+/g, '_')}.svg`, svgOf(parts));
  }

  private onKey(event: KeyboardEvent): void {
    const { key, target, ctrlKey, metaKey, shiftKey } = event;
    if (target instanceof HTMLInputElement && target.type === 'text') return;
    const hasCommand = ctrlKey || metaKey;
    if (hasCommand ? key === 'f' && !shiftKey : key === '/') this.header.search.focus();
    else if (hasCommand && key === 'z' && !shiftKey) void this.model.undo();
    else return;
    event.preventDefault();
    // VS Code would otherwise run its own command for the key as well.
    event.stopPropagation();
  }
}
