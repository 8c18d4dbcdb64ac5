import { Worker } from 'node:worker_threads';
import type { Errands } from '../analysis/live/errands';
import type { Questions } from '../analysis/live/questions';
import type { Change } from '../analysis/live/workspace';
import { Cancelled } from '../support/cancellation';
import { largest } from '../support/collections';
import type { Call, FromWorker, Reply, ToWorker, WorkerData, WorkerEvent } from './threadMessages';

/** The higher goes first. Work that is `idle` is also interrupted by any other, and begun again afterwards. */
export const URGENCY = { idle: 0, background: 1, focused: 2, asked: 3 } as const;

/** A thread that has not heeded a cancellation for this long is replaced. */
const STUCK_MS = 10_000;
/** A question that has been under way in this many crashes is given up. */
const MAX_CRASHES = 2;
const LIMITS = { maxOldGenerationSizeMb: 4096, maxYoungGenerationSizeMb: 24, stackSizeMb: 4 };

/** Without `details`, the fault is in the user's input. */
export class AnalysisError extends Error {
  constructor(
    message: string,
    readonly details?: string,
  ) {
    super(message);
  }
}

export interface Asking {
  /** Rejects the answer with `Cancelled`, and stops the work. */
  signal?: AbortSignal;
  urgency?: () => number;
  onProgress?: (message: string) => void;
}

interface Job extends Asking {
  call: Omit<Call, 'id'>;
  crashes: number;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

type Methods<T> = { [K in keyof T]: T[K] extends (...args: infer A) => infer R ? [A, Awaited<R>] : never };

const urgencyOf = ({ urgency }: Job): number => urgency?.() ?? URGENCY.asked;
const isSameWork = (a: Job, b: Job): boolean => JSON.stringify(a.call) === JSON.stringify(b.call);

function keyOf(change: Change): string | undefined {
  if (change.kind === 'roots') return change.kind;
  if (change.kind === 'instance') return JSON.stringify([change.module.file, change.module.name]);
  return change.kind === 'disk' ? undefined : `${change.kind} ${change.file}`;
}

/** The analysis thread, as the protocol thread sees it: it takes one question at a time, and outlives its crashes. */
export class Analyst {
  private worker: Worker | undefined;
  private readonly cancelledId = new Int32Array(new SharedArrayBuffer(4));
  /** All that a new thread has to be told. */
  private readonly state = new Map<string, Change>();
  private readonly waiting = new Set<Job>();
  private readonly underWay = new Map<number, Job>();
  private question: { id: number; job: Job; watchdog?: NodeJS.Timeout } | undefined;
  private lastId = 0;

  constructor(
    private readonly script: string,
    private readonly onEvent: (event: WorkerEvent | { kind: 'crash'; reason: string }) => void,
  ) {
    // It loads while the editor is still introducing itself.
    this.start();
  }

  tell(change: Change): void {
    const key = keyOf(change);
    if (change.kind === 'buffer' && change.text === undefined) this.state.delete(key ?? '');
    else if (key !== undefined) this.state.set(key, change);
    this.worker?.postMessage({ kind: 'change', change } satisfies ToWorker);
  }

  ask<K extends keyof Questions>(
    method: K,
    args: Methods<Questions>[K][0],
    asking: Asking = {},
  ): Promise<Methods<Questions>[K][1]> {
    return this.submit({ kind: 'question', method, args }, asking);
  }

  send<K extends keyof Errands>(
    method: K,
    args: Methods<Errands>[K][0],
    asking: Asking = {},
  ): Promise<Methods<Errands>[K][1]> {
    return this.submit({ kind: 'errand', method, args }, asking);
  }

  async stop(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    await worker?.terminate();
  }

  private submit<T>(call: Job['call'], asking: Asking): Promise<T> {
    const { signal } = asking;
    let abort = (): void => undefined;
    return new Promise<T>((resolve, reject) => {
      if (signal?.aborted) throw new Cancelled();
      const job: Job = { ...asking, call, crashes: 0, resolve, reject };
      abort = () => this.drop(job);
      signal?.addEventListener('abort', abort);
      this.waiting.add(job);
      this.dispatch();
    }).finally(() => signal?.removeEventListener('abort', abort));
  }

  private drop(job: Job): void {
    job.reject(new Cancelled());
    this.waiting.delete(job);
    if (this.question?.job === job) return this.interrupt();
    for (const [id, each] of this.underWay)
      if (each === job) this.worker?.postMessage({ kind: 'abort', id } satisfies ToWorker);
  }

  private interrupt(): void {
    const { question, worker } = this;
    if (!question) return;
    Atomics.store(this.cancelledId, 0, question.id);
    question.watchdog ??= setTimeout(() => this.recover(worker, 'it did not stop when told to'), STUCK_MS).unref();
  }

  private dispatch(): void {
    for (const job of this.waiting) if (job.call.kind === 'errand') this.begin(job);
    const next = largest(this.waiting, urgencyOf);
    if (!next) return;
    const running = this.question?.job;
    if (!running) this.question = { id: this.begin(next), job: next };
    else if (urgencyOf(running) === URGENCY.idle && urgencyOf(next) > URGENCY.idle && !isSameWork(running, next))
      this.interrupt();
  }

  private begin(job: Job): number {
    const id = ++this.lastId;
    this.waiting.delete(job);
    this.underWay.set(id, job);
    (this.worker ?? this.start()).postMessage({ ...job.call, id } satisfies ToWorker);
    return id;
  }

  private start(): Worker {
    const workerData: WorkerData = { cancelledId: this.cancelledId };
    // Standard output belongs to the protocol.
    const worker = new Worker(this.script, { workerData, resourceLimits: LIMITS, stdout: true });
    worker.stdout.pipe(process.stderr);
    worker.on('message', (message: FromWorker) => worker === this.worker && this.receive(message));
    worker.on('error', (error: Error) => this.recover(worker, error.stack ?? error.message));
    worker.on('exit', (code) => this.recover(worker, `it exited with code ${code}`));
    for (const change of this.state.values()) worker.postMessage({ kind: 'change', change } satisfies ToWorker);
    return (this.worker = worker);
  }

  private receive(message: FromWorker): void {
    if (message.kind === 'indexing' || message.kind === 'diskChanged') this.onEvent(message);
    else if (message.kind === 'progress') this.underWay.get(message.id)?.onProgress?.(message.message);
    else this.settle(message);
  }

  private settle(reply: Reply): void {
    const job = this.underWay.get(reply.id);
    this.underWay.delete(reply.id);
    if (this.question?.id === reply.id) {
      clearTimeout(this.question.watchdog);
      this.question = undefined;
    }
    if (reply.kind === 'answer') job?.resolve(reply.value);
    else if (reply.kind === 'failure') job?.reject(new AnalysisError(reply.message, reply.stack));
    else if (job && !job.signal?.aborted) this.waiting.add(job);
    // Whoever got the answer may have a next question that comes before those that wait.
    setImmediate(() => this.dispatch());
  }

  private recover(worker: Worker | undefined, reason: string): void {
    if (!worker || worker !== this.worker) return;
    void this.stop();
    this.onEvent({ kind: 'crash', reason });
    for (const [id, job] of [...this.underWay]) {
      const isSuspect = this.question === undefined || this.question.id === id;
      if (isSuspect && ++job.crashes >= MAX_CRASHES)
        this.settle({ kind: 'failure', id, message: 'The analysis crashed.', stack: reason });
      else this.settle({ kind: 'cancelled', id });
    }
  }
}
