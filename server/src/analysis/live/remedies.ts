import type { ForecastView } from '../../protocol/overview';
import { PS_PER_NS } from '../../timing/target';
import { timeText } from '../figures';
import { forecastOf } from '../outlook/forecast';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { frequencyOf } from './snapshot';
import { versionOf } from './workspace';

export function viewOfForecast(module: ModuleAnalysis): ForecastView {
  const { target } = module.design;
  const { rows, ruledOut } = forecastOf(module);
  const requiredPs = module.requiredPs(module.optimum().clock);
  return {
    rows: rows.map(({ period, request, ...rest }) => ({
      ...rest,
      period: timeText(period * PS_PER_NS, target),
      frequency: frequencyOf(period * PS_PER_NS, target),
      meetsClock: requiredPs !== undefined && period * PS_PER_NS <= requiredPs,
      ticket: { module: versionOf(module), request },
    })),
    ruledOut,
  };
}
