import { PS_PER_NS, type Target } from './target';

export const unit: Target = {
  name: 'unit',
  textbook: true,
  clockToOutPs: 0,
  setupPs: 0,
  noise: 0,
  delaysPs: ({ nodes }) => Float64Array.from(nodes, ({ site }) => (site.operator ? PS_PER_NS : 0)),
};
