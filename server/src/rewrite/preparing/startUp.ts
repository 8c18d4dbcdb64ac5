import { coneOf, isSource, type Node } from '../../circuit/circuit';
import { textOf } from '../../support/source';
import type { Process } from '../../syntax/ast';
import type { Variable } from '../text/scopes';
import type { Preparation, Workbench } from './workbench';

function sourcesOf(variables: Variable[], bench: Workbench): Node[] {
  const cone = coneOf(variables.flatMap((variable) => bench.signalsOf(variable).map(({ net }) => net)));
  return [...cone].filter(isSource);
}

function initialisedRegisters(bench: Workbench): Variable[] {
  const { text, variables } = bench;
  const declared = text
    .all('declaration')
    .flatMap((declaration) =>
      declaration.declarators.flatMap(({ name, value }) => (value && variables.lookUp(name, declaration)) ?? []),
    );
  return declared.filter(
    (variable) => !variable.isLocal && bench.isWorkable(variable.declaration) && bench.registersOf(variable).length > 0,
  );
}

function dropInitialiser({ declarator }: Variable, bench: Workbench): void {
  bench.replace({ start: (declarator.unpacked.at(-1) ?? declarator).span.end, end: declarator.whole.end }, '');
}

/**
 * In SystemVerilog a declaration's value is there before any process starts, so it is no event. An `always @*` that
 * reads only such registers stays x until one of them changes. These are such processes, with the registers to blame.
 */
export function sleepersIn(bench: Workbench): { process: Process; key: string; registers: Variable[] }[] {
  const { variables, text } = bench;
  const processes = bench.processes().filter(({ body }) => body.kind === 'timed' && body.events?.length === 0);
  const initialised = processes.length > 0 ? initialisedRegisters(bench) : [];
  return processes.flatMap((process) => {
    const sets = variables.temporariesIn(process);
    const reads = variables.readIn(process).filter((variable) => !sets.includes(variable));
    const isWoken = (variable: Variable): boolean =>
      variables.writesOf(variable).some((write) => text.processOf(write)?.keyword === 'initial') ||
      (variable.isPort && bench.registersOf(variable).length === 0);
    if (reads.some(isWoken)) return [];
    const sources = sourcesOf(reads, bench);
    const direct = initialised.filter((variable) => reads.includes(variable)).slice(-1);
    const registers =
      direct.length > 0
        ? direct
        : initialised.filter((variable) => bench.registersOf(variable).some((node) => sources.includes(node)));
    const key = `${sets.map(({ name }) => name).join()} from ${sources
      .map(({ name }) => name)
      .sort()
      .join()}`;
    return registers.length === 0 ? [] : [{ process, registers, key }];
  });
}

/** Wakes each such process but those in `known`, with an `initial` statement, which is an event. */
export const wakeSleepers =
  (known: string[]): Preparation =>
  (bench) => {
    const woken = new Set<Variable>();
    const isModern = bench.text.all('process').some(({ keyword }) => keyword === 'always_ff');
    for (const { process, key, registers } of sleepersIn(bench)) {
      if (known.includes(key)) continue;
      bench.steps.push({ key: `wake ${key}`, opens: [] });
      // Nothing else may write what an `always_ff` does, and an `always_comb` starts by itself.
      if (isModern && process.body.kind === 'timed')
        bench.replace({ start: process.span.start, end: process.body.body.span.start }, 'always_comb ');
      else for (const register of registers) woken.add(register);
    }
    for (const variable of woken) {
      const { declaration, declarator, name } = variable;
      dropInitialiser(variable, bench);
      if (declarator.value)
        bench.items.insert(declaration, 'after', [`initial ${name} = ${textOf(declarator.value.span)};`]);
    }
  };

/** For a chip, whose registers have no power-up value. */
export const dropInitialValues: Preparation = (bench) => {
  for (const variable of initialisedRegisters(bench)) {
    dropInitialiser(variable, bench);
    bench.steps.push({ key: `drop ${variable.name}`, opens: [] });
  }
};
