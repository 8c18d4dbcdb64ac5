import type { ModuleText } from '../../rewrite/text/moduleText';
import type { Span } from '../../support/source';
import { Word } from '../../syntax/tokens';
import type { Copy, Range } from './copy';

/** Where each piece of syntax starts and ends. Text that the preprocessor left out has none. */
function syntaxOffsets(text: ModuleText): number[] {
  const offsets: number[] = [];
  const pending: object[] = [text.unit];
  for (let value = pending.pop(); value; value = pending.pop()) {
    const fields: [string, unknown][] = Object.entries(value);
    for (const [key, field] of fields) {
      if (typeof field !== 'object' || field === null || key === 'tree') continue;
      if (!isSpan(field)) pending.push(field);
      else if (field.file === text.file) offsets.push(field.start, field.end - 1);
    }
  }
  return offsets;
}

const isSpan = (value: object): value is Span => 'origin' in value;

/** Leaves only the branches that the present defines take. Returns the macros that are tested. */
export function resolveConditionals(text: ModuleText, copy: Copy): string[] {
  const regions = text.conditionalRegions();
  if (regions.length === 0) return [];
  const offsets = syntaxOffsets(text);
  const { file, tokens } = text;
  const removeIfIdle = ({ start, end }: Range): void => {
    const hasInclude = tokens.some((token) => token.image === '`include' && token.start >= start && token.start < end);
    const isTaken = offsets.some((offset) => offset >= start && offset < end);
    if (!isTaken && start < end && !(hasInclude && text.unit.items.some(({ span }) => span.file !== file)))
      copy.replace({ start, end }, '');
  };
  const tested = new Set<string>();
  const open: number[] = [];
  tokens.forEach(({ image, start, end }, at) => {
    if (!/^`(ifn?def|elsif|else|endif)$/.test(image)) return;
    const macro =
      /if(n?def)?$/.test(image) && image !== '`endif' && tokens[at + 1]?.tokenType === Word
        ? tokens[at + 1]
        : undefined;
    if (macro) tested.add(macro.image);
    const last = macro?.end ?? end;
    const isAlone = text.startsLine(start) && /^\s*(\/\/.*)?$/.test(text.restOfLine(last));
    const directive = isAlone ? { start: file.lineStart(start), end: file.nextLineStart(last) } : { start, end: last };
    copy.replace(directive, '');
    const from = image.startsWith('`if') ? undefined : open.pop();
    if (from !== undefined) removeIfIdle({ start: from, end: directive.start });
    if (image !== '`endif') open.push(directive.end);
  });
  for (const region of regions) if (file.text[region.start] === '/') copy.remove(region);
  return [...tested];
}
