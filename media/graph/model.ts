import type { Direction, EditRequest, Refusal } from '../../server/src/protocol/edits';
import {
  MAX_CYCLES,
  type Arrangement,
  type Curve,
  type GraphAnswer,
  type GraphSubject,
  type GraphView,
  type Item,
  type Mention,
  type Picture,
  type Remedies,
  type Setting,
  type Trace,
} from '../../server/src/protocol/graph';
import { CYCLES_AT_ONCE } from '../../server/src/protocol/graphSnapshot';
import type { Position } from '../../server/src/protocol/places';
import { ask, type Backend } from './backend';
import type { CameraPlace } from './canvas/camera';
import type { Radix } from './wording';

export type Mode = 'before' | 'after' | 'both';
export type Tab = 'charts' | 'remedies' | 'clock' | 'report';

/** The user's choices, which survive a reload. */
export interface Choices {
  subject?: GraphSubject;
  view: GraphView;
  mode: Mode;
  /** The edit that "after" shows, the shape whose nodes it names, and what came before it. */
  request: EditRequest;
  shape?: string;
  history: { request: EditRequest; mode: Mode }[];
  selected?: Mention;
  camera?: CameraPlace;
  tab: Tab | null;
  cycle: number;
  settings: Setting[];
  radix: Radix;
}

const SUGGESTION: EditRequest = { kind: 'retime' };

export const isSameEdit = (a: EditRequest | undefined, b: EditRequest | undefined): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

export const isSuggestion = (request: EditRequest): boolean => isSameEdit(request, SUGGESTION);

/** How long the user has to rest before an edit is written and checked, which keeps the server busy. */
const PAUSE_MS = 250;

export const freshChoices = (subject?: GraphSubject): Choices => ({
  subject,
  view: {},
  mode: 'before',
  request: SUGGESTION,
  history: [],
  tab: 'charts',
  cycle: 0,
  settings: [],
  radix: 'decimal',
});

const isOutdated = (answer: GraphAnswer | undefined): boolean =>
  answer?.kind === 'refusal' && answer.isOutdated === true;

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** What the view knows, and all that the user can do to it. Only the latest question's answer is taken. */
export class Model {
  picture: Picture | undefined;
  /** Why there is no picture, or only an old one. */
  trouble: string | undefined;
  after: Arrangement | Refusal | undefined;
  /** The edited circuit, drawn anew. */
  redrawn: Picture | undefined;
  curve: Curve | undefined;
  remedies: Remedies | undefined;
  trace: Trace | undefined;
  /** The answer to the user's last action, where the picture does not show it. */
  notice: string | undefined;
  private waits = 0;
  private rearrangements = 0;
  private round = 0;
  private cursorRound = 0;
  /** Moves are made one after another, each from where the last one left the registers. */
  private moves: Promise<void> = Promise.resolve();
  private isPictureDue = false;

  constructor(
    readonly backend: Backend,
    public choices: Choices,
    private readonly onChange: () => void,
  ) {}

  get isBusy(): boolean {
    return this.waits > 0;
  }

  get edited(): Arrangement | undefined {
    return this.after?.kind === 'arrangement' ? this.after : undefined;
  }

  /** What the first canvas shows. */
  get shown(): Arrangement | undefined {
    const { edited } = this;
    return this.choices.mode === 'after' && edited && !edited.needsRedrawing ? edited : this.picture?.written;
  }

  /** The least period in reach. An edit that has been timed can beat the solver's estimate. */
  get bestPeriod(): number {
    const { picture, edited, curve } = this;
    const isRetimed =
      edited?.edit?.kind === 'written' &&
      !edited.edit.behaviour &&
      ['retime', 'steps'].includes(this.choices.request.kind);
    return Math.min(
      picture?.leastPeriod ?? 0,
      isRetimed ? edited.period : Infinity,
      curve?.points.at(-1)?.period ?? Infinity,
    );
  }

  get canPreview(): boolean {
    const { edited } = this;
    return edited !== undefined && edited.pushes?.length !== 0 && edited.edit?.kind !== 'refusal';
  }

  choose(changes: Partial<Choices>): void {
    this.choices = { ...this.choices, ...changes };
    this.backend.remember(this.choices);
    this.onChange();
  }

  tell(notice: string | undefined): void {
    this.notice = notice;
    this.onChange();
  }

  async turnTo(subject: GraphSubject): Promise<void> {
    const known = this.choices.subject;
    if (known?.uri !== subject.uri || known.module !== subject.module) {
      this.picture = this.after = this.redrawn = this.curve = this.remedies = this.trace = this.notice = undefined;
      this.choose(freshChoices(subject));
    }
    await this.refresh();
  }

