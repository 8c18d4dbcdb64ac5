import { fullName, registerBits } from '../circuit/circuit';
import type { DiagnosticReport, ModuleReport, Report } from '../protocol/report';
import { groupBy } from '../support/collections';
import { severityOf, type Diagnostic } from '../support/diagnostics';
import { lineOf } from '../support/source';
import { splitPath } from '../timing/timer';
import type { Design } from './design';
import { toNs } from './figures';
import { readingDiagnosticsOf, slowPathsOf } from './findings';
import { limitOf } from './limits';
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

export function reportModule(module: ModuleAnalysis, nameOf: FileNamer): ModuleReport {
  const { target } = module.design;
  const { clocks, periodPs } = module.timing();
  const [slowest] = clocks;
  const path = slowest.endpoints.length > 0 ? pathOf(slowest.endpoints[0], slowest) : [];
  const { logicPs, wirePs, levels } = splitPath(path, slowest);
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
        return { name: clock.domain.name, period: toNs(clock.periodPs), optimalPeriod: toNs(leastPs), ...required };
      }),
    criticalPath: stepsOf(path, slowest, target).map(({ name, span, arrivalPs }) => ({
      name,
      file: nameOf(span.file.path),
      line: lineOf(span),
      arrival: toNs(arrivalPs),
    })),
    split: { logic: toNs(logicPs), wire: toNs(wirePs), levels },
    limit: { kind, message },
    pinned: pinned.map(([node, reason]) => ({ name: fullName(node) ?? '', reason })),
    blackBoxes: [...new Set(missing)].filter((cell) => notes.some((note) => note.message.includes(`'${cell}'`))),
  };
}

/** `open` is called here, so that reading is timed too. */
export function reportDesign(open: () => Design, nameOf: FileNamer): { report: Report; top: ModuleAnalysis } {
  const milliseconds = { read: 0, timing: 0, solve: 0 };
  const timed = <T>(stage: keyof typeof milliseconds, work: () => T): T => {
    const start = performance.now();
    const result = work();
    milliseconds[stage] = Math.round(milliseconds[stage] + performance.now() - start);
    return result;
  };
  const top = timed('read', () => open().top());
  const below = timed('read', () => [...groupBy(top.descendants(), ({ unit }) => unit).values()]);
  const modules = [top, ...below.map(([first]) => first).filter(({ unit }) => unit !== top.unit)];
  for (const module of modules) {
    timed('read', module.elaboration);
    timed('timing', module.pins);
    timed('solve', module.optima);
  }
  const report = {
    target: top.design.target.name,
    modules: modules.map((module) => reportModule(module, nameOf)),
    diagnostics: [...readingDiagnosticsOf(top), ...slowPathsOf(top)].map((each) => reportDiagnostic(each, nameOf)),
    milliseconds,
  };
  return { report, top };
}
