// workloads/calculator.scxml as a configuration of XState.

import { assign, raise } from "xstate";

/** @type {Record<string, (result: number, entry: number) => number>} */
const operators = {
  plus: (result, entry) => result + entry,
  minus: (result, entry) => result - entry,
  times: (result, entry) => result * entry,
  over: (result, entry) => result / entry,
  equals: (_, entry) => entry,
};

/** A key that notes `values` and raises an event. @type {(name: string | number, values: object, type: string) => [string, object]} */
const key = (name, values, type) => [`key.${name}`, { actions: [assign(values), raise({ type })] }];

/** @type {(change: (context: object) => object) => object} */
const update = (change) => assign(({ context }) => change(context));

export const calculator = {
  context: { n: 0, result: 0, entry: 0, scale: 1, digit: 0, pending: "equals", pressed: "equals" },
  on: Object.fromEntries([
    ...Array.from({ length: 10 }, (_, digit) => key(digit, { digit }, "digit")),
    ...Object.keys(operators).map((pressed) => key(pressed, { pressed }, "operator")),
    ["key.clear", { target: ".ready", actions: assign({ pending: "equals" }) }],
  ]),
  initial: "ready",
  states: {
    ready: {
      on: {
        digit: { target: "typing.whole", actions: update(({ digit }) => ({ entry: digit })) },
        "key.point": { target: "typing.fraction", actions: assign({ entry: 0 }) },
        operator: { actions: update(({ pressed }) => ({ pending: pressed })) },
      },
    },
    typing: {
      on: {
        operator: [{ guard: ({ context }) => context.pending === "over" && context.entry === 0, target: "failed" }, { target: "computing" }],
      },
      initial: "whole",
      states: {
        whole: {
          on: {
            digit: { guard: ({ context }) => context.entry < 1e7, actions: update(({ entry, digit }) => ({ entry: entry * 10 + digit })) },
            "key.point": "fraction",
          },
        },
        fraction: {
          entry: assign({ scale: 1 }),
          on: { digit: { actions: update(({ entry, digit, scale }) => ({ scale: scale * 10, entry: entry + digit / (scale * 10) })) } },
        },
      },
    },
    computing: {
      entry: update(({ result, entry, pending, pressed }) => ({ result: operators[pending](result, entry), pending: pressed })),
      always: [
        { guard: ({ context }) => context.pressed === "equals", target: "ready", actions: update(({ n, result }) => ({ n: n + result })) },
        { target: "ready" },
      ],
    },
    failed: {},
  },
};
