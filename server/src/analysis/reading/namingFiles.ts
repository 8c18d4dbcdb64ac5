import path from 'node:path';
import { registersOf, type Node } from '../../circuit/circuit';
import { coverageOf } from '../../project/constraints/names';
import { kindOf } from '../../project/fileKinds';
import { mentionsIn } from '../../project/mentions';
import { groupBy } from '../../support/collections';
import type { SourceFile } from '../../support/source';
import { listed, quoted } from '../../support/wording';
import type { Unit } from '../../syntax/ast';
import { isParticular } from '../constraints/demands';
import { pathOfLineage, placementsOf } from '../constraints/placement';
import type { Design } from '../design';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { instanceNamesOf, isBlockOf, referencesInto } from './references';

export interface NamingFile {
  kind: 'test bench' | 'wave file' | 'constraint file';
  /** An absolute path. */
  file: string;
  /** The first that names the register, counted from 1. */
  line: number;
}

function namingAt(kind: NamingFile['kind'], file: SourceFile, offset: number): NamingFile {
  return { kind, file: file.path, line: file.positionAt(offset).line + 1 };
}

function inTestBenchesAndWaves(name: string, unit: Unit, design: Design): NamingFile[] {
  const { index, files } = design.sources;
  const suspects = index.find('mentions', name, unit.span.file.path).flatMap((file) => files.read(file) ?? []);
  const handles = suspects.length > 0 ? instanceNamesOf(unit, design) : new Set();
  return suspects.flatMap((file) => {
    // cocotb calls the top `dut`, whatever its name.
    const isHandle = (step: string): boolean => handles.has(step) || (step === 'dut' && /\.py$/i.test(file.path));
    const mention = mentionsIn(file.path, file.text).find(({ steps }) =>
      steps.some(
        (step, at) => step === name && isHandle(steps.slice(0, at).findLast((each) => !isBlockOf(unit, each)) ?? ''),
      ),
    );
    return mention ? [namingAt(kindOf(file.path) === 'waves' ? 'wave file' : 'test bench', file, mention.offset)] : [];
  });
}

function inConstraints(name: string, unit: Unit, design: Design): NamingFile[] {
  return placementsOf(unit, design).all.flatMap(({ sheet, lineages }) => {
    const places = lineages.map((lineage) => ({
      path: pathOfLineage(lineage),
      name,
      width: 1,
      kinds: ['cell', 'net'] as const,
    }));
    const queries = sheet.queries.filter(
      (query) => isParticular(query) && places.some((named) => coverageOf(query, named)),
    );
    return queries.map(({ span }) => namingAt('constraint file', span.file, span.start));
  });
}

/** The test bench, wave and constraint files that name a register of a module. `name` is as the circuit has it. */
function filesNaming(name: string, unit: Unit, design: Design): NamingFile[] {
  const own =
    name
      .replace(/\[[^\]]*\]/g, '')
      .split('.')
      .find((step) => !isBlockOf(unit, step)) ?? name;
  const all = [
    ...(referencesInto(unit, design).get(own) ?? []).map(({ file, offset }) => namingAt('test bench', file, offset)),
    ...inTestBenchesAndWaves(own, unit, design),
    ...inConstraints(name, unit, design),
  ];
  return [...groupBy(all, ({ file }) => file).values()].map(([first]) => first);
}

/** A sentence for each file that names registers which an edit takes away. */
export function notesOnLostNames(before: ModuleAnalysis, after: ModuleAnalysis): string[] {
  const nameOf = ({ name = '' }: Node): string => name.replace(/\[[^\]]*\]$/, '');
  const keyOf = (node: Node): string => `${node.site.instance.module} ${nameOf(node).replace(/\[[^\]]*\]/g, '')}`;
  const kept = new Set(registersOf(after.circuit).map(keyOf));
  const units = new Map(before.elaboration().instances.map(({ instance, unit }) => [instance, unit]));
  const lost = groupBy(
    registersOf(before.circuit).filter((node) => !kept.has(keyOf(node))),
    keyOf,
  );
  const namings = [...lost.values()].flatMap(([node]) => {
    const unit = units.get(node.site.instance);
    const isPort = unit?.ports.some((port) => port?.name === nameOf(node));
    return unit && !isPort
      ? filesNaming(nameOf(node), unit, before.design).map((each) => ({ ...each, name: nameOf(node) }))
      : [];
  });
  return [...groupBy(namings, ({ file }) => file)].map(([file, found]) => {
    const names = [...new Set(found.map(({ name }) => quoted(name)))];
    const line = Math.min(...found.map((each) => each.line));
    return `The ${found[0].kind} ${path.basename(file)} names ${listed(names)} (line ${line}), which ${names.length === 1 ? 'goes' : 'go'} away.`;
  });
}
