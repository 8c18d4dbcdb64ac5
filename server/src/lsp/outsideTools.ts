// Requests that start other programs. Only the extension sends them, on a command, and in a trusted workspace.
import type { Comparison } from '../protocol/comparison';
import type { Requests } from '../protocol/messages';
import type { ModuleId } from '../protocol/overview';
import type { Asking } from './analyst';
import type { Session } from './session';

type Measuring = Requests['hdlRetime/measure'];

export async function measure(session: Session, params: Measuring[0], signal: AbortSignal): Promise<Measuring[1]> {
  const { analyst, client } = session;
  await analyst.send('indexed', [], { signal });
  const onProgress: Asking['onProgress'] = (step) => client.notify('hdlRetime/measuring', { step });
  return analyst.send('measure', [params.module, params.changes ?? []], { signal, onProgress });
}

export async function checkAgainstCommit({ analyst }: Session, id: ModuleId, signal: AbortSignal): Promise<Comparison> {
  await analyst.send('indexed', [], { signal });
  const earlier = await analyst.send('committedTexts', [id], { signal });
  return analyst.ask('compare', [id, earlier], { signal });
}