  /** Asks for the picture again. The old one stays until the new one can be shown in the same mode. */
  async refresh(): Promise<void> {
    this.isPictureDue = true;
    await this.working(async (isCurrent) => {
      const { view } = this.choices;
      const picture = await ask(this.backend, { kind: 'picture', view });
      if (!isCurrent()) return;
      if (isOutdated(picture) && this.picture) return;
      if (picture.kind === 'refusal') return void (this.trouble = picture.reason);
      const { shape } = picture;
      if (shape !== this.choices.shape) this.forgetMoves(shape);
      const { request, mode } = this.choices;
      const after =
        mode === 'before'
          ? undefined
          : await ask(this.backend, { kind: 'arrangement', view, shape, request, check: false });
      if (!isCurrent() || isOutdated(after)) return;
      if (shape !== this.picture?.shape || picture.clock !== this.picture.clock) this.curve = this.remedies = undefined;
      Object.assign(this, { picture, after, trace: undefined, trouble: undefined, isPictureDue: false });
      this.onChange();
      await this.complete(isCurrent, PAUSE_MS);
    });
  }

  async look(view: GraphView): Promise<void> {
    this.choose({ view });
    await this.refresh();
  }

  async setMode(mode: Mode): Promise<void> {
    this.notice = undefined;
    this.choose({ mode });
    await this.catchUp(0);
  }

  async setTab(tab: Tab | null): Promise<void> {
    this.choose(tab === 'clock' && this.canPreview ? { tab, mode: 'both' } : { tab });
    await this.catchUp(0);
  }

  select(mention: Mention | undefined): void {
    this.notice = undefined;
    const selected = mention && { key: mention.key, kind: mention.kind, title: mention.title, place: mention.place };
    this.choose({ selected });
  }

  /** Draws it if it is not drawn yet. */
  async bringUp(mention: Mention): Promise<void> {
    this.select(mention);
    if (this.picture?.items.some(({ key }) => key === mention.key)) return;
    await this.look({ clock: this.choices.view.clock, scope: { through: mention.key } });
  }

  async followCursor(file: string, position: Position): Promise<void> {
    const round = ++this.cursorRound;
    const answer = await ask(this.backend, { kind: 'locate', file, position });
    if (round !== this.cursorRound || answer.kind === 'refusal' || answer.mentions.length === 0) return;
    const drawn = new Set(this.picture?.items.map(({ key }) => key));
    const choices = [
      answer.mentions.find(({ key }) => key === this.choices.selected?.key),
      answer.mentions.find(({ key }) => drawn.has(key)),
    ];
    this.select(choices.find(Boolean) ?? answer.mentions[0]);
  }

  /** Opens a folded instance, or draws more of an item's neighbours. */
  async expand({ kind, key, instance }: Item): Promise<void> {
    const { view } = this.choices;
    await (kind === 'instance'
      ? this.setInstance(instance, true)
      : this.look({ ...view, around: [...(view.around ?? []), key] }));
  }

  async setInstance(path: string, isOpen: boolean): Promise<void> {
    const { view } = this.choices;
    await this.look({ ...view, instances: [...new Map(view.instances).set(path, isOpen)] });
  }

  /** One register across an operator, from where the registers are shown. */
  push({ node, title, instance }: Item, direction: Direction): Promise<void> {
    return (this.moves = this.moves.then(async () => {
      const earlier = this.shown?.pushes;
      if (node === undefined) return;
      if (!earlier)
        return this.tell('This edit reaches into other modules. Switch to Before to move registers by hand.');
      const last = earlier.at(-1);
      const isTakenBack = last?.node === node && last.direction !== direction;
      const steps = isTakenBack ? earlier.slice(0, -1) : [...earlier, { node, direction }];
      const refused = await this.rearrange(steps.length > 0 ? { kind: 'steps', steps } : undefined);
      const hint = instance && ` Registers inside '${instance.slice(0, -1)}' move in the graph of its own module.`;
      if (refused) this.tell(`No register can move ${direction} across '${title}'. ${refused}${hint}`);
    }));
  }

  /** Shows an edit, or without one the text as written. Returns why not, where it cannot be made. */
  async rearrange(request: EditRequest | undefined, isRemembered = true): Promise<string | undefined> {
    const { picture } = this;
    if (!picture) return undefined;
    const { view, history, mode } = this.choices;
    const turn = ++this.rearrangements;
    const past = isRemembered ? [...history, { request: this.choices.request, mode }] : history;
    if (!request) return void this.adopt({ request: SUGGESTION, mode: 'before', history: past }, undefined);
    const after = await ask(this.backend, { kind: 'arrangement', view, shape: picture.shape, request, check: false });
    if (after.kind === 'refusal') return after.reason;
    if (turn === this.rearrangements && picture.shape === this.picture?.shape)
      this.adopt({ request, mode: mode === 'both' ? mode : 'after', history: past }, after);
    return undefined;
  }

