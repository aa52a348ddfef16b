// Makes each variable with an `h:type` check what is assigned to it. `native/declared.rs` gives the same errors.
//
// The value of this script is a function that takes the variables' names and types, and gives what
// `declared.rs` calls. A chart may replace any built-in object, so those that are needed are kept here.

/**
 * @typedef {{text: string, is?: string, low?: number, high?: number, choices?: string[], element?: Type, length?: number}} Type
 * @type {(variables: [string, Type][]) => object}
 */
(variables) => {
  const { isArray } = Array, { isInteger } = Number, { defineProperty } = Object, { apply } = Reflect;
  const { includes } = Array.prototype, { get: getEntry, set: setEntry } = Map.prototype;
  const Refusal = RangeError, Guard = Proxy, textOf = String, global = globalThis;

  const types = { __proto__: null }, values = { __proto__: null }, isCreated = { __proto__: null };
  for (const [name, type] of variables) {
    types[name] = type;
    for (let part = type; part; part = part.element) Object.setPrototypeOf(part, null);
  }
  /** The array behind each proxy. */
  const arrays = new Map();
  const unguarded = (value) => apply(getEntry, arrays, [value]) ?? value;

  /** What is stored for a value; `undefined` if it is not of the type. */
  const copy = (type, value) => {
    if (type.is) return typeof value === type.is ? value : undefined;
    if (type.choices) return apply(includes, type.choices, [value]) ? value : undefined;
    // Adding zero turns `-0` into `0`.
    if (!type.element) return isInteger(value) && value >= type.low && value <= type.high ? value + 0 : undefined;
    if (!isArray(value) || value.length !== type.length) return undefined;
    const copies = [];
    for (let index = 0; index < type.length; index++) {
      copies[index] = copy(type.element, value[index]);
      if (copies[index] === undefined) return undefined;
    }
    return copies;
  };

  const describe = (value) => {
    if (isArray(value)) return "that array";
    if (typeof value === "string") return `'${value}'`;
    if (typeof value === "bigint") return `${value}n`;
    return value !== null && (typeof value === "object" || typeof value === "function") ? "an object" : textOf(value);
  };

  const refuse = (path, type, what) => {
    throw new Refusal(`\`${path}\` is declared as ${type.text}, and ${what}`);
  };

  /** Assigns to `holder[key]`, which errors call `path`. */
  const assign = (holder, key, path, type, value) => {
    const copied = copy(type, value);
    if (copied === undefined) refuse(path, type, `cannot take ${describe(value)}`);
    store(holder, key, path, type, copied);
  };

  /** An array is made once, and from then on overwritten. */
  const store = (holder, key, path, type, copied) => {
    if (!type.element) {
      holder[key] = copied;
      return;
    }
    const elements = unguarded(holder[key] ??= guardedArray(path, type));
    for (let index = 0; index < type.length; index++) {
      store(elements, index, `${path}[${index}]`, type.element, copied[index]);
    }
  };

  const guardedArray = (path, type) => {
    const keepShape = () => refuse(path, type, "cannot change its shape");
    const set = (elements, key, value) => {
      if (key === "length") return value === type.length || keepShape();
      const isElement = typeof key === "string" && textOf(key >>> 0) === key && key < type.length;
      if (!isElement) refuse(path, type, `has no element ${textOf(key)}`);
      assign(elements, key, `${path}[${key}]`, type.element, value);
      return true;
    };
    const elements = [];
    const proxy = new Guard(elements, {
      __proto__: null,
      set,
      defineProperty: keepShape,
      deleteProperty: keepShape,
      preventExtensions: keepShape,
      setPrototypeOf: keepShape,
    });
    apply(setEntry, arrays, [proxy, elements]);
    return proxy;
  };

  const assignVariable = (name, value) => {
    assign(values, name, name, types[name], value);
    return values[name];
  };

  const create = (name) => {
    if (isCreated[name]) return;
    isCreated[name] = true;
    const get = () => values[name], set = (value) => assignVariable(name, value);
    defineProperty(global, name, { __proto__: null, get, set, enumerable: true, configurable: false });
  };

  return { create, assign: assignVariable, unguarded };
}
