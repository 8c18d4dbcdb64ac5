import type { FileOverview, ModuleOverview } from '../protocol/overview';
import type { OpenFile, OpenModule } from './openFile';

export function overviewOfModule(module: OpenModule, file: OpenFile): ModuleOverview | undefined {
  const { name, nameRange, isStale, state } = module;
  const suggestion = isStale ? undefined : file.current(state.suggestion);
  return state.snapshot && { name, range: nameRange, summary: state.snapshot.value.summary, isStale, suggestion };
}

export function overviewOf(file: OpenFile): FileOverview {
  const { target, problem } = file.outline?.value ?? {};
  return { target, problem, modules: file.modules().flatMap((module) => overviewOfModule(module, file) ?? []) };
}
