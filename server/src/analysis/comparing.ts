import path from 'node:path';
import { fullName, registersOf, type Circuit } from '../circuit/circuit';
import type { Comparison } from '../protocol/comparison';
import { lineOf } from '../support/source';
import { counted, listed, quoted } from '../support/wording';
import { compareCircuits } from '../verify/equivalence';
import { tableOf } from '../verify/traces/table';
import { vcdOf } from '../verify/traces/vcd';
import type { Rule } from '../verify/verdict';
import { placeOf } from './figures';
import type { ModuleAnalysis } from './moduleAnalysis';
import { WITH_YOSYS_SIZING, withYosysSizing } from './portSizing';

export type { Control, Rule } from '../verify/verdict';

function claimOf(rule: Rule, module: string): string {
  switch (rule.kind) {
    case 'same':
      return `${module} gives the same outputs in every cycle`;
    case 'late':
      return `${module} gives the same outputs, ${counted(rule.cycles, 'cycle')} later`;
    case 'interleaved':
      return `${module} runs ${counted(rule.streams, 'stream')} in turn, each as the old design does`;
    case 'unfolded':
      return `${module} does in one cycle what the old design does in ${rule.samples}`;
  }
}

function assumptionsAbout(circuits: Circuit[]): string[] {
  const nodes = circuits.flatMap((circuit) => circuit.nodes);
  const boxes = [...new Set(nodes.flatMap(({ op, cell }) => (op === 'opaque' && cell !== undefined ? cell : [])))];
  const unread = [...new Set(nodes.flatMap((node) => (node.memory?.contentsUnknown && fullName(node)) || []))];
  const startsAtZero = circuits.flatMap(registersOf).some(({ register }) => register?.initial === undefined);
  return [
    ...(startsAtZero ? ['Registers without an initial value are taken to power up as zero.'] : []),
    ...(boxes.length > 0 ? [`Both versions are taken to use the same ${listed(boxes.map(quoted))}.`] : []),
    ...(unread.length > 0 ? [`Both are taken to load the same contents into ${listed(unread.map(quoted))}.`] : []),
  ];
}

/** Why the circuit of one version is no true picture of its text, if it is not. */
function unreadPartOf(module: ModuleAnalysis, version: string): string | undefined {
  const [fault] = module.faults();
  if (!fault) return module.unit.broken ? `the ${version} version of ${quoted(module.name)} cannot be read` : undefined;
  const place = `line ${lineOf(fault.span)} of the ${version} ${path.basename(fault.span.file.path)}`;
  return `${place} cannot be read: ${fault.message.replace(/\.$/, '')}`;
}

function undecided(module: string, why: string, notes: string[] = []): Comparison {
  return { module, verdict: 'undecided', summary: `Undecided: ${why}.`, notes, lags: [] };
}

/** Proves that `after` behaves as the rule demands, given `before`, or finds inputs that show it does not. */
export function compareModules(
  before: ModuleAnalysis,
  after: ModuleAnalysis,
  rule: Rule = { kind: 'same' },
): Comparison {
  const module = after.name;
  const unread = unreadPartOf(before, 'old') ?? unreadPartOf(after, 'new');
  if (unread !== undefined) return undecided(module, unread);
  const circuits = [before.circuit, after.circuit];
  if (circuits.every(({ outputs, nodes }) => outputs.length === 0 && !nodes.some(({ cell }) => cell !== undefined)))
    return undecided(module, `${quoted(module)} has no outputs to compare`);

  const verdict = compareCircuits(before.circuit, after.circuit, { rule, effort: 'thorough' });
  if (verdict.kind === 'undecided')
    return undecided(module, verdict.why, [
      'This is no proof that they behave alike. A smaller module (its name as the top), narrower parameters or a smaller edit may be decided.',
    ]);
  if (verdict.kind === 'different') {
    const { why, trace } = verdict;
    const counterexample = trace.steps.length > 0 ? { ...tableOf(trace), vcd: vcdOf(trace, module) } : undefined;
    const notes = counterexample ? assumptionsAbout(circuits) : [];
    return { module, verdict: 'different', summary: `Different: ${why}.`, notes, lags: [], counterexample };
  }
  const versions = withYosysSizing(before, after);
  const inYosys = versions && compareModules(...versions, rule);
  if (inYosys && inYosys.verdict !== 'proved')
    return { ...inYosys, summary: inYosys.summary.replace(/\.$/, `, ${WITH_YOSYS_SIZING}.`) };
  return {
    module,
    verdict: 'proved',
    summary: `Proved: ${claimOf(rule, quoted(module))}.`,
    notes: [`The proof is by ${verdict.method}.`, ...assumptionsAbout(circuits)],
    lags: verdict.lags.map(({ label, instance, at, lag }) => ({ operator: label, instance, lag, place: placeOf(at) })),
  };
}

/** Compares a module with itself as it was, say at the last commit. `earlier` has the files that have changed since. */
export function compareWithEarlier(module: ModuleAnalysis, earlier: { file: string; text: string }[]): Comparison {
  const design = module.design.with(earlier.map(({ file, text }) => ({ file, newText: text })));
  const before = module.in(design);
  return before
    ? compareModules(before, module)
    : undecided(module.name, `the earlier version of its file has no module ${quoted(module.name)}`);
}
