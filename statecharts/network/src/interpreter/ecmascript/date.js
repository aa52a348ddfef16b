// Puts `Date` on the model's clock, and in UTC. Every interpreter compiles this as it starts, so all
// that can be done in date.rs is done there.
/** @type {(now: () => number, withZone: (text: *) => string, fullYear: (year: *) => number) => Function} */
(now, withZone, fullYear) => {
  const Real = Date, { parse, UTC, prototype } = Real, { apply, construct } = Reflect, { toPrimitive } = Symbol;
  const { getTime, getUTCFullYear, setUTCFullYear, toUTCString, [toPrimitive]: ordinaryToPrimitive } = prototype;

  /** The time that the constructor's only argument stands for. @type {(value: *) => number} */
  const timeOf = (value) => {
    if (value && typeof value === "object") {
      try { return apply(getTime, value, []); } catch {}
      value = value[toPrimitive] ? value[toPrimitive]("default") : apply(ordinaryToPrimitive, value, ["number"]);
    }
    return typeof value === "string" ? parse(withZone(value)) : +value;
  };

  Real.now = now;
  Real.parse = (text) => parse(withZone(text));
  prototype.getTimezoneOffset = function () { return apply(getTime, this, []) * 0 + 0; };
  prototype.getYear = function () { return apply(getUTCFullYear, this, []) - 1900; };
  prototype.setYear = function (year) { return apply(setUTCFullYear, this, [fullYear(year)]); };
  globalThis.Date = prototype.constructor = new Proxy(Real, {
    __proto__: null,
    construct: (_, parts, target) =>
      construct(Real, [parts.length > 1 ? apply(UTC, Real, parts) : parts.length ? timeOf(parts[0]) : now()], target),
    apply: () => new Real(now()).toString(),
  });

  // The result makes a method of a function that rewrites the text of `toUTCString`.
  return (rewrite) => function () { return rewrite(apply(toUTCString, this, [])); };
}
