// XState as a peer: `node xstate.mjs WORKLOAD NAMES EVENTS` does what qt.cpp does. XState reads no
// SCXML, so each workload is written again here as a native configuration.

import { assign, createActor, createMachine } from "xstate";

import { calculator } from "./calculator.mjs";
import { decoder } from "./decoder.mjs";

/** @type {(count: number, entry: (index: number) => [string, object]) => object} */
const table = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index)));

/** @type {(target: string) => object} */
const to = (target) => ({ on: { t: target } });

/** @type {(own: string, other: string, level: number, depth: number) => object} */
const chain = (own, other, level, depth) =>
  level === depth
    ? { id: own + level, ...to(`#${other}${depth}`) }
    : { initial: own + (level + 1), states: { [own + (level + 1)]: chain(own, other, level + 1, depth) } };

/** @type {(own: string, other: string) => object} */
const remembering = (own, other) => ({
  initial: `${own}1`,
  states: {
    h: { id: `${own}h`, type: "history", history: "deep", target: `#${own}x` },
    [`${own}1`]: {
      initial: `${own}x`,
      states: { [`${own}x`]: { id: `${own}x`, ...to(`${own}y`) }, [`${own}y`]: to(`#${other}h`) },
    },
  },
});

const count = assign({ n: ({ context }) => context.n + 1 });
const counting = {
  on: {
    t: [
      { guard: ({ context }) => context.n % 2 === 0, target: "odd", actions: count },
      { target: "even", actions: count },
    ],
  },
};

/** @type {Record<string, (size: number) => object>} */
const shapes = {
  toggle: () => ({ initial: "a", states: { a: to("b"), b: to("a") } }),
  deep: (depth) => ({ initial: "a1", states: { a1: chain("a", "b", 1, depth), b1: chain("b", "a", 1, depth) } }),
  wide: (width) => ({
    type: "parallel",
    states: table(width, (i) => [`r${i}`, { initial: `a${i}`, states: { [`a${i}`]: to(`b${i}`), [`b${i}`]: to(`a${i}`) } }]),
  }),
  history: () => ({ initial: "a", states: { a: remembering("a", "b"), b: remembering("b", "a") } }),
  ring: (size) => ({ initial: "s0", states: table(size, (i) => [`s${i}`, to(`s${(i + 1) % size}`)]) }),
  counter: () => ({ context: { n: 0 }, initial: "even", states: { even: counting, odd: counting } }),
  calculator: () => calculator,
  decoder: () => decoder,
};

/** The atomic states in a state value. @type {(value: string | object) => string[]} */
const leaves = (value) => (typeof value === "string" ? [value] : Object.values(value).flatMap(leaves));

const [, shape, size] = process.argv[2].match(/^(\D+)(\d*)$/);
const script = process.argv[3].split(" ").map((type) => ({ type }));
const events = Number(process.argv[4]);
const actor = createActor(createMachine(shapes[shape](Number(size)))).start();
const active = () => leaves(actor.getSnapshot().value).join(" ");

let moves = 0;
const trail = [];
for (let sent = 0; sent < events; sent++) {
  const before = active();
  actor.send(script[sent % script.length]);
  moves += Number(active() !== before);
  if (sent < script.length) trail.push(active());
}

// Processor time would charge it for the compiler's and the collector's helper threads too, so it
// gets whichever of the two clocks is kinder.
const [processor, wall] = [process.cpuUsage(), process.hrtime.bigint()];
for (let sent = 0; sent <= events; sent++) actor.send(script[sent % script.length]);
const { user, system } = process.cpuUsage(processor);
const nanoseconds = Math.min((user + system) * 1000 || Infinity, Number(process.hrtime.bigint() - wall));

console.log([nanoseconds / (events + 1), moves, active(), actor.getSnapshot().context?.n ?? "", trail.join(" ")].join("\t"));