  /** As `rearrange`, for an edit that the server has offered, and that may take long to write. */
  async showEdit(request: EditRequest | undefined, isRemembered = true): Promise<void> {
    this.waits++;
    this.onChange();
    const refused = await this.rearrange(request, isRemembered);
    this.waits--;
    this.tell(refused && `That edit cannot be written. ${refused}`);
  }

  async undo(): Promise<void> {
    await this.moves;
    const { history, view } = this.choices;
    const last = history.at(-1);
    if (!last || !this.picture) return;
    const { shape } = this.picture;
    const after = await ask(this.backend, { kind: 'arrangement', view, shape, request: last.request, check: false });
    if (history === this.choices.history) this.adopt({ ...last, history: history.slice(0, -1) }, after);
  }

  async reset(): Promise<void> {
    await this.moves;
    await this.rearrange(undefined);
  }

  async goToCycle(cycle: number): Promise<void> {
    const most = this.backend.editor ? MAX_CYCLES : CYCLES_AT_ONCE;
    this.choose({ cycle: Math.max(0, Math.min(most - 1, cycle)) });
    if (this.choices.cycle >= (this.trace?.items.before.length ?? 0)) await this.retrace(this.choices.settings);
  }

  /** From the present cycle on. */
  async setInput(port: string, value: string): Promise<void> {
    const { settings, cycle } = this.choices;
    const others = settings.filter((setting) => setting.port !== port || setting.cycle !== cycle);
    await this.retrace([...others, { port, cycle, value }]);
  }

  async restartClock(): Promise<void> {
    this.choose({ cycle: 0 });
    await this.retrace([]);
  }

  private async retrace(settings: Setting[]): Promise<void> {
    const { picture, redrawn, choices } = this;
    if (!picture) return;
    const trace = await ask(this.backend, {
      kind: 'trace',
      view: choices.view,
      shape: picture.shape,
      request: redrawn && choices.request,
      cycles: CYCLES_AT_ONCE * (Math.floor(choices.cycle / CYCLES_AT_ONCE) + 1),
      settings,
    });
    if (picture !== this.picture || redrawn !== this.redrawn) return;
    if (trace.kind === 'refusal') return this.tell(trace.reason);
    Object.assign(this, { trace, notice: undefined });
    this.choose({ settings });
  }

  private adopt(changes: Partial<Choices>, after: Arrangement | Refusal | undefined): void {
    Object.assign(this, { after, redrawn: undefined, trace: undefined, notice: undefined });
    this.choose(changes);
    void this.catchUp(PAUSE_MS);
  }

  /** Pushes name nodes by their ids, which mean nothing in another circuit. */
  private forgetMoves(shape: string): void {
    const hadMoves = !isSuggestion(this.choices.request);
    const mode = hadMoves ? 'before' : this.choices.mode;
    this.choices = { ...this.choices, shape, mode, request: SUGGESTION, history: [] };
    this.backend.remember(this.choices);
  }

  private catchUp(pauseMs: number): Promise<void> {
    return this.isPictureDue ? this.refresh() : this.working((isCurrent) => this.complete(isCurrent, pauseMs));
  }

  /** Fetches what the picture does not need at once: the checked edit, its own picture, the values, the curve. */
  private async complete(isCurrent: () => boolean, pauseMs: number): Promise<void> {
    if (this.backend.editor) await pause(pauseMs);
    if (!isCurrent() || !this.picture) return;
    const { shape, clock } = this.picture;
    const { view, request, mode, tab } = this.choices;
    const take = (answers: Partial<Pick<Model, 'after' | 'redrawn' | 'curve' | 'remedies'>>): boolean => {
      if (!isCurrent()) return false;
      Object.assign(this, answers);
      this.onChange();
      return true;
    };
    const after = await ask(this.backend, { kind: 'arrangement', view, shape, request, check: true });
    if (isOutdated(after) || !take({ after })) return;
    const isWanted = mode === 'both' || tab === 'clock' || this.edited?.needsRedrawing;
    const redrawn =
      isWanted && this.canPreview
        ? await ask(this.backend, { kind: 'picture', view: { ...view, edit: request }, shape })
        : undefined;
    if (!take({ redrawn: redrawn?.kind === 'picture' ? redrawn : undefined })) return;
    if (tab === 'clock') await this.retrace(this.choices.settings);
    if (tab === 'remedies') {
      const remedies = await ask(this.backend, { kind: 'remedies', shape });
      if (!take({ remedies: remedies.kind === 'remedies' ? remedies : undefined })) return;
    }
    const curve = await ask(this.backend, { kind: 'curve', clock, shape });
    take({ curve: curve.kind === 'curve' ? curve : undefined });
  }

  private async working(work: (isCurrent: () => boolean) => Promise<void>): Promise<void> {
    const round = ++this.round;
    this.waits++;
    this.onChange();
    await work(() => round === this.round);
    this.waits--;
    this.onChange();
  }
}
