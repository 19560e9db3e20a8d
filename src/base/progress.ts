/** How far a call with several requests has come, as `onProgress` hears it. */
export interface Progress {
  /** How many rows or objects are done so far. */
  loaded: number;
  /** How many rows or objects there are in all, if that is known. */
  total: number | undefined;
}

/** How much of a request's body has been sent, as `onUploadProgress` hears it. */
export interface UploadProgress {
  /** How many bytes have been sent so far. */
  loaded: number;
  /** The size of the body in bytes. */
  total: number;
}

export type OnUploadProgress = (progress: UploadProgress) => void;

export type OnProgress = (progress: Progress) => void;

/** Keeps a user's callback from failing the work that it follows. */
export function guarded<Value = Progress>(
  callback: ((value: Value) => void) | undefined,
  onError: (error: unknown) => void,
): (value: Value) => void {
  return (value) => {
    try {
      callback?.(value);
    } catch (error) {
      onError(error);
    }
  };
}

/** Makes a function that reports one more of `total` things as done. */
export function counter(total: number, onProgress: OnProgress, loaded = 0): () => void {
  return () => {
    loaded++;
    onProgress({ loaded, total });
  };
}
