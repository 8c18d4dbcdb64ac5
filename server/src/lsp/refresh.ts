import path from 'node:path';
import type { ModuleId } from '../protocol/overview';
import { Cancelled } from '../support/cancellation';
import { sumOf } from '../support/collections';
import { URGENCY, type Asking } from './analyst';
import { publishDiagnostics } from './diagnostics';
import { STAGE, type Dated, type OpenFile, type OpenModule } from './openFile';
import type { Session } from './session';

/** After a key, other files and unasked edits wait this long for the next. */
const IDLE_MS = 250;
/** A module's diagnostics do not wait for other modules that take longer than this. */
const HOLD_MS = 30;
/** The same, when the file has none yet. */
const FIRST_HOLD_MS = 2000;

/** Brings what is known of one file up to date, from what is wanted soonest to what can wait. */
export class Refresh {
  private readonly text: string;
  private edition = 0;

  constructor(
    private readonly session: Session,
    private readonly file: OpenFile,
    /** Aborts at the next change to the workspace. */
    private readonly signal: AbortSignal,
  ) {
    this.text = file.document.getText();
  }

  async run(): Promise<void> {
    const { file, session, signal } = this;
    const { analyst, client } = session;
    try {
      await file.configured;
      await file.pause(IDLE_MS, () => session.focus === file || file.isAwaited || !file.outline);
      await client.withProgress(`Timing ${path.basename(file.path)}`, () => this.describeSoon());
      // Only the whole index tells who else uses a module, or names its registers.
      await analyst.send('indexed', [], { signal });
      await this.describe(true);
      await file.pause(IDLE_MS, () => this.unsuggested().length === 0);
      await this.suggest();
    } catch (error) {
      if (error instanceof Cancelled) return;
      client.logFailure(`Cannot analyse ${file.path}`, error);
      client.complain(`HDL Retime met an internal error in ${path.basename(file.path)}. Its log has the details.`);
      file.outline = undefined;
      publishDiagnostics(session, file);
    }
    this.reach(STAGE.suggested);
  }

  /** As soon as the index has all that the file names. */
  private async describeSoon(): Promise<void> {
    const { file, session, signal } = this;
    for (let round = 0; ; round++)
      if (await this.describe(await session.analyst.send('reach', [file.path, round], { signal }))) return;
  }

  /** Gives false, and shows nothing of it, where something is missing that the rest of the index may have. */
  private async describe(isIndexed: boolean): Promise<boolean> {
    const { file, session } = this;
    const outline = await session.analyst.ask('outline', [file.path], this.asking());
    if (!isIndexed && outline.lacksDefinitions) return false;
    if (file.stage >= STAGE.described && outline.edition === this.edition) return true;
    this.edition = outline.edition;
    file.setOutline(this.dated(outline));
    file.stage = STAGE.changed;
    if (outline.problem) session.client.complain(outline.problem);
    if (!(await this.mark(isIndexed))) return false;
    for (const module of this.inOrder()) {
      if (module.isStale || file.current(module.state.snapshot) || file.current(module.state.failure)) continue;
      const snapshot = await this.about(module, (id) => session.analyst.ask('snapshot', [id], this.asking()));
      module.state.snapshot = snapshot;
      file.notify();
    }
    this.reach(STAGE.described);
    return true;
  }

  private async mark(isIndexed: boolean): Promise<boolean> {
    const { file, session } = this;
    const startMs = performance.now();
    const modules = this.inOrder().filter(({ state }) => !file.current(state.findings) && !file.current(state.failure));
    for (const [index, module] of modules.entries()) {
      const askedMs = performance.now();
      const findings = await this.about(module, (id) => session.analyst.ask('findings', [id], this.asking()));
      if (!isIndexed && findings?.value.lacksDefinitions) return false;
      Object.assign(module.state, { findings, costMs: performance.now() - askedMs });
      const rest = modules.slice(index + 1);
      const isRestSlow = sumOf(rest, ({ state }) => state.costMs ?? 0) > HOLD_MS;
      if (rest.length > 0 && ((index === 0 && isRestSlow) || performance.now() - startMs > FIRST_HOLD_MS))
        publishDiagnostics(session, file);
    }
    publishDiagnostics(session, file);
    this.reach(STAGE.marked);
    return true;
  }

  private unsuggested(): OpenModule[] {
    const { file } = this;
    return this.inOrder().filter(
      ({ state, isStale }) =>
        !isStale && file.current(state.findings)?.wantsRetiming && !file.current(state.suggestion),
    );
  }

  private async suggest(): Promise<void> {
    const { file, session, signal } = this;
    for (const module of this.unsuggested()) {
      const asking = { signal, urgency: () => URGENCY.idle };
      const failed = this.dated({ kind: 'none', reason: 'The search for an edit met an internal error.' } as const);
      module.state.suggestion = await session.analyst.ask('suggestion', [module.id], asking).then(
        (suggestion) => this.dated(suggestion),
        (error) => (this.log(module, error), failed),
      );
      publishDiagnostics(session, file);
      if (this.unsuggested().length > 0) session.announce(file);
    }
  }

  /** The module under the cursor first. */
  private inOrder(): OpenModule[] {
    const { cursor } = this.file;
    const focused = cursor && this.file.moduleAt(cursor)?.name;
    const modules = this.file.modules().filter(({ isBroken }) => !isBroken);
    return modules.sort((a, b) => Number(b.name === focused) - Number(a.name === focused));
  }

  /** An internal error costs only the module that it is in. */
  private async about<T>(module: OpenModule, ask: (id: ModuleId) => Promise<T>): Promise<Dated<T> | undefined> {
    try {
      return this.dated(await ask(module.id));
    } catch (error) {
      this.log(module, error);
      module.state.failure = this.dated(error instanceof Error ? error.message : String(error));
      return undefined;
    }
  }

  private log({ name }: OpenModule, error: unknown): void {
    if (error instanceof Cancelled) throw error;
    this.session.client.logFailure(`Cannot analyse '${name}' in ${this.file.path}`, error);
  }

  private dated<T>(value: T): Dated<T> {
    if (this.signal.aborted) throw new Cancelled();
    return { value, text: this.text, edition: this.edition };
  }

  private asking(): Asking {
    const { file, session, signal } = this;
    return { signal, urgency: () => (session.focus === file || file.isAwaited ? URGENCY.focused : URGENCY.background) };
  }

  private reach(stage: number): void {
    if (this.signal.aborted) return;
    this.file.stage = stage;
    this.file.notify();
    if (stage >= STAGE.described) this.session.announce(this.file);
  }
}
