import { absorbsRegisters } from '../logic/blocks';
import { synthesise } from '../logic/synthesise';
import { GateDelays } from './gateDelays';
import type { Model } from './model';
import type { Target } from './target';

export function targetOf(model: Model): Target {
  const { name, description, accuracy, method, noise, fabric, delaysPs, blackBoxes = {}, flow } = model;
  return {
    name,
    description,
    accuracy: method ? `${accuracy} ${method}` : accuracy,
    textbook: false,
    asic: !fabric.fpga,
    clockToOutPs: Math.round(delaysPs.clockToOut),
    setupPs: Math.round(delaysPs.setup),
    noise,
    blackBoxes: new Map(Object.entries(blackBoxes)),
    flow,
    absorbsRegisters: (node) => absorbsRegisters(node, fabric),
    graphOf: (circuit, structure, marks) =>
      new GateDelays(synthesise(circuit, structure, fabric, marks)).graph(model, structure),
  };
}
