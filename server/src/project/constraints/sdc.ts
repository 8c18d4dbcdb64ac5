import { textOf, type SourceFile, type Span } from '../../support/source';
import { isTrue, numberOf } from '../tcl/expression';
import { Interpreter, type Host } from '../tcl/interpreter';
import { elementsOf, TclError, TclSyntaxError } from '../tcl/syntax';
import { Options } from './options';
import { Queries } from './queries';
import type { Clock, Query, Sheet } from './sheet';

const NS_PER_UNIT: Record<string, number> = { fs: 1e-6, ps: 1e-3, ns: 1, us: 1e3, ms: 1e6, s: 1e9 };
const HZ_PER_UNIT: Record<string, number> = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 };

const ENDS = 'from to through';
const EDGED_ENDS = 'rise_from fall_from rise_to fall_to rise_through fall_through';
const EXCEPTIONS = /\bset_(false_path|multicycle_path|max_delay|min_delay|bus_skew|max_skew)\b/;
const TIMING = new RegExp(
  `${EXCEPTIONS.source}|\\b(create_(generated_)?clock|set_(input_delay|output_delay|clock_groups))\\b|^(source|read_[sx]dc)\\b`,
);
const HOLDING_PROPERTIES = /^(ASYNC_REG|DONT_TOUCH|KEEP|MARK_DEBUG|IOB)$/i;

/** Reads SDC and XDC files into a sheet. They share variables, as they do in the tools. */
export class SdcReader implements Host {
  readonly environment = process.env;
  private readonly interpreter = new Interpreter(this);
  private readonly queries: Queries;
  private nsPerUnit = 1;

  constructor(
    private readonly sheet: Sheet,
    readonly read: Host['read'],
  ) {
    this.queries = new Queries(sheet.queries);
  }

  add(file: SourceFile): void {
    this.interpreter.run(file);
  }

  commandNamed(name: string): ReturnType<Host['commandNamed']> {
    if (EXCEPTIONS.test(name)) return (values, span) => this.exception(name, values, span);
    switch (name) {
      case 'create_clock':
        return (values, span) => this.clock(values, span);
      case 'create_generated_clock':
        return (values, span) => this.generatedClock(values, span);
      case 'set_input_delay':
      case 'set_output_delay':
        return (values, span) => this.portDelay(name === 'set_input_delay' ? 'input' : 'output', values, span);
      case 'set_clock_groups':
        return (values, span) => this.clockGroups(values, span);
      case 'set_property':
        return (values, span) => this.property(values, span);
      case 'get_property':
        return (values, span) => this.periodProperty(values, span);
      case 'set_dont_touch':
      case 'set_dont_retime':
        return ([objects = '', value = 'true'], span) => {
          if (isTrue(value)) this.sheet.holds.push({ objects: this.queries.in(objects, span), by: name, span });
        };
      case 'set_units':
      case 'set_cmd_units':
      case 'set_time_format':
        return (values) => {
          const at = values.findIndex((each) => each === '-time' || each === '-unit');
          if (at >= 0) this.nsPerUnit = this.timeNs((values[at + 1] ?? '').replace(/^(?=[a-z])/i, '1'));
        };
      case 'current_design':
        return ([design]) => void (this.sheet.design = design || this.sheet.design);
      default:
        return this.queries.commandNamed(name);
    }
  }

  skipped(statement: Span, error: TclError): void {
    const { faults, holds } = this.sheet;
    const text = textOf(statement);
    const isFatal = error instanceof TclSyntaxError;
    if (
      (!isFatal && !TIMING.test(text)) ||
      faults.some(({ span }) => span.file === statement.file && span.start === statement.start)
    )
      return;
    faults.push({
      code: 'constraint',
      span: { ...statement, end: Math.min(statement.end, statement.file.lineEnd(statement.start)) },
      message: `${error.message} ${isFatal ? 'What follows' : 'This command'} is left out.`,
      isGrave: isFatal || /\bcreate_clock\b|^(source|read_[sx]dc)\b/.test(text),
    });
    if (!EXCEPTIONS.test(text)) return;
    // What the exception may name still has to stay.
    const words = `${text} ${error.span ? textOf(error.span) : ''}`.replace(
      /(?<![\w*])(-|\$|[gs]et_)\w+|\$\{\w+\}/g,
      ' ',
    );
    const patterns =
      words
        .replace(/\\?\[[\d*:]*\\?\]/g, '')
        .replaceAll('|', '/')
        .match(/[\w*?][\w*?/]*/g) ?? [];
    const guess = {
      patterns: patterns.filter((each) => /[a-z]{2}/i.test(each)),
      atAnyLevel: true,
      isInexact: true,
      span: statement,
    };
    holds.push({ objects: [{ ...guess, kind: 'any' }], by: 'a timing exception', span: statement });
  }

  /** Quartus also takes `10ns` and `50 MHz`. */
  private timeNs(text: string): number {
    const [, digits, unit] = /^(.*?)\s*([fpnum]?s|[kmg]?hz)?\s*$/is.exec(text.toLowerCase()) ?? [];
    const value = numberOf(digits);
    if (!unit) return value * this.nsPerUnit;
    return unit.endsWith('s') ? value * NS_PER_UNIT[unit] : 1e9 / (value * HZ_PER_UNIT[unit]);
  }

