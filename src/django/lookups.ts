// The look-ups of django-filter, on values as a serializer shows them.
import { compareTexts, compareTimes, fractionOf, somePasses } from "../filters/mod.ts";

/** Whether one value passes. Nothing if its type does not fit the parameter. */
export type ValueTest = (value: unknown) => boolean | undefined;

const BOOLEANS: Record<string, boolean> = { "true": true, "1": true, "false": false, "0": false };
const NUMBER = /^-?\d+(\.\d+)?$/;
const NUMBER_IN_FORM = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const DURATION_IN_DAYS = /^-?\d+ \d\d:\d\d:\d\d/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^(?:[01]\d|2[0-3]):\d\d(:\d\d(\.\d+)?)?$/;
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
  const isNumber = NUMBER_IN_FORM.test(text);
  const number = +text;
  const mayBeSpelledOtherwise = /\d/.test(text);
  const asUUID = text.toLowerCase().replaceAll("-", "");
  const flag = BOOLEANS[text.toLowerCase()];
  return (value) => {
    // A relation that shows as a number may be filtered by a slug.
    if (typeof value === "number" && !isNumber) return undefined;
    if (typeof value === "number" && Number.isInteger(number)) return value === number;
    if (value === text) return true;
    if (value === null) return false;
    if (typeof value === "boolean") return typeof flag === "boolean" ? value === flag : undefined;
    if (!mayBeSpelledOtherwise) return false;
    if (UUID.test(`${value}`)) return `${value}`.replaceAll("-", "") === asUUID;
    // A relation that shows as a link is filtered by an id.
    if (isNumber && /^https?:/.test(`${value}`)) return undefined;
    if (NUMBER.test(`${value}`) && (!isNumber || Math.abs(Number(value) - +text) >= 1)) {
      return false;
    }
    const sign = signOf(value);
    return isNaN(sign) ? undefined : sign === 0;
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
  const number = NUMBER_IN_FORM.test(text) ? +text : NaN;
  // `Date` takes February 30 for a day in March.
  const isDate = DATE.test(text) && new Date(text).getUTCDate() === +text.slice(8);
  const compare = compareTexts();
  return (value) => {
    // An integer field drops a parameter's fraction, and a float field does not.
    if (value === Math.trunc(number) && value !== number) return NaN;
    if (typeof value === "number") return value - number;
    if (typeof value !== "string") return NaN;
    if (NUMBER.test(value) && (value.includes(".") || !isNaN(number))) {
      const sign = Math.sign(+value - number);
      if (value.includes(".")) return sign;
      // With no point, it may be a decimal or a code. One such as "007" is a code.
      const asText = compare(value, text);
      return /^0\d/.test(value) || asText === sign ? asText : NaN;
    }
    if (DURATION_IN_DAYS.test(value)) return NaN;
    if (DATE.test(value)) return isDate ? compareTimes(value, text) : NaN;
    if (DATE_TIME.test(value)) {
      const difference = Date.parse(value) - instantOf(text, value);
      return difference === 0 ? fractionOf(value) - fractionOf(text) : difference;
    }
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
