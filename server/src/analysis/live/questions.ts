import { InputError } from '../../project/files';
import type { Comparison } from '../../protocol/comparison';
import { namesNode, type Offer, type Outcome } from '../../protocol/edits';
import type { GraphAnswer, GraphQuery } from '../../protocol/graph';
import type { Outdated } from '../../protocol/messages';
import type {
  EditTicket,
  ForecastView,
  ModuleId,
  ModuleVersion,
  Suggestion,
  TargetView,
} from '../../protocol/overview';
import { BUILT_IN_TARGETS } from '../../timing/targets';
import { compareWithEarlier } from '../comparing';
import { offersAt, propose } from '../editing/propose';
import { answerGraphQuery } from '../graph/answer';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { factsOf } from './facts';
import type { EarlierText } from './lastCommit';
import { findingsOf, outlineOf, viewOfTarget } from './marks';
import { PathViews } from './pathViews';
import { viewOfForecast } from './remedies';
import { snapshotOf } from './snapshot';
import { suggestionFor } from './suggestion';
import type { Facts, Findings, Outline, Snapshot } from './views';
import { stampOf, type Workspace } from './workspace';

const OUTDATED: Outdated = { kind: 'outdated' };

/** All that an editor can ask. Arguments and answers are plain data. Each runs to its end, unless it is cancelled. */
export class Questions {
  constructor(private readonly workspace: Workspace) {}

  outline(file: string): Outline {
    const edition = this.workspace.editionOf(file);
    try {
      return { edition, ...this.workspace.withDesign(file, (design, project) => outlineOf(design, project, file)) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { edition, modules: [], marks: [], projectMarks: [], lacksDefinitions: false, problem: error.message };
    }
  }

  findings(id: ModuleId): Findings {
    return this.workspace.withModule(id, ({ module }) => findingsOf(module));
  }

  snapshot(id: ModuleId): Snapshot {
    return this.workspace.withModule(id, snapshotOf);
  }

  suggestion(id: ModuleId): Suggestion {
    return this.workspace.withModule(id, ({ module }) => suggestionFor(module));
  }

  facts(version: ModuleVersion, node: number): Facts | Outdated {
    return this.about(version, (module) => factsOf([module.circuit.nodes[node]], module, new PathViews(module)));
  }

  /** Without a node: those that are about the whole module. */
  offers(version: ModuleVersion, node: number | undefined): Offer[] | Outdated {
    return this.about(version, (module) => {
      const { nodes } = module.circuit;
      if (node !== undefined) return offersAt(module, nodes[node]);
      const anywhere = module.timing().clocks[0].endpoints.at(0)?.driver ?? nodes.at(0);
      const offers = anywhere ? offersAt(module, anywhere) : [];
      return offers.filter(({ request }) => !namesNode(request));
    });
  }

  propose({ module: version, request }: EditTicket): Outcome | Outdated {
    // An edit must not rest on a file that has changed on the disk unannounced.
    this.workspace.editionOf(version.file);
    return this.about(version, (module) => propose(module, request));
  }

  forecast(id: ModuleId): ForecastView {
    return this.workspace.withModule(id, ({ module }) => viewOfForecast(module));
  }

  compare(id: ModuleId, earlier: EarlierText[]): Comparison {
    return this.workspace.withModule(id, ({ module }) => compareWithEarlier(module, earlier));
  }

  graph(id: ModuleId, query: GraphQuery): GraphAnswer {
    return this.workspace.withModule(id, ({ module }) => answerGraphQuery(module, query));
  }

  targets(): TargetView[] {
    return BUILT_IN_TARGETS.map(viewOfTarget);
  }

  private about<T>(version: EditTicket['module'], answer: (module: ModuleAnalysis) => T): T | Outdated {
    return this.workspace.withModule(version, ({ module }) =>
      version.stamp === undefined || version.stamp === stampOf(module) ? answer(module) : OUTDATED,
    );
  }
}