  private define(options: Options, period: Clock['period'], span: Span): void {
    const { sheet } = this;
    const targets = this.queries.in(options.positional.join(' '), span);
    const name = options.get('name')?.trim() ?? targets.at(0)?.patterns.at(0);
    if (name === undefined) throw new TclError('A clock needs a name, or an object to stand on.');
    const keyOf = (queries: Query[]): string => queries.flatMap(({ patterns }) => patterns).join();
    const replaces = (other: Clock): boolean =>
      other.name === name || (!options.has('add') && targets.length > 0 && keyOf(other.targets) === keyOf(targets));
    sheet.clocks = [...sheet.clocks.filter((other) => !replaces(other)), { name, targets, period, span }];
  }

  private clock(values: string[], span: Span): void {
    const options = new Options(values, 'period name waveform comment', 'add');
    const period = options.get('period');
    if (period === undefined) throw new TclError("'create_clock' needs a -period.");
    const ns = this.timeNs(period);
    if (!(ns > 0 && Number.isFinite(ns))) throw new TclError(`The period '${period}' is not above zero.`);
    this.define(options, { ns }, span);
  }

  private generatedClock(values: string[], span: Span): void {
    const valued = 'name source master_clock divide_by multiply_by edges edge_shift duty_cycle phase offset comment';
    const options = new Options(values, valued, 'add invert preinvert combinational');
    // Without a source, it only gives a name to a clock that the tool derives.
    if (!options.has('source')) return;
    const edges = elementsOf(options.get('edges') ?? '1 2 3').map(numberOf);
    const [divisor, multiplier] = ['divide_by', 'multiply_by'].map((name) => numberOf(options.get(name) ?? '1'));
    const factor = ((edges[edges.length - 1] - edges[0]) / 2) * (divisor / multiplier);
    if (!(factor > 0 && Number.isFinite(factor))) throw new TclError('This clock has no period above zero.');
    const source = this.queries.in(options.get('source') ?? '', span);
    this.define(
      options,
      { factor, source, master: this.queries.in(options.get('master_clock') ?? '', span, 'clock') },
      span,
    );
  }

  private periodProperty(values: string[], span: Span): string {
    const others = values.filter((each) => !/^(-.*|period)$/i.test(each));
    const [query] = values.some((each) => /^period$/i.test(each))
      ? this.queries.in(others.join(' '), span, 'clock')
      : [];
    const period = this.sheet.clocks.find(({ name }) => query?.patterns.includes(name))?.period;
    if (!period || !('ns' in period))
      throw new TclError("'get_property' is supported only for the period of a named clock.");
    return (period.ns / this.nsPerUnit).toFixed(3);
  }

  private portDelay(direction: 'input' | 'output', values: string[], span: Span): void {
    const flags = 'max min add_delay clock_fall rise fall network_latency_included source_latency_included';
    const options = new Options(values, 'clock reference_pin', flags);
    const at = options.positional.findIndex((each) => /^\s*[-+.\d]/.test(each));
    if (at < 0 || options.positional.length < 2)
      throw new TclError(`'set_${direction}_delay' needs a delay and ports.`);
    const ports = this.queries.in(options.positional.toSpliced(at, 1).join(' '), span, 'port');
    if (options.has('min') && !options.has('max')) return;
    this.sheet.portDelays.push({
      direction,
      ports,
      clock: this.queries.in(options.get('clock') ?? '', span, 'clock'),
      delayNs: this.timeNs(options.positional[at]),
      isFromFall: options.has('clock_fall'),
      adds: options.has('add_delay', 'rise', 'fall'),
    });
  }

  private exception(command: string, values: string[], span: Span): void {
    const flags = 'setup hold rise fall start end reset_path datapath_only ignore_clock_latency';
    const options = new Options(values, `${ENDS} ${EDGED_ENDS} comment`, flags);
    const named = (...names: string[]): Query[] | undefined =>
      options.has(...names) ? this.queries.in(options.all(...names).join(' '), span) : undefined;
    const [from, to, through] = ENDS.split(' ').map((name) => named(name));
    const objects = [from, to, through, named(...EDGED_ENDS.split(' '))].flatMap((each) => each ?? []);
    if (!from && !to && !through && objects.length === 0)
      throw new TclError(`'${command}' needs -from, -to or -through.`);
    const cycles = command === 'set_multicycle_path' ? numberOf(options.positional.at(0) ?? '') : Infinity;
    this.sheet.holds.push({ objects, by: command, span });
    // Where only some of the paths are excused, the rest are as slow, so all stay timed.
    const isPartial = options.has('rise', 'fall', ...EDGED_ENDS.split(' ')) || options.all('through').length > 1;
    const isForSetUp = options.has('setup') || !options.has('hold');
    if (/false|multicycle/.test(command) && isForSetUp && !isPartial && cycles >= 1)
      this.sheet.exceptions.push({ from, to, through, cycles });
  }

  private clockGroups(values: string[], span: Span): void {
    const flags = 'asynchronous exclusive logically_exclusive physically_exclusive allow_paths';
    const options = new Options(values, 'group name comment', flags);
    const groups = options.all('group').map((group) => this.queries.in(group, span, 'clock'));
    if (!options.has('allow_paths')) this.sheet.clockGroups.push(groups);
  }

  private property(values: string[], span: Span): void {
    const options = new Options(values, 'dict', '');
    const words = [...options.all('dict').flatMap(elementsOf), ...options.positional.slice(0, -1)];
    const objects = this.queries.in(options.positional.at(-1) ?? '', span);
    words.forEach((name, index) => {
      if (index % 2 === 0 && HOLDING_PROPERTIES.test(name) && /^(true|yes|1|force)$/i.test(words[index + 1]))
        this.sheet.holds.push({ objects, by: name.toUpperCase(), span });
    });
  }
}
