const DECAY = 0.95;
const RESCALE_AT = 1e100;

/** The variables that wait for a value, in a heap by how often they were in recent conflicts. */
export class Activity {
  private readonly scores: number[] = [];
  private readonly heap: number[] = [];
  /** By variable; -1 outside the heap. */
  private readonly places: number[] = [];
  private increment = 1;

  addVariable(): void {
    this.scores.push(0);
    this.places.push(-1);
    this.insert(this.scores.length - 1);
  }

  insert(variable: number): void {
    if (this.places[variable] < 0) this.rise(variable, this.heap.length);
  }

  bump(variable: number): void {
    const { scores } = this;
    if ((scores[variable] += this.increment) > RESCALE_AT) {
      for (let each = 0; each < scores.length; each++) scores[each] /= RESCALE_AT;
      this.increment /= RESCALE_AT;
    }
    if (this.places[variable] >= 0) this.rise(variable, this.places[variable]);
  }

  decay(): void {
    this.increment /= DECAY;
  }

  takeMostActive(): number | undefined {
    const { heap, scores } = this;
    const top = heap.at(0);
    const last = heap.pop();
    if (top === undefined || last === undefined) return undefined;
    this.places[top] = -1;
    if (heap.length === 0) return top;
    let place = 0;
    for (let child = 1; child < heap.length; place = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && scores[heap[child + 1]] > scores[heap[child]]) child++;
      if (scores[heap[child]] <= scores[last]) break;
      this.put(heap[child], place);
    }
    this.put(last, place);
    return top;
  }

  private rise(variable: number, from: number): void {
    const { heap, scores } = this;
    let place = from;
    for (; place > 0 && scores[heap[(place - 1) >> 1]] < scores[variable]; place = (place - 1) >> 1)
      this.put(heap[(place - 1) >> 1], place);
    this.put(variable, place);
  }

  private put(variable: number, place: number): void {
    this.heap[place] = variable;
    this.places[variable] = place;
  }
}
