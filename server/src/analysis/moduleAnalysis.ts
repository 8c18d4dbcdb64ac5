import { registerBits, type Circuit } from '../circuit/circuit';
import type { Elaboration } from '../elaborate/elaborate';
import { legalMoves, optimumOf, slowestLoop, type Loop, type Optimum } from '../moves/bounds';
import type { MoveSpace } from '../moves/moveSpace';
import { findPins, type Pins } from '../moves/pins';
import type { Figures } from '../protocol/edits';
import { lagRanges, type LagRanges } from '../retime/lagRanges';
import { findBlindSpots, type BlindSpots } from '../rewrite/reading/blindSpots';
import { EditableModule } from '../rewrite/reading/editableModule';
import { ModuleText } from '../rewrite/text/moduleText';
import { largest, lazy } from '../support/collections';
import { severityOf, type Diagnostic } from '../support/diagnostics';
import { contains } from '../support/source';
import type { Unit } from '../syntax/ast';
import type { ClockTiming } from '../timing/timer';
import { timeCircuit, type Timing } from '../timing/timing';
import { demandsOn, type Demands } from './constraints/demands';
import type { Design } from './design';
import { elaborateOnce } from './reading/elaborationCache';
import { toNs } from './figures';
import { findNamedPins } from './namedPins';
import type { Parameters } from './parameters';

/** One module at one set of parameters, with all below it. Each stage runs when it is first asked for. */
export class ModuleAnalysis {
  constructor(
    readonly design: Design,
    readonly unit: Unit,
    readonly parameters: Parameters,
  ) {}

  readonly elaboration = lazy((): Elaboration => {
    const { sources, target } = this.design;
    const { sizesInputsAlone } = sources.options;
    return elaborateOnce(this.unit, sources, this.parameters, { keepUnused: target.textbook, sizesInputsAlone });
  });

  readonly demands = lazy((): Demands => demandsOn(this));

  readonly timing = lazy((): Timing => timeCircuit(this.circuit, this.design.target, this.demands().constraints));

  readonly text = lazy((): ModuleText => new ModuleText(this.unit));

  readonly blindSpots = lazy((): BlindSpots => findBlindSpots(this.elaboration(), this.text()));

  readonly pins = lazy((): Pins => findPins(this.timing(), findNamedPins(this)));

  /** Every legal move, whether or not an edit can be written for it. */
  readonly space = lazy((): MoveSpace => legalMoves(this.timing(), this.pins(), this.design.boundary));

  /** For each clock, in the order of `timing().clocks`. */
  readonly optima = lazy((): Optimum[] =>
    this.timing().clocks.map((clock) => optimumOf(this.space(), clock, this.timing())),
  );

  /** The clock that is slowest even after retiming. */
  readonly optimum = lazy((): Optimum => largest(this.optima(), ({ periodPs }) => periodPs) ?? this.optima()[0]);

  /** For each clock, in the order of `timing().clocks`. */
  readonly loops = lazy((): (Loop | undefined)[] =>
    this.timing().clocks.map((clock) => slowestLoop(clock, this.timing())),
  );

  /** By vertex; see `vertexOf`. */
  readonly lagRanges = lazy((): LagRanges => lagRanges(this.optima()[0].graph));

  /** The moves that can be written in this module's own text. */
  readonly editable = lazy(
    (): EditableModule =>
      new EditableModule({
        elaboration: this.elaboration(),
        timing: this.timing(),
        pins: this.pins(),
        boundary: this.design.boundary,
        text: this.text(),
        blindSpots: this.blindSpots(),
      }),
  );

  get name(): string {
    return this.unit.name.name;
  }

  get circuit(): Circuit {
    return this.elaboration().circuit;
  }

  figures(): Figures {
    return { period: toNs(this.timing().periodPs), registerBits: registerBits(this.circuit) };
  }

  requiredPs(clock: ClockTiming): number | undefined {
    return this.demands().requiredPs(clock.domain);
  }

  /** The clocks that have a period set, and do not meet it. */
  missedClocks(): ClockTiming[] {
    return this.timing().clocks.filter((clock) => clock.periodPs > (this.requiredPs(clock) ?? Infinity));
  }

  /** What makes the circuit an unsure picture of the text, so that no edit can be checked against it. */
  faults(): Diagnostic[] {
    const { diagnostics, instances } = this.elaboration();
    const units = [...new Set(instances.map(({ unit }) => unit))];
    const inText = units.flatMap(({ tree, span }) =>
      tree.diagnostics.filter((each) => each.code === 'missing-include' || contains(span, each.span)),
    );
    return [...inText, ...diagnostics].filter(
      ({ code }) => severityOf[code] === 'error' || ['unsupported', 'missing-include', 'no-value'].includes(code),
    );
  }

  /** One for each module below this one and set of parameters, outermost first. */
  descendants(): ModuleAnalysis[] {
    const below = this.elaboration().instances.filter(
      ({ unit, instance }) => instance.parent && unit.kind === 'module',
    );
    return [...new Set(below.map(({ unit, overrides }) => this.design.module(unit, overrides)))];
  }

  /** The same module in another version of the design. */
  in(design: Design): ModuleAnalysis | undefined {
    const unit = design.counterpartOf(this.unit);
    return unit && design.module(unit, this.parameters);
  }
}
