// The look-ups of django-filter, on values as a serializer shows them.
import { compareTexts, compareTimes, somePasses } from "../filters/mod.ts";

/** Whether one value passes. Nothing if its type does not fit the parameter. */
export type ValueTest = (value: unknown) => boolean | undefined;

const BOOLEANS: Record<string, boolean> = { "true": true, "1": true, "false": false, "0": false };
const NUMBER = /^-?\d+(\.\d+)?$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^\d\d:\d\d(:\d\d(\.\d+)?)?$/;
const DATE_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;
const ZONE = /(Z|[+-]\d\d:?\d\d)$/;

const LOOKUPS: Record<string, (text: string) => ValueTest | undefined> = {
  exact: equalTo,
  iexact: (text) => ofText(text, true, (own, given) => own === given),
  contains: (text) => ofText(text, false, (own, given) => own.includes(given)),
  icontains: (text) => ofText(text, true, (own, given) => own.includes(given)),
  startswith: (text) => ofText(text, false, (own, given) => own.startsWith(given)),
  istartswith: (text) => ofText(text, true, (own, given) => own.startsWith(given)),
  gt: (text) => comparedTo(text, (sign) => sign > 0),
  gte: (text) => comparedTo(text, (sign) => sign >= 0),
  lt: (text) => comparedTo(text, (sign) => sign < 0),
  lte: (text) => comparedTo(text, (sign) => sign <= 0),
  in(text): ValueTest {
    const tests = text.split(",").map((item) => equalTo(item.trim()));
    return (value) => somePasses(tests, (test) => test(value));
  },
  range(text): ValueTest | undefined {
    const [from, to, ...others] = text.split(",").map((item) => item.trim());
    if (!from || !to || others.length) return;
    const [isFrom, isTo] = [LOOKUPS.gte!(from)!, LOOKUPS.lte!(to)!];
    return (value) => isFrom(value) && isTo(value);
  },
  isnull(text): ValueTest | undefined {
    const isWanted = BOOLEANS[text.toLowerCase()];
    return typeof isWanted === "boolean" ? (value) => (value === null) === isWanted : undefined;
  },
};

export function isLookup(name: string): boolean {
  return Object.hasOwn(LOOKUPS, name);
}

export function lookupOf(name: string, text: string): ValueTest | undefined {
  return LOOKUPS[name]?.(text);
}

function equalTo(text: string): ValueTest {
  const signOf = differenceFrom(text);
  const isNumber = NUMBER.test(text);
  const number = isNumber ? +text : NaN;
  const mayBeSpelledOtherwise = isNumber || /^\d\d(\d\d-|:)/.test(text);
  const flag = BOOLEANS[text.toLowerCase()];
  return (value) => {
    // A temporary id is no saved row's.
    if (typeof value === "number") return value === number;
    if (value === text) return true;
    if (value === null) return false;
    if (typeof value === "boolean") return typeof flag === "boolean" ? value === flag : undefined;
    if (!mayBeSpelledOtherwise) return false;
    // A relation that shows as a link is filtered by an id.
    if (isNumber && /^https?:/.test(`${value}`)) return undefined;
    return signOf(value) === 0;
  };
}

function comparedTo(text: string, accepts: (sign: number) => boolean): ValueTest {
  const signOf = differenceFrom(text);
  return (value) => {
    if (value === null) return false;
    const sign = signOf(value);
    return isNaN(sign) ? undefined : accepts(sign);
  };
}

/** Gives what compares a value with a parameter, as the value's type has it. `NaN` if they do not fit. */
function differenceFrom(text: string): (value: unknown) => number {
  const number = NUMBER.test(text) ? +text : NaN;
  const isDate = DATE.test(text);
  const compare = compareTexts();
  return (value) => {
    if (typeof value === "number") return value - number;
    if (typeof value !== "string") return NaN;
    // With no point, it may be a code such as "007".
    if (value.includes(".") && NUMBER.test(value)) return +value - number;
    if (DATE.test(value)) return isDate ? compareTimes(value, text) : NaN;
    if (DATE_TIME.test(value)) return Date.parse(value) - instantOf(text, value);
    if (TIME.test(value)) return TIME.test(text) ? secondsOf(value) - secondsOf(text) : NaN;
    return compare(value, text);
  };
}

/** A time with no zone is taken in the server's, in which that also answers. */
function instantOf(text: string, shown: string): number {
  const whole = DATE.test(text) ? `${text}T00:00` : text.replace(" ", "T");
  if (!DATE_TIME.test(whole)) return NaN;
  return Date.parse(ZONE.test(whole) ? whole : whole + (ZONE.exec(shown)?.[0] ?? ""));
}

function secondsOf(time: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = time.split(":").map(Number);
  return hours * 3600 + minutes * 60 + seconds;
}

function ofText(
  text: string,
  ignoresCase: boolean,
  matches: (own: string, given: string) => boolean,
): ValueTest {
  const given = ignoresCase ? text.toLowerCase() : text;
  return (value) => {
    if (value === null) return false;
    if (typeof value === "boolean") return undefined;
    return matches(ignoresCase ? `${value}`.toLowerCase() : `${value}`, given);
  };
}
