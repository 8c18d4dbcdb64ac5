import type { Span } from '../../support/source';
import { elementsOf, TclError } from '../tcl/syntax';
import { Options } from './options';
import type { Query } from './sheet';

/** Starts the word that stands for a query in a Tcl value, so that it can be kept in variables and lists. */
const HANDLE = '\ue000';

const SEARCHES = new Map<string, Omit<Query, 'patterns' | 'span'>>([
  ...(['port', 'pin', 'cell', 'net', 'clock'] as const).flatMap((kind) =>
    [`get_${kind}`, `get_${kind}s`].map((name) => [name, { kind }] as const),
  ),
  ['get_generated_clocks', { kind: 'clock' }],
  ['get_registers', { kind: 'cell', spansLevels: true }],
  ['get_keepers', { kind: 'any', spansLevels: true }],
  ['all_inputs', { kind: 'port', direction: 'input' }],
  ['all_outputs', { kind: 'port', direction: 'output' }],
  ['all_clocks', { kind: 'clock' }],
  ['all_registers', { kind: 'cell', atAnyLevel: true }],
  ['all_ffs', { kind: 'cell', atAnyLevel: true }],
]);

const VALUED = 'filter of_objects hsc clock rise_clock fall_clock match_style';
const FLAGS =
  'hierarchical regexp nocase compatibility_mode include_generated_clocks include_replicated_objects leaf segments ' +
  'no_clocks no_duplicates cells data_pins clock_pins output_pins edge_triggered exact';

/** Every register passes these tests. */
const ALWAYS_TRUE = /^(IS_SEQUENTIAL|IS_PRIMITIVE|IS_LEAF)(\s*==\s*"?(1|true)"?)?$|^REF_NAME\s*=~\s*"?FD\*"?$/i;

/** Quartus writes `entity:instance|name`; some tools escape brackets. */
const patternFrom = (written: string): string =>
  written
    .replaceAll('\\', '')
    .replace(/(?<=^|\|)[\w*]+:(?=[^|]*\|)/g, '')
    .replaceAll('|', '/');

/** Only the regular expressions that are patterns in disguise. No other is run, as one can take for ever. */
function patternFromRegExp(written: string): string {
  const simple = written.replace(/^\^|\$$/g, '').replace(/(?<!\\)\.[*+]|\[0-9\][*+]|\\d[*+]/g, '\0');
  if (/(?<!\\)[()|+*?{[]/.test(simple)) throw new TclError(`The regular expression '${written}' is not supported.`);
  return simple.replace(/(?<!\\)\./g, '?').replaceAll('\0', '*');
}

function filtered(query: Query, filter: string): Query {
  let result = query;
  for (const test of filter.split(/&&|\|\|/).map((each) => each.replace(/^[\s(]+|[\s)]+$/g, ''))) {
    const name = /^(?:full_)?name\s*=[~=]\s*"?([^"\s]+)"?$/i.exec(test)?.[1];
    const direction = /^direction\s*==\s*"?(in|out)/i.exec(test)?.[1].toLowerCase();
    const named = { patterns: [patternFrom(name ?? '')], spansLevels: true };
    if (name && result.patterns.join() === '*' && !result.of) result = { ...result, ...named };
    else if (name && filter.includes('||')) result = { ...result, patterns: [...result.patterns, ...named.patterns] };
    else if (direction && query.kind === 'port')
      result = { ...result, direction: direction === 'in' ? 'input' : 'output' };
    else if (!ALWAYS_TRUE.test(test)) result = { ...result, isInexact: true };
  }
  return result;
}

/** The commands that search for objects. */
export class Queries {
  private readonly made: Query[] = [];

  /** Each search is added to `log`. */
  constructor(private readonly log: Query[]) {}

  /** What a command's argument names. */
  in(value: string, span: Span, kind: Query['kind'] = 'any'): Query[] {
    const words = value.match(/[^\s{}"]+/g)?.filter((word) => word !== '\\') ?? [];
    const patterns = words.filter((word) => !word.startsWith(HANDLE)).map(patternFrom);
    const bare: Query[] = patterns.length > 0 ? [{ kind, patterns, spansLevels: true, span }] : [];
    this.log.push(...bare);
    return [...this.handledIn(words), ...bare];
  }

  private handledIn(words: string[]): Query[] {
    return words.flatMap((word) => (word.startsWith(HANDLE) ? (this.made.at(Number(word.slice(1))) ?? []) : []));
  }

  private handlesFor(queries: Query[]): string {
    return queries.map((query) => `${HANDLE}${this.made.push(query) - 1}`).join(' ');
  }

  commandNamed(name: string): ((values: string[], span: Span) => string) | undefined {
    const search = SEARCHES.get(name);
    if (search) return (values, span) => this.handlesFor(this.search({ ...search, patterns: ['*'], span }, values));
    const without = (all = '', some = '', span: Span): string => {
      const except = this.in(some, span);
      return this.handlesFor(
        this.in(all, span).map((query) => ({ ...query, except: [...(query.except ?? []), ...except] })),
      );
    };
    switch (name) {
      case 'remove_from_collection':
      case 'delete_from_list':
        return ([all, some], span) => without(all, some, span);
      case 'add_to_collection':
        return (values) => values.filter((each) => !each.startsWith('-')).join(' ');
      case 'lsearch':
        // The one form that is common: all inputs but the clock.
        return (values, span) => {
          if (['-all', '-inline', '-not'].every((each) => values.includes(each)))
            return without(values.at(-2), values.at(-1), span);
          throw new TclError("'lsearch' is supported only with -all -inline -not.");
        };
      default:
        return undefined;
    }
  }

  private search(everything: Query, values: string[]): Query[] {
    const options = new Options(values, VALUED, FLAGS);
    const words = options.positional.flatMap(elementsOf);
    const handled = this.handledIn(words);
    const written = words.filter((word) => !word.startsWith(HANDLE));
    if (written.length === 0 && options.positional.length > 0) return handled;
    const patterns = written.map(options.has('regexp') ? patternFromRegExp : String).map(patternFrom);
    const of = options.has('of_objects') ? this.in(options.all('of_objects').join(' '), everything.span) : undefined;
    const query = options.all('filter').reduce(filtered, {
      ...everything,
      patterns: patterns.length > 0 ? patterns : everything.patterns,
      atAnyLevel: everything.atAnyLevel ?? options.has('hierarchical'),
      spansLevels: everything.spansLevels ?? options.has('compatibility_mode', 'regexp'),
      ignoresCase: options.has('nocase'),
      isInexact: options.has('clock', 'rise_clock', 'fall_clock'),
      of,
    });
    // The pins or nets of some objects are not known, but they go when those objects do.
    if (of && query.kind !== 'clock') return of.map((each) => ({ ...each, isInexact: true }));
    this.log.push(query);
    return [...handled, query];
  }
}
