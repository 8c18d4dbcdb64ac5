// The analysis thread.
import { parentPort, workerData } from 'node:worker_threads';
import { Errands, type Running } from '../analysis/live/errands';
import { Questions } from '../analysis/live/questions';
import { Workspace } from '../analysis/live/workspace';
import { InputError } from '../project/files';
import { cancellable, Cancelled } from '../support/cancellation';
import type { Call, FromWorker, Reply, ToWorker, WorkerData } from './threadMessages';

const { cancelledId } = workerData as WorkerData;
const send = (message: FromWorker): void => parentPort?.postMessage(message);

const workspace = new Workspace({
  progress: (done, total) => send({ kind: 'indexing', done, total }),
  changed: () => send({ kind: 'diskChanged' }),
});
const questions = new Questions(workspace);
const errands = new Map<number, AbortController>();

function invoke(target: object, { method, args }: Call): unknown {
  return Reflect.apply(Reflect.get(target, method) as (...args: unknown[]) => unknown, target, args);
}

function replyTo(id: number, error: unknown): Reply {
  if (error instanceof Cancelled) return { kind: 'cancelled', id };
  if (error instanceof InputError) return { kind: 'failure', id, message: error.message };
  const { message, stack = message } = error instanceof Error ? error : new Error(String(error));
  return { kind: 'failure', id, message, stack };
}

function answer(call: Call): void {
  const { id } = call;
  try {
    const isCancelled = (): boolean => Atomics.load(cancelledId, 0) === id;
    if (isCancelled()) throw new Cancelled();
    send({ kind: 'answer', id, value: cancellable(isCancelled, () => invoke(questions, call)) });
  } catch (error) {
    send(replyTo(id, error));
  }
}

async function run(call: Call): Promise<void> {
  const { id } = call;
  const controller = new AbortController();
  const running: Running = { signal: controller.signal, report: (message) => send({ kind: 'progress', id, message }) };
  errands.set(id, controller);
  try {
    send({ kind: 'answer', id, value: await invoke(new Errands(workspace, running), call) });
  } catch (error) {
    send(replyTo(id, error));
  } finally {
    errands.delete(id);
  }
}

parentPort?.on('message', (message: ToWorker) => {
  if (message.kind === 'change') workspace.apply(message.change);
  else if (message.kind === 'abort') errands.get(message.id)?.abort();
  else if (message.kind === 'question') answer(message);
  else void run(message);
});
