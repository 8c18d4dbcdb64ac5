import type { Position, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Findings, ModuleOutline, Outline, Snapshot } from '../analysis/live/views';
import type { ModuleId, Suggestion } from '../protocol/overview';
import type { Place } from '../protocol/places';
import { pathOf } from '../protocol/uris';
import { entryOf } from '../support/collections';
import { holds, Shift } from './ranges';
import { readSettings, type Settings } from './settings';

/** How far the analysis of the present text has come. */
export const STAGE = { changed: 0, marked: 1, described: 2, suggested: 3 } as const;

/** An answer, with what it was an answer about. */
export interface Dated<T> {
  value: T;
  text: string;
  edition: number;
}

/** The latest that is known of a module, which may be from older text. */
export interface ModuleState {
  findings?: Dated<Findings>;
  snapshot?: Dated<Snapshot>;
  suggestion?: Dated<Suggestion>;
  /** An internal error. */
  failure?: Dated<string>;
  /** What its findings last took. */
  costMs?: number;
}

/** A module of the file, with its ranges in the present text. */
export interface OpenModule extends ModuleOutline {
  id: ModuleId;
  state: ModuleState;
  /** It, or something that it uses, is broken, so its snapshot is the last that it had. */
  isStale: boolean;
}

/** A document, and the protocol thread's copy of what is known about it. */
export class OpenFile {
  readonly path: string;
  settings: Settings = readSettings({}).settings;
  /** Settles once `settings` are the editor's. */
  configured = Promise.resolve();
  cursor: Position | undefined;
  outline: Dated<Outline> | undefined;
  /** Whether `outline` has been had since the last change to the workspace. */
  isOutlined = false;
  stage: number = STAGE.changed;
  isClosed = false;
  /** What was last published. */
  published: string | undefined;
  private readonly states = new Map<string, ModuleState>();
  private readonly waiters = new Set<{ check: () => void; isRequest: boolean }>();
  private readonly shifts = new WeakMap<Dated<unknown>, Shift>();
  private textVersion = new AbortController();

  constructor(readonly document: TextDocument) {
    this.path = pathOf(document.uri);
  }

  get uri(): string {
    return this.document.uri;
  }

  /** Aborts when the text next changes. */
  get unchanged(): AbortSignal {
    return this.textVersion.signal;
  }

  /** A request is waiting for its analysis. */
  get isAwaited(): boolean {
    return [...this.waiters].some(({ isRequest }) => isRequest);
  }

  textChanged(): void {
    this.textVersion.abort();
    this.textVersion = new AbortController();
  }

  setOutline(outline: Dated<Outline>): void {
    [this.outline, this.isOutlined] = [outline, true];
    const { modules, marks } = outline.value;
    // A module that an error hides may be back with the next key.
    for (const name of marks.length === 0 ? this.states.keys() : [])
      if (!modules.some((module) => module.name === name)) this.states.delete(name);
  }

  modules(): OpenModule[] {
    const { outline } = this;
    if (!outline) return [];
    const shift = this.shiftOf(outline);
    return outline.value.modules.flatMap(({ name, isBroken, ...ranges }) => {
      const [range, nameRange] = [shift.toNew(ranges.range), shift.toNew(ranges.nameRange)];
      const state = entryOf(this.states, name, (): ModuleState => ({}));
      const { findings, snapshot } = state;
      const isStale =
        isBroken || Boolean(findings?.value.usesBroken && snapshot && snapshot.edition !== findings.edition);
      const id = { file: this.path, name };
      return range && nameRange ? [{ name, isBroken, range, nameRange, id, state, isStale }] : [];
    });
  }

  moduleAt(position: Position): OpenModule | undefined {
    return this.modules().find(({ range }) => holds(range, position));
  }

  /** The answer, unless anything has changed that it may rest on. */
  current<T>(answer: Dated<T> | undefined): T | undefined {
    return this.isOutlined && answer?.edition === this.outline?.edition ? answer?.value : undefined;
  }

  shiftOf(answer: Dated<unknown>): Shift {
    const text = this.document.getText();
    let shift = this.shifts.get(answer);
    if (shift?.newText !== text) this.shifts.set(answer, (shift = new Shift(answer.text, text)));
    return shift;
  }

  /** Where a place from an answer is now, or else where it was. */
  follow(answer: Dated<unknown>, { file, range }: Place): Place {
    const moved: Range | undefined = file === this.path ? this.shiftOf(answer).toNew(range) : undefined;
    return { file, range: moved ?? range };
  }

  /** Something that `until` may be waiting for has happened. */
  notify(): void {
    for (const { check } of [...this.waiters]) check();
  }

  /** For requests. It also ends when the file is closed, and after `patienceMs`. */
  until(isMet: () => boolean, patienceMs?: number): Promise<void> {
    return this.wait(isMet, patienceMs, true);
  }

  reach(stage: number, patienceMs?: number): Promise<void> {
    return this.until(() => this.stage >= stage, patienceMs);
  }

  /** Lets typing go on undisturbed for a while, unless `isNeeded`. */
  pause(ms: number, isNeeded: () => boolean): Promise<void> {
    return this.wait(isNeeded, ms, false);
  }

  private wait(isMet: () => boolean, patienceMs: number | undefined, isRequest: boolean): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
        resolve();
      };
      const timer = patienceMs === undefined ? undefined : setTimeout(end, patienceMs);
      const waiter = { check: () => void ((this.isClosed || isMet()) && end()), isRequest };
      this.waiters.add(waiter);
      this.notify();
    });
  }
}
