// The map's line to Python. An edit shows at once, and is laid over Python's points until Python
// has seen it, so that a late reply never pulls a point back.

export class Link {
  constructor(model, changed) {
    Object.assign(this, { model, changed, pending: [], held: null, number: 0, since: 0 });
    this.events = ["change:layer", "change:answer", "change:ghost"];
    this.listener = () => this.receive();
    for (const event of this.events) model.on(event, this.listener);
    this.read();
  }

  close() {
    for (const event of this.events) this.model.off(event, this.listener);
  }

  // Whether the routes are those of the points as they stand.
  get answered() {
    return !this.pending.length && this.answer.turn >= this.layer.turn;
  }

  get settled() {
    return this.answered && !this.held && Boolean(this.answer.final);
  }

  send(action) {
    this.release();
    this.post(action);
    this.overlay();
    this.changed();
  }

  // A drag has one message under way at a time, so that a slow or busy kernel gets no backlog.
  drag(action) {
    this.held = action;
    if (this.answered) this.release();
    this.overlay();
    this.changed();
  }

  release() {
    if (this.held) this.post(this.held);
    this.held = null;
  }

  post(action) {
    if (this.answered) this.since = performance.now();
    this.number = Math.max(this.number, this.layer.seen) + 1;
    const message = { ...action, key: this.layer.key, number: this.number };
    this.pending.push(message);
    this.model.send(message);
  }

  receive() {
    const [wasAnswered, before] = [this.answered, this.answer];
    this.read();
    if (wasAnswered || this.answer.turn !== before.turn) this.since = performance.now();
    // A mere receipt for our own edit needs no frame, which would only hold up the routes.
    const receipt = !wasAnswered && !this.answered && this.answer.turn === before.turn;
    if (this.answered) this.release();
    if (!receipt) this.changed();
  }

  read() {
    const [layer, answer] = [this.model.get("layer"), this.model.get("answer")];
    if (layer.key !== this.layer?.key) this.held = null;
    this.layer = layer;
    this.answer = answer.key === layer.key ? answer : {};
    this.ghost = this.model.get("ghost");
    this.pending = this.pending.filter((sent) => sent.number > layer.seen && sent.key === layer.key);
    this.overlay();
  }

  overlay() {
    const points = new Map(this.layer.points.map((point) => [point.id, point]));
    const change = (id, fields) => points.has(id) && points.set(id, { ...points.get(id), ...fields });
    for (const action of this.held ? [...this.pending, this.held] : this.pending) {
      const { point: id, x, y, score } = action;
      if (action.do === "move") for (const each of [id, ...action.along]) change(each, { x, y });
      if (action.do === "score") change(id, { score });
      if (action.do === "add") points.set(id, { id, x, y, score, name: "" });
      if (action.do === "remove") points.delete(id);
    }
    this.points = points;
  }

  // Random, because another view of this map may have added a point that we have not heard of yet.
  freshId() {
    return this.layer.next_id + Math.floor(Math.random() * 2 ** 32);
  }
}
