import { PS_PER_NS, type Target } from './target';

export const unit: Target = {
  name: 'unit',
  description: 'The textbook model: every operator or gate costs 1',
  accuracy: 'It counts operators as they are written, and stands for no device.',
  textbook: true,
  asic: false,
  absorbsRegisters: () => false,
  clockToOutPs: 0,
  setupPs: 0,
  noise: 0,
  delaysPs: ({ nodes }) => Float64Array.from(nodes, ({ site }) => (site.operator ? PS_PER_NS : 0)),
};
