import type { ModuleText } from '../../rewrite/text/moduleText';
import type { Edit } from '../writing/editor';
import { RELEASE_MARK } from './pipeline';

type IsNew = (name: string) => boolean;

/** Removes the marks that stand before new registers, or that removed registers have left behind. */
export function withoutReleaseMarks(text: ModuleText, isNew: IsNew): Edit[] {
  const declarations = text.all('declaration');
  return text.tokens
    .filter(({ start }) => text.file.text.startsWith(RELEASE_MARK, start))
    .flatMap(({ start }) => {
      const end = start + RELEASE_MARK.length;
      const marked = declarations.find(
        ({ span }) => span.file === text.file && span.start >= start && span.start <= end,
      );
      return marked?.declarators.every(({ name }) => isNew(name)) ? [{ start, end, text: '', rank: 0 }] : [];
    });
}

/** Removes the initial values of new registers. */
export function withoutInitialValues(text: ModuleText, isNew: IsNew): Edit[] {
  return text
    .all('declaration')
    .filter(({ role, netType }) => role === 'signal' && !netType)
    .flatMap(({ declarators }) => declarators)
    .filter(({ name, value, unpacked }) => value && isNew(name) && unpacked.length === 0)
    .map(({ span, whole }) => ({ start: span.end, end: whole.end, text: '', rank: 0 }));
}
