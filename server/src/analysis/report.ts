import { fullName, registerBits, type Node } from '../circuit/circuit';
import type { CrossingReport, DiagnosticReport, ModuleReport, PathStep, Report } from '../protocol/report';
import { Cancelled } from '../support/cancellation';
import { groupBy } from '../support/collections';
import { severityOf, type Diagnostic } from '../support/diagnostics';
import { lineOf } from '../support/source';
import { splitPath, type ClockTiming } from '../timing/timer';
import { unmatchedConstraintsOf } from './constraints/demands';
import { crossingsOf, type Crossing } from './crossings';
import type { Design } from './design';
import { toNs } from './figures';
import { readingDiagnosticsOf, slowPathsOf } from './findings';
import { forecastOf, type Effort } from './outlook/forecast';
import { limitOf } from './outlook/limits';
import type { ModuleAnalysis } from './moduleAnalysis';
import { describeParameters } from './parameters';
import { pathOf, stepsOf } from './paths';

/** Turns an absolute path into the one that the reader knows. */
export type FileNamer = (file: string) => string;

export function reportDiagnostic({ code, span, message }: Diagnostic, nameOf: FileNamer): DiagnosticReport {
  const { line, character } = span.file.positionAt(span.start);
  return {
    severity: severityOf[code],
    code,
    file: nameOf(span.file.path),
    line: line + 1,
    column: character + 1,
    message,
  };
}

function reportCrossing({ from, to, senders, receivers }: Crossing, nameOf: FileNamer): CrossingReport {
  const names = (nodes: Node[]): string[] => [...new Set(nodes.flatMap((node) => fullName(node) ?? []))];
  const { span } = receivers[0].site;
  const place = { file: nameOf(span.file.path), line: lineOf(span) };
  return { from: from.name, to: to.name, senders: names(senders), receivers: names(receivers), ...place };
}

const criticalPathOf = (clock: ClockTiming): Node[] =>
  clock.endpoints.length > 0 ? pathOf(clock.endpoints[0], clock) : [];

function reportModule(module: ModuleAnalysis, nameOf: FileNamer): ModuleReport {
  const { target } = module.design;
  const { clocks, periodPs } = module.timing();
  const [slowest] = clocks;
  const { logicPs, wirePs, levels } = splitPath(criticalPathOf(slowest), slowest);
  const reportPath = (clock: ClockTiming): PathStep[] =>
    stepsOf(criticalPathOf(clock), clock, target).map(({ name, span, arrivalPs }) => ({
      name,
      file: nameOf(span.file.path),
      line: lineOf(span),
      arrival: toNs(arrivalPs),
    }));
  const { kind, message } = limitOf(module);
  const pinned = [...module.pins()].filter(([{ op }]) => op === 'register');
  const missing = module.circuit.nodes.flatMap(({ cell }) => cell ?? []);
  const notes = module.elaboration().diagnostics.filter(({ code }) => code === 'black-box');
  return {
    name: module.name,
    file: nameOf(module.unit.span.file.path),
    line: lineOf(module.unit.name.span),
    parameters: describeParameters(module.parameters),
    period: toNs(periodPs),
    optimalPeriod: toNs(module.optimum().periodPs),
    iterationBound: toNs(Math.max(...module.loops().map((loop) => loop?.boundPs ?? 0))),
    registerBits: registerBits(module.circuit),
    clocks: module
      .optima()
      .filter(({ clock }) => clock.domain.clock)
      .map(({ clock, periodPs: leastPs }) => {
        const requiredPs = module.requiredPs(clock);
        const required = requiredPs === undefined ? {} : { required: toNs(requiredPs) };
        return {
          name: clock.domain.name,
          period: toNs(clock.periodPs),
          optimalPeriod: toNs(leastPs),
          ...required,
          criticalPath: reportPath(clock),
        };
      }),
    crossings: crossingsOf(module.timing()).map((crossing) => reportCrossing(crossing, nameOf)),
    criticalPath: reportPath(slowest),
    split: { logic: toNs(logicPs), wire: toNs(wirePs), levels },
    limit: { kind, message },
    pinned: pinned.map(([node, reason]) => ({ name: fullName(node) ?? '', reason })),
    blackBoxes: [...new Set(missing)].filter((cell) => notes.some((note) => note.message.includes(`'${cell}'`))),
  };
}

export interface DesignReport {
  report: Report;
  top: ModuleAnalysis;
  /** The report's diagnostics, with their ranges and related places. */
  diagnostics: Diagnostic[];
}

/** Reading, timing and solving are called `read`, `timing` and `solve`. */
export type Stage = keyof Report['milliseconds'];

/** `open` is called here, so that reading is timed too. `begins` hears of each stage of each module. */
export function reportDesign(
  open: () => Design,
  nameOf: FileNamer,
  begins: (stage: Stage, module: ModuleAnalysis) => void = () => undefined,
  effort: Effort = 'quick',
): DesignReport {
  const spent = { read: 0, timing: 0, solve: 0 };
  const timed = <T>(stage: Stage, work: () => T): T => {
    const start = performance.now();
    const result = work();
    spent[stage] += performance.now() - start;
    return result;
  };
  const reportOn = (module: ModuleAnalysis): ModuleReport => {
    for (const [stage, work] of [
      ['read', module.elaboration],
      ['timing', module.pins],
      ['solve', module.optima],
    ] as const) {
      begins(stage, module);
      timed<unknown>(stage, work);
    }
    return reportModule(module, nameOf);
  };
  const top = timed('read', () => open().top());
  const modules: ModuleReport[] = [{ ...reportOn(top), forecast: forecastOf(top, effort) }];
  const diagnostics = [...readingDiagnosticsOf(top), ...unmatchedConstraintsOf(top), ...slowPathsOf(top)];
  for (const [unit, [first]] of groupBy(top.descendants(), (each) => each.unit)) {
    try {
      if (unit !== top.unit) modules.push(reportOn(first));
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      const cause = error instanceof Error ? error.message : String(error);
      const message = `'${first.name}' is left out, because of a fault in HDL Retime: ${cause}`;
      diagnostics.push({ code: 'internal', span: unit.name.span, message });
    }
  }
  const report = {
    target: top.design.target.name,
    constraints: top.demands().files.map(nameOf),
    modules,
    diagnostics: diagnostics.map((each) => reportDiagnostic(each, nameOf)),
    milliseconds: { read: Math.round(spent.read), timing: Math.round(spent.timing), solve: Math.round(spent.solve) },
  };
  return { report, top, diagnostics };
}
