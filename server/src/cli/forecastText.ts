import { timeText } from '../analysis/figures';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { EditRequest } from '../protocol/edits';
import type { Forecast } from '../protocol/report';
import { table, wrapped } from './terminal';

/** The subcommand that writes a row's edit. */
function commandFor(request: EditRequest): string {
  const whole = 'split' in request && request.split === false ? ' --no-split' : '';
  if (request.kind === 'pipeline') return `pipeline --stages ${request.stages}${whole}`;
  if (request.kind === 'cslow') return `cslow --factor ${request.factor}${whole}`;
  return ['retime', 'systolic', 'precompute', 'flatten'].includes(request.kind) ? request.kind : 'in the editor';
}

export function forecastLines(
  { rows, ruledOut, isAbridged }: Forecast,
  target: ModuleAnalysis['design']['target'],
): string[] {
  const cells = rows.map(({ title, period, latency, registerBits, request }) => [
    title,
    timeText(period * 1000, target),
    latency > 0 ? `+${latency}` : '',
    String(registerBits),
    commandFor(request),
  ]);
  return [
    ...table([['', 'period', 'latency', 'bits', 'command'], ...cells], [1, 2, 3]),
    ...ruledOut.flatMap((reason) => wrapped(reason, '', 96)),
    ...(isAbridged ? ['With --thorough, it also tries to split operators, flatten XORs and precompute.'] : []),
  ];
}
