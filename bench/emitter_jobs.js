// How each contender does each job. A name with a star generates code.

const abeyance = () => import("../dist/esm/mod.js");
const defaultOf = async (name) => (await import(name)).default;

/** For emitters with an `on` method. */
const using = (emitter, emit) => ({ on: (name, listener) => emitter.on(name, listener), emit });
const targeting = (target, emit) => ({
  on: (name, listener) => target.addEventListener(name, listener),
  emit,
});

const tapable = (type, tap, call) => async (names) => {
  const Hook = (await defaultOf("tapable"))[type];
  const hooks = Object.fromEntries(names.map((name) => [name, new Hook(["value"])]));
  return {
    on: (name, listener) => hooks[name][tap]("listener", listener),
    emit: (name, value) => hooks[name][call](value),
  };
};

const calling = (load, method) => async () => {
  const emitter = new (await load())();
  return using(emitter, (name, value) => emitter[method](name, value));
};

const hookable = (method) => async () => {
  const hooks = (await import("hookable")).createHooks();
  return {
    on: (name, listener) => hooks.hook(name, listener),
    emit: (name, value) => hooks[method](name, value),
  };
};

const ours = (method) => calling(async () => (await abeyance()).AsyncEmitter, method);

function triggering(hasPayload) {
  const generic = (load) => async () => {
    const module = await load();
    const { EventEmitter, GenericEvent } = module.GenericEvent ? module : module.default;
    const emitter = new EventEmitter();
    return targeting(
      emitter,
      hasPayload
        ? (name, detail) => emitter.triggerEvent(new GenericEvent(name, emitter, { detail }))
        : (name) => emitter.triggerEvent(new GenericEvent(name, emitter)),
    );
  };
  function platform() {
    const target = new EventTarget();
    return targeting(
      target,
      hasPayload
        ? (name, detail) =>
          target.dispatchEvent(new CustomEvent(name, { cancelable: true, detail }))
        : (name) => target.dispatchEvent(new Event(name, { cancelable: true })),
    );
  }
  return {
    contenders: {
      abeyance: generic(abeyance),
      EventTarget: platform,
      "relaks-event-emitter": generic(() => import("relaks-event-emitter")),
    },
  };
}

export const EMITTER_JOBS = {
  "create and trigger an event": triggering(false),
  "the same with a payload": triggering(true),
  emitSync: {
    contenders: {
      abeyance: ours("emitSync"),
      "node:events": calling(() => defaultOf("node:events"), "emit"),
      eventemitter3: calling(() => defaultOf("eventemitter3"), "emit"),
      "tseep*": calling(async () => (await defaultOf("tseep")).EventEmitter, "emit"),
      "tapable*": tapable("SyncHook", "tap", "call"),
    },
  },
  emit: {
    isAsync: true,
    contenders: {
      abeyance: ours("emit"),
      "events-async": calling(() => defaultOf("events-async"), "emit"),
      emittery: calling(() => defaultOf("emittery"), "emit"),
      hookable: hookable("callHookParallel"),
      "tapable*": tapable("AsyncParallelHook", "tapPromise", "promise"),
    },
  },
  emitSerial: {
    isAsync: true,
    contenders: {
      abeyance: ours("emitSerial"),
      "sequential-event": calling(
        async () => (await defaultOf("sequential-event")).SequentialEvent,
        "emit",
      ),
      async "events-async"() {
        const emitter = new (await defaultOf("events-async"))();
        const options = { series: true };
        return using(emitter, (name, value) => emitter.emit(options, name, value));
      },
      emittery: calling(() => defaultOf("emittery"), "emitSerial"),
      hookable: hookable("callHook"),
      "tapable*": tapable("AsyncSeriesHook", "tapPromise", "promise"),
    },
  },
};
