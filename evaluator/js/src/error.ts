/** Every error that this package throws. `code` is stable; `message` is for people. */
export class PlangateError extends Error {
  override readonly name: string = 'PlangateError';
  readonly code: string;
  /** The HTTP status, when the server refused a request. */
  readonly status: number | undefined;

  constructor(code: string, message: string, options: { cause?: unknown; status?: number } = {}) {
    super(message, options);
    this.code = code;
    this.status = options.status;
  }
}

/** @internal */
export function hasCode(error: unknown, code: string): boolean {
  return error instanceof PlangateError && error.code === code;
}
