// Writes a chart's variables as JSON, and reads them back. The value of this script is its exports.
//
// Plain data is itself. Anything else is an object whose `$` says what it is. Objects are numbered
// as they are met, and one that is met again is `{"$": "same", "as": NUMBER}`. A function is saved
// as its text, so one that closes over a local variable is refused.
(() => {
  const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf, hasOwn, keys } = Object;
  const evaluate = eval;
  const MOST_DEPTH = 50;

  /** @type {(value: *) => boolean} */
  const isObject = (value) => Object(value) === value;
  /** @type {(value: *) => string} */
  const tagOf = (value) => Object.prototype.toString.call(value).slice(8, -1);
  /** @type {(value: Function) => string} */
  const sourceOf = (value) => Function.prototype.toString.call(value);
  /** @type {(value: *) => boolean} */
  const isClass = (value) => typeof value === "function" && /^class\b/.test(sourceOf(value));
  /** @type {(job: () => *) => boolean} */
  const succeeds = (job) => { try { job(); return true; } catch { return false; } };
  /** @type {(word: string) => boolean} */
  const isName = (word) => succeeds(() => new Function(`let ${word}`));
  /** @type {(text: string) => string[]} */
  const wordsOf = (text) => [...new Set(text.match(/(?<![\w$])[\p{L}_$][\p{L}\p{N}_$]*/gu))];

  /** What every context has, two levels deep, by name. @type {(declared: string[]) => Map<string, object>} */
  const builtins = (declared) => {
    const found = new Map();
    for (const name of getOwnPropertyNames(globalThis)) {
      if (keys(globalThis).includes(name) || declared.includes(name) || name === "_event") continue;
      const value = globalThis[name];
      if (isObject(value)) found.set(name, value);
      for (const key of isObject(value) && value !== globalThis ? getOwnPropertyNames(value) : []) {
        const member = getOwnPropertyDescriptor(value, key).value;
        if (isObject(member)) found.set(`${name}.${key}`, member);
      }
    }
    return found;
  };

  /** Without comments, strings and regular expressions. @type {(source: string) => string} */
  const codeOf = (source) => source
    .replace(/\/\*[^]*?\*\/|\/\/.*|(["'])(?:\\[^]|(?!\1)[^\\])*\1|(?<=(?:[(,=:!&|?;{>]|\breturn)\s*)\/(?:\\.|[^\/\n])+\/\w*/g, " ")
    .replace(/`(?:\\[^]|[^`])*`/g, (template) => template.match(/\$\{[^}]*\}/g)?.join(";").replaceAll("${", "(") ?? " ");

  /** Whether it is written once, outside all brackets, where it can close over nothing. @type {(source: string, scripts: string) => boolean} */
  const isTopLevel = (source, scripts) => {
    const [before, ...rest] = scripts.split(source);
    return rest.length === 1 && !/=>\s*$/.test(before) && succeeds(() => new Function(before + source));
  };

  /** Only a plain `function` shows its mode. @type {(value: Function, scripts: string) => boolean} */
  const isStrict = (value, scripts) => hasOwn(value, "prototype") && tagOf(value) === "Function"
    ? !succeeds(() => value.caller)
    : /^\s*(["'])use strict\1/.test(scripts) && scripts.includes(sourceOf(value));

  /** What a function takes from a scope around it, other than the global one. @type {(source: string, chart: string) => ?string} */
  const capturedBy = (source, chart) => {
    const code = codeOf(source);
    if (/^(async\b\s*)?(\([^]*?\)|[\w$]+)\s*=>/.test(code) && !/^async\s*\([^()]*\)\s*\{/.test(code) && /\bthis\b/.test(code)) return "this";
    if (!/^class\b/.test(code) && /\bsuper\b/.test(code)) return "super";
    const elsewhere = chart.includes(source) ? wordsOf(codeOf(chart.replaceAll(source, " "))) : wordsOf(code);
    const declarations = code.match(new RegExp([
      String.raw`\b(?:var|let|const)\b\s*(?:[\[{][^=]*|[\w$]+)`, String.raw`(?<=\b(?:var|let|const)\b[^;]*),\s*[\w$]+\s*(?==[^=]|[,;])`,
      String.raw`\b(?:function\b\s*\*?|class\b)\s*[\w$]+`, String.raw`(?:[\w$]+|\([^()]*\))\s*=>`,
      String.raw`(?<![\w$])(?!(?:if|for|while|switch|with)\b)[\w$]+\s*\([^()]*\)\s*\{`, String.raw`\([^()]*\)(?<=\bfunction[^(]*\([^()]*\))`,
    ].join("|"), "g"));
    const own = [...wordsOf(declarations?.join(" ") ?? ""), "arguments", "async", "await", "get", "of", "set", "static", "yield"];
    const used = code.replace(/(?<!\.\.)\.\s*[\w$]+|(?<=[{,]\s*)[\w$]+\s*:/g, " ");
    return wordsOf(used).find((word) => elsewhere.includes(word) && !own.includes(word) && isName(word) && !succeeds(() => evaluate(word)));
  };

  /** @type {(declared: string[], scripts: string, chart: string, dom: ?object, isProxy: (value: *) => boolean) => string} */
  const save = (declared, scripts, chart, dom, isProxy) => {
    const known = new Map([...builtins(declared)].reverse().map(([name, value]) => [value, name]));
    const numbers = new Map();
    const refuse = (path, reason) => { throw new TypeError(`\`${path}\` cannot be saved: ${reason}`); };
    for (const [value, name] of known) {
      const added = value === globalThis || /^(_|performance|DOMException)/.test(name) ? [] : keys(value);
      if (added.length > 0) refuse(`${name}.${added[0]}`, "it was added to a built-in object");
      if (typeof value === "function" && chart.includes(sourceOf(value))) refuse(name, "it replaces a built-in function");
    }

    const members = (value, path, depth, names) => names.map((key) => {
      const descriptor = getOwnPropertyDescriptor(value, key);
      if (!hasOwn(descriptor, "value")) refuse(`${path}.${key}`, "it is a getter or a setter");
      return [key, encode(descriptor.value, `${path}.${key}`, depth + 1)];
    });

    const encodeFunction = (value, path, depth) => {
      const source = sourceOf(value), captured = !isTopLevel(source, scripts) && capturedBy(source, chart);
      if (source.includes("[native code]")) refuse(path, "it is a bound or built-in function");
      if (/#[\w$]+\s*[=;(]/.test(source) && isClass(value)) refuse(path, "it has private members");
      if (captured) refuse(path, `it is a function that closes over \`${captured}\``);
      if (isClass(value)) numbers.set(value.prototype, numbers.size);
      const methods = isClass(value) ? members(value.prototype, `${path}.prototype`, depth, keys(value.prototype)) : [];
      const names = hasOwn(value, "prototype") && !isClass(value) && tagOf(value) === "Function" ? ["prototype"] : [];
      return { $: "function", source, ...(isStrict(value, scripts) && { isStrict: true }), methods, members: members(value, path, depth, [...names, ...keys(value)]) };
    };

    const encodeObject = (value, path, depth) => {
      const [tag, prototype, names] = [tagOf(value), getPrototypeOf(value), getOwnPropertyNames(value)];
      const item = (item, index) => encode(item, `${path}[${index}]`, depth + 1);
      const isFrozen = Object.isFrozen(value), hidden = names.filter((key) => !getOwnPropertyDescriptor(value, key).enumerable);
      if (Object.getOwnPropertySymbols(value).length > 0) refuse(path, "it has a symbol for a key");
      if (prototype === Array.prototype && !isFrozen && names.length === value.length + 1 && names.at(-1) === "length") return value.map(item);
      if (prototype === Object.prototype && tag === "Object" && !isFrozen && hidden.length === 0 && !hasOwn(value, "$")) {
        return Object.fromEntries(members(value, path, depth, names));
      }
      const content = {
        Object: () => null, Array: () => null, Error: () => null,
        Date: () => item(value.getTime(), "time"),
        RegExp: () => [value.source, value.flags],
        Set: () => [...value].map(item),
        Map: () => [...value].map((entry, index) => entry.map((part) => item(part, index))),
      }[tag] ?? refuse(path, `it is a ${tag}`);
      return { $: tag, content: content(), prototype: item(prototype, "prototype"), members: members(value, path, depth, names), hidden, isFrozen };
    };

    const encode = (value, path, depth) => {
      if (value === undefined) return { $: "undefined" };
      if (typeof value === "symbol") refuse(path, "it is a symbol");
      if (typeof value === "bigint") return { $: "bigint", text: String(value) };
      if (typeof value === "number" && (!isFinite(value) || Object.is(value, -0))) return { $: "number", text: value === 0 ? "-0" : String(value) };
      if (typeof value === "string" && !value.isWellFormed()) refuse(path, "it has half of a surrogate pair");
      if (!isObject(value)) return value;
      if (known.has(value)) return { $: "builtin", name: known.get(value) };
      if (isProxy(value)) refuse(path, "it is a proxy");
      if (numbers.has(value)) return { $: "same", as: numbers.get(value) };
      if (depth > MOST_DEPTH) refuse(path.slice(0, 60), `it is nested more than ${MOST_DEPTH} deep`);
      const owner = getOwnPropertyDescriptor(value, "constructor")?.value;
      if (isClass(owner) && owner.prototype === value) return { $: "prototype", of: encode(owner, path, depth + 1) };
      numbers.set(value, numbers.size);
      if (dom && value instanceof dom.Node) {
        return value.documentElement ? { $: "xml", text: String(value) } : refuse(path, "it is a node inside an XML document");
      }
      return typeof value === "function" ? encodeFunction(value, path, depth) : encodeObject(value, path, depth);
    };

    // Functions come first, since a class that extends one needs it as it is restored.
    const properties = [...new Set([...keys(globalThis), ...declared])].filter((name) => !name.startsWith("_") || keys(globalThis).includes(name));
    const isPlainFunction = (name) => typeof globalThis[name] === "function" && !isClass(globalThis[name]);
    const isLexical = (word) => isName(word) && succeeds(() => evaluate(word)) && !(word in globalThis && Object.is(evaluate(word), globalThis[word]));
    const global = (name) => ({ name, value: encode(globalThis[name], name, 0) });
    const lexical = (name) => ({ name, keyword: succeeds(() => evaluate(`${name} = ${name}`)) ? "let" : "const", value: encode(evaluate(name), name, 0) });
    return JSON.stringify([
      ...properties.filter(isPlainFunction).map(global),
      ...wordsOf(scripts).filter(isLexical).map(lexical),
      ...properties.filter((name) => !isPlainFunction(name)).map(global),
    ]);
  };

  /** @type {(variables: object[], declare: (program: string) => void, parseXml: (text: string) => object) => void} */
  const restore = (variables, declare, parseXml) => {
    const known = builtins([]), objects = [];
    const number = (object) => (objects.push(object), object);
    const fill = (object, members, hidden = []) => {
      for (const [key, saved] of members) {
        const value = decode(saved), isFixed = getOwnPropertyDescriptor(object, key)?.configurable === false;
        Object.defineProperty(object, key, isFixed ? { value } : { value, writable: true, configurable: true, enumerable: !hidden.includes(key) });
      }
      return object;
    };

    const decodeFunction = ({ source, isStrict, methods, members }) => {
      const mode = isStrict ? "'use strict';" : "";
      const isExpression = succeeds(() => new Function(`(${source}\n)`));
      const value = number(isExpression ? evaluate(`${mode}(${source}\n)`) : Object.values(evaluate(`${mode}({${source}\n})`))[0]);
      if (isClass(value)) fill(number(value.prototype), methods);
      return fill(value, members);
    };

    const decodeObject = ({ $: tag, content, prototype, members, hidden, isFrozen }) => {
      const object = number({
        Object: () => ({}), Array: () => [], Error: () => new Error(), Set: () => new Set(), Map: () => new Map(),
        Date: () => new Date(decode(content)), RegExp: () => new RegExp(...content),
      }[tag]());
      if (tag === "Set") content.forEach((item) => object.add(decode(item)));
      if (tag === "Map") content.forEach((entry) => object.set(...entry.map(decode)));
      fill(Object.setPrototypeOf(object, decode(prototype)), members, hidden);
      return isFrozen ? Object.freeze(object) : object;
    };

    const decode = (saved) => {
      if (!isObject(saved)) return saved;
      if (Array.isArray(saved)) return fill(number([]), Object.entries(saved));
      if (!hasOwn(saved, "$")) return fill(number({}), Object.entries(saved));
      switch (saved.$) {
        case "undefined": return undefined;
        case "bigint": return BigInt(saved.text);
        case "number": return Number(saved.text);
        case "builtin": return known.get(saved.name);
        case "same": return objects[saved.as];
        case "prototype": return decode(saved.of).prototype;
        case "xml": return number(parseXml(saved.text));
        case "function": return decodeFunction(saved);
        default: return decodeObject(saved);
      }
    };

    for (const { name, keyword, value } of variables) {
      globalThis[keyword ? "$restored$" : name] = decode(value);
      if (keyword) declare(`${keyword} ${name} = $restored$; delete globalThis.$restored$;`);
    }
  };

  return { save, restore };
})();
