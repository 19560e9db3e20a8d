// The part of @std/async that the tests use, for machines without JSR.
import { setTimeout } from "node:timers/promises";

export const delay = (milliseconds) => setTimeout(milliseconds);
