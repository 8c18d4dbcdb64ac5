import type { ModuleAnalysis } from './moduleAnalysis';

export const WITH_YOSYS_SIZING = 'where an expression at a port has its own width, as it has in Yosys';

/**
 * Tools differ in the value of an expression that is narrower than its port, and two versions must agree in each tool.
 * This gives both as Yosys reads them; undefined where that is the same as the standard's reading.
 */
export function withYosysSizing(
  before: ModuleAnalysis,
  after: ModuleAnalysis,
): [ModuleAnalysis, ModuleAnalysis] | undefined {
  const designs = [before, after].map((module) => module.elaboration().context.design);
  if (!designs.some(({ hasNarrowInput, sizesInputsAlone }) => hasNarrowInput && !sizesInputsAlone)) return undefined;
  const reread = ({ design, unit, parameters }: ModuleAnalysis): ModuleAnalysis =>
    design.withOptions({ sizesInputsAlone: true }).module(unit, parameters);
  return [reread(before), reread(after)];
}
