// workloads/decoder.scxml as a configuration of XState.

/** @type {Record<string, Record<string, string>>} */
const alphabets = {
  letter: {
    a: "ia", b: "aiii", c: "aiai", d: "aii", e: "i", f: "iiai", g: "aai",
    h: "iiii", i: "ii", j: "iaaa", k: "aia", l: "iaii", m: "aa", n: "ai",
    o: "aaa", p: "iaai", q: "aaia", r: "iai", s: "iii", t: "a", u: "iia",
    v: "iiia", w: "iaa", x: "aiia", y: "aiaa", z: "aaii",
  },
  digit: {
    0: "aaaaa", 1: "iaaaa", 2: "iiaaa", 3: "iiiaa", 4: "iiiia", 5: "iiiii", 6: "aiiii",
    7: "aaiii", 8: "aaaii", 9: "aaaai",
  },
  mark: {
    stop: "iaiaia", comma: "aaiiaa", query: "iiaaii", apostrophe: "iaaaai", exclamation: "aiaiaa", slash: "aiiai", open: "aiaai",
    close: "aiaaia", wait: "iaiii", colon: "aaaiii", semicolon: "aiaiai", equals: "aiiia", plus: "iaiai", hyphen: "aiiiia",
    underscore: "iiaaia", quote: "iaiiai", at: "iaaiai", start: "aiaia", end: "iiiaia",
  },
};
const signs = new Map(Object.values(alphabets).flatMap(Object.entries).map(([sign, code]) => [code, sign]));

/** The transitions that read one more signal. @type {(code: string) => object} */
const onward = (code) => (code.length < 6 ? { dot: `#${code}i`, dash: `#${code}a` } : {});

/** @type {(code: string) => [string, object]} */
const reading = (code) => [code, { id: code, on: { ...onward(code), ...(signs.has(code) && { gap: `#got_${signs.get(code)}` }) } }];

/** A code, and all that begin with it. @type {(code: string) => string[]} */
const longer = (code) => (code.length < 6 ? [code, ...longer(`${code}i`), ...longer(`${code}a`)] : [code]);

/** @type {(children: [string, object][]) => object} */
const compound = (children) => ({ initial: children[0][0], states: Object.fromEntries(children) });

/** @type {(code: string) => [string, object]} */
const twig = (code) => [`from_${code}`, compound(longer(code).map(reading))];

/** @type {(code: string) => [string, object]} */
const branch = (code) => [`from_${code}`, compound([reading(code), twig(`${code}i`), twig(`${code}a`)])];

/** @type {(entry: [string, object]) => [string, object]} */
const group = ([name, codes]) => [name, compound(Object.keys(codes).map((sign) => [`got_${sign}`, { id: `got_${sign}` }]))];

export const decoder = {
  type: "parallel",
  states: {
    link: compound([
      ["locked", { on: { "carrier.lost": "searching", mute: "muted" } }],
      ["searching", { on: { "level.high": "locked", "level.low": {} } }],
      ["muted", { on: { unmute: "searching", tick: {} } }],
    ]),
    decoder: compound([
      ["idle", { on: onward("") }],
      ["garbled", { always: "idle" }],
      ["reading", { ...compound([branch("i"), branch("a")]), on: { dot: "garbled", dash: "garbled", gap: "garbled" } }],
      ["decoded", { ...compound(Object.entries(alphabets).map(group)), on: { ...onward(""), space: "idle" } }],
    ]),
  },
};
