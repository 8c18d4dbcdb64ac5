import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Location, Log, Result } from 'sarif';
import manifest from '../../../package.json';
import { changeText } from '../analysis/figures';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { DesignReport } from '../analysis/report';
import { severityOf, type Diagnostic } from '../support/diagnostics';
import type { Span } from '../support/source';

const LEVELS = { error: 'error', warning: 'warning', info: 'note' } as const;
const ROOT = 'SRCROOT';

/** In SARIF's plain text, brackets make a link and braces a placeholder. */
const plain = (text: string): string => text.replace(/\[([^\]]*)\](?=\()/g, '\\[$1\\]').replace(/\{(\d+)\}/g, '{{$1}}');

/** Code review finds a file by its path from the checkout's root, which is taken to be the working folder. */
function locationOf({ file, start, end }: Span, message?: string): Location {
  const [from, to] = [file.positionAt(start), file.positionAt(end)];
  const relative = path.relative('', file.path);
  const isInside = !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
  const uri = isInside ? relative.split(path.sep).map(encodeURIComponent).join('/') : pathToFileURL(file.path).href;
  return {
    physicalLocation: {
      artifactLocation: isInside ? { uri, uriBaseId: ROOT } : { uri },
      region: {
        startLine: from.line + 1,
        startColumn: from.character + 1,
        endLine: to.line + 1,
        endColumn: to.character + 1,
      },
    },
    message: message === undefined ? undefined : { text: plain(message) },
  };
}

function resultOf({ code, span, message, related = [] }: Diagnostic, ruleIndex: number): Result {
  const steps = related.map((each) => locationOf(each.span, each.message));
  const isPath = code === 'slow-path' && steps.length > 0;
  return {
    ruleId: code,
    ruleIndex,
    level: LEVELS[severityOf[code]],
    message: { text: plain(message) },
    locations: [locationOf(span)],
    codeFlows: isPath ? [{ threadFlows: [{ locations: steps.map((location) => ({ location })) }] }] : undefined,
    relatedLocations: isPath || steps.length === 0 ? undefined : steps.map((step, id) => ({ id, ...step })),
  };
}

/** A review has no other place for the figures. A design that meets its clocks gets no such note. */
function retimingNotesOn(top: ModuleAnalysis): Diagnostic[] {
  const { target } = top.design;
  const gaining = top.unit.broken
    ? []
    : top.optima().filter(({ clock, periodPs }) => periodPs < clock.periodPs * (1 - target.noise));
  return gaining
    .filter(({ clock }) => clock.periodPs > (top.requiredPs(clock) ?? 0))
    .map(({ clock, periodPs }) => ({
      code: 'retimable',
      span: top.unit.name.span,
      message: `Moving registers could shorten the period of '${clock.domain.name}': ${changeText(clock.periodPs, periodPs, target)}.`,
    }));
}

/** The report as SARIF 2.1.0. */
export function sarifOf({ report, top, diagnostics }: Omit<DesignReport, 'top'> & { top?: ModuleAnalysis }): Log {
  const found = [...diagnostics, ...(top ? retimingNotesOn(top) : [])];
  const codes = [...new Set(found.map(({ code }) => code))];
  const rules = codes.map((code) => ({
    id: code,
    shortDescription: { text: code[0].toUpperCase() + code.slice(1).replaceAll('-', ' ') },
    defaultConfiguration: { level: LEVELS[severityOf[code]] },
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: manifest.displayName, semanticVersion: manifest.version, rules } },
        originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(path.join(process.cwd(), path.sep)).href } },
        columnKind: 'utf16CodeUnits',
        results: found.map((each) => resultOf(each, codes.indexOf(each.code))),
        properties: { target: report.target, modules: report.modules },
      },
    ],
  };
}
